"""``fits`` and ``imaging`` are top-level packages, so a user's own ``fits.py`` can hide ours."""

import sys
from importlib import import_module, util
from importlib.machinery import ModuleSpec
from pathlib import Path

SIBLINGS = ("fits", "imaging")
ROOT = Path(sys.modules["rheo"].__path__[0]).resolve().parent
"""The folder that holds all three packages."""


def prefer_own() -> None:
    """Load ours whatever is in the way: for a process that runs no code of the user's."""
    for name in SIBLINGS:
        if _in_the_way(name):
            spec = util.spec_from_file_location(name, ROOT / name / "__init__.py")
            assert spec and spec.loader
            sys.modules[name] = util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])


def check_not_hidden() -> None:
    """In a user's process ``import fits`` must go on meaning theirs, so they have to rename it."""
    for name in SIBLINGS:
        if (theirs := _in_the_way(name)) and not _share_folder(theirs):
            place = next(iter(theirs.submodule_search_locations or ()), theirs.origin)
            raise ImportError(
                f"{place} hides the package '{name}', which is part of rheomap. Rename it, "
                f"with my_{name} in place of {name} for example, and restart Python."
            )


def _in_the_way(name: str) -> ModuleSpec | None:
    """What ``import name`` gives, unless that is ours. Nothing of the user's is run."""
    ours = ROOT / name / "__init__.py"
    if name in sys.modules:
        module = sys.modules[name]
        origin = getattr(module, "__file__", None)
        spec: ModuleSpec | None = getattr(module, "__spec__", None) or ModuleSpec(
            name, None, origin=origin or f"A module called '{name}'"
        )
    else:
        spec = util.find_spec(name)
    if spec is None or spec.origin == str(ours) or not ours.is_file():
        return None
    return None if spec.origin and Path(spec.origin).resolve() == ours.resolve() else spec


def _share_folder(theirs: ModuleSpec) -> bool:
    """A plain folder, of data perhaps, hides an editable install; but one name can serve both."""
    if theirs.origin or not theirs.submodule_search_locations:
        return False
    from pkgutil import iter_modules

    ours, folders = str(ROOT / theirs.name), list(theirs.submodule_search_locations)
    if {one.name for one in iter_modules(folders)} & {one.name for one in iter_modules([ours])}:
        return False
    import_module(theirs.name).__path__ = [ours, *folders]
    return True
