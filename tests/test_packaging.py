import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_every_package_is_listed_for_the_wheel():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    found = {
        ".".join(module.parent.relative_to(ROOT).parts)
        for top in ("fits", "imaging", "rheo")
        for module in (ROOT / top).rglob("*.py")
    }
    assert set(settings["tool"]["setuptools"]["packages"]) == found | {"rheo._datasets"}


def test_every_requirement_has_a_floor_for_ci_to_try():
    pinned = subprocess.check_output([sys.executable, ROOT / ".ci/floors.py"], text=True)
    assert {"numpy", "npTDMS", "distributed"} <= {line.split("==")[0] for line in pinned.split()}


@pytest.mark.parametrize(
    ("folder", "others"),
    [("tests", "benchmarks"), ("benchmarks", "tests"), ("known_truth", "tests|benchmarks")],
)
def test_tests_and_benchmarks_share_code_only_through_known_truth(folder, others):
    statement = re.compile(rf"^\s*(from|import) ({others})\b", re.MULTILINE)
    files = (ROOT / folder).rglob("*.py")
    assert [file for file in files if statement.search(file.read_text(encoding="utf-8"))] == []
