import os
import subprocess
import sys
from importlib.metadata import version

import pytest

HEAVY_LIBRARIES = {"numpy", "scipy", "pandas", "matplotlib", "lmfit", "pint", "cv2", "pydantic"}


def in_a_new_process(*arguments, python=(), **environment):
    command = [sys.executable, *python, "-m", "rheo", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, check=False)


def test_version_is_the_installed_one(cli):
    assert cli("--version").stdout == f"rheomap {version('rheomap')}\n"


def test_help_loads_no_heavy_library():
    outcome = in_a_new_process("--help", python=["-X", "importtime"])
    loaded = {line.split("|")[-1].strip() for line in outcome.stderr.decode().splitlines()}
    assert b"filament" in outcome.stdout
    assert "typer" in loaded
    assert not loaded & HEAVY_LIBRARIES


@pytest.mark.parametrize(
    ("typed", "offered"), [("rheo fil", "filament"), ("rheo run --j", "--jobs")]
)
def test_the_shell_completes_commands_and_options(typed, offered):
    position = str(len(typed.split()) - 1)
    outcome = in_a_new_process(
        _RHEO_COMPLETE="complete_bash", COMP_WORDS=typed, COMP_CWORD=position
    )
    assert offered in outcome.stdout.decode().split()


def test_an_option_takes_several_numbers(cli):
    rows = cli("plan", "--re", "6e4", "80000", "--diameter", "0.0267", "--json").json
    assert [row["Re"] for row in rows] == [60_000, 80_000]


def test_bad_usage_exits_with_2(cli):
    assert cli("plan", "--no-such-option").code == 2
    assert cli("plan", "--re", "6e4", "--diameter", "3 kg").code == 2


def test_bad_data_exits_with_1_and_names_the_file_on_a_cp1252_console(tmp_path):
    outcome = in_a_new_process("inspect", tmp_path / "λ 聚.csv", PYTHONIOENCODING="cp1252")
    assert (outcome.returncode, outcome.stdout) == (1, b"")
    assert outcome.stderr.startswith(b"error: ")
    assert rb"lambda \u805a.csv" in outcome.stderr


@pytest.mark.parametrize(
    "landing",
    ["exec('press()')", "try: press()\n    except BaseException: pass", "Finalized()"],
    ids=["in exec", "swallowed", "in a finalizer"],
)
def test_ctrl_c_stops_the_work_wherever_it_lands(landing):
    script = f"""
import signal, sys
from rheo.cli.printing import progress_bar
signal.signal(signal.SIGINT, signal.default_int_handler)
def press(*_): signal.raise_signal(signal.SIGINT)
class Finalized: __del__ = press
def work(report):
    {landing}
    report("Logs", 1, 2)
    print("went on")
try:
    with progress_bar() as report: work(report)
except KeyboardInterrupt:
    sys.exit(130)
"""
    outcome = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (outcome.returncode, outcome.stdout) == (130, "")
    assert "Traceback" not in outcome.stderr
