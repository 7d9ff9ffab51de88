import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_every_package_is_listed_for_the_wheel():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    found = {
        ".".join(module.parent.relative_to(ROOT).parts)
        for top in ("fits", "imaging", "rheo")
        for module in (ROOT / top).rglob("*.py")
    }
    assert set(settings["tool"]["setuptools"]["packages"]) == found | {"rheo._datasets"}
