"""A user's own ``fits`` or ``imaging``, where Python looks before it looks for ours."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
THEIRS = "print('their code ran')\nanswer = 42\n"
USE_BOTH = "import rheo; rheo.shear, rheo.filament; import fits.viscosity, imaging.formats"
# As an editable install does, this finds our packages only after every folder has been tried.
EDITABLE = f"""
import sys
from importlib.machinery import PathFinder
class Last:
    def find_spec(name, path, target=None):
        return None if path else PathFinder.find_spec(name, [{str(ROOT)!r}])
sys.meta_path.insert(sys.meta_path.index(PathFinder) + 1, Last)
"""


@pytest.fixture
def python(tmp_path):
    def run(files, *arguments, search_path=ROOT):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        environment = os.environ | {"PYTHONPATH": str(search_path)}
        command = [sys.executable, *arguments]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


@pytest.mark.parametrize("name", ["fits.py", "imaging.py", "fits/__init__.py"])
@pytest.mark.parametrize("start", [["script.py"], ["-c", "from rheo import shear"]])
def test_a_script_or_notebook_is_told_which_file_to_rename(python, tmp_path, name, start):
    done = python({name: THEIRS, "script.py": "import rheo; rheo.run"}, *start)
    assert f"{tmp_path / name.removesuffix('/__init__.py')} hides" in done.stderr
    assert "Rename" in done.stderr.splitlines()[-1]
    assert done.stdout == ""


@pytest.mark.parametrize("imports", ["fits, rheo", "rheo, fits"])
def test_the_users_own_import_still_gives_theirs(python, imports):
    done = python({"fits.py": THEIRS}, "-c", f"import {imports}; print(fits.answer); rheo.shear")
    assert done.stdout.split()[-1] == "42"
    assert "Rename" in done.stderr


def test_the_command_works_beside_them(python):
    sweep = "Shear rate [1/s],Viscosity [Pa s]\n" + "".join(f"{2**n},0.1\n" for n in range(9))
    files = {"fits.py": THEIRS, "imaging/__init__.py": THEIRS, "a.csv": sweep}
    done = python(files, "-m", "rheo", "shear", "a.csv")
    assert done.returncode == 0, done.stderr
    assert "their code" not in done.stdout


def test_workers_work_beside_them(python):
    script = (
        "from rheo.work.pool import Worker\n"
        "from tests.rheo.work.jobs import origin, task\n"
        "asked = task(origin, 'fits')\n"
        "print(asked.outcome(Worker().ask(asked.request())))"
    )
    done = python({"fits.py": THEIRS}, "-c", script)
    assert Path(done.stdout.strip()).samefile(ROOT / "fits/__init__.py")


@pytest.mark.parametrize("editable", [False, True])
def test_folders_of_data_with_those_names_do_no_harm(python, editable):
    files = {"fits/viscosity/a.csv": "", "imaging/formats/a.txt": "", "fits/mine.py": THEIRS}
    if editable:
        done = python(files, "-c", f"{EDITABLE}{USE_BOTH}; import fits.mine", search_path="")
    else:
        done = python(files, "-c", USE_BOTH)
    assert done.returncode == 0, done.stderr


def test_a_plain_folder_with_a_module_named_as_one_of_ours_must_be_renamed(python):
    done = python({"fits/viscosity.py": THEIRS}, "-c", EDITABLE + USE_BOTH, search_path="")
    assert "Rename" in done.stderr
