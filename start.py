"""Set rheomap up in a virtual environment, then run the demo or the tests.

    python start.py demo [OPTIONS of rheo demo]
    python start.py test [OPTIONS of pytest]

The environment is ``.venv`` beside this file, or the folder named by ``RHEO_VENV``.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = Path(os.environ.get("RHEO_VENV", ROOT / ".venv")).resolve()
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / "python"


def set_up(extras: str) -> None:
    """Install, unless the same requirements have been installed here already."""
    stamp = VENV / f"installed{extras}.toml"
    requirements = (ROOT / "pyproject.toml").read_bytes()
    if stamp.is_file() and stamp.read_bytes() == requirements:
        return
    print(f"Installing rheomap into {VENV}; this takes a minute or two, once.", file=sys.stderr)
    subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
    install = ["install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"]
    subprocess.run([PYTHON, "-m", "pip", *install], cwd=ROOT, check=True)
    stamp.write_bytes(requirements)


def main(task: str = "", *options: str) -> int:
    if task == "demo":
        set_up("")
        code = subprocess.call([PYTHON, "-m", "rheo", "demo", *options])
        print(f"The command is now {SCRIPTS / 'rheo'}", file=sys.stderr)
        return code
    if task == "test":
        set_up("[test]")
        return subprocess.call([PYTHON, "-m", "pytest", "-q", "-n", "auto", *options], cwd=ROOT)
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 (any Python may be asked to run this file)
        sys.exit("rheomap needs Python 3.11 or later.")
    try:
        sys.exit(main(*sys.argv[1:]))
    except subprocess.CalledProcessError:
        sys.exit("Setting up failed; the cause is printed above.")
