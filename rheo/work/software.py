"""Which code and libraries a process runs, and refusing a worker whose own are not the same."""

from __future__ import annotations

import hashlib
import json
import platform
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache, lru_cache
from importlib import metadata
from pathlib import Path

from rheo.errors import DataError
from rheo.record import Json
from rheo.siblings import ROOT, SIBLINGS
from rheo.version import __version__

_OPENCV = "opencv-python-headless"
LIBRARIES = (
    *("numpy", "scipy", "pandas", "lmfit", "uncertainties", "fluids", "pint"),
    *("matplotlib", _OPENCV, "scikit-image", "pillow", "tifffile", "imagecodecs"),
    *("python-calamine", "npTDMS"),
)
"""Those that a task's numbers or figures depend on."""

_OPTIONAL = ("npTDMS",)  # without one a task fails; it does not give another answer
_OTHER_NAMES = {
    _OPENCV: ("opencv-python", "opencv-contrib-python-headless", "opencv-contrib-python")
}
_SOURCE_SUFFIXES = (".py", ".html", ".css", ".js", ".toml")


@dataclass(frozen=True, slots=True, kw_only=True)
class Software:
    versions: dict[str, str]  # of rheomap, Python and the libraries
    sources: dict[str, str]  # a digest for each of rheomap's packages

    def differences(self, ours: Software) -> list[str]:
        """What could make this give other answers than ``ours``, in words."""
        found = []
        for name, here in ours.versions.items():
            there = self.versions.get(name, here if name in _OPTIONAL else "unknown")
            if name == "python":  # a patch release changes no arithmetic; 3.12 changed sum()
                there, here = there.rpartition(".")[0], here.rpartition(".")[0]
            if there != here:
                found.append(f"{name} is version {there} there and {here} here")
        if edited := [
            name for name in ours.sources if self.sources.get(name) != ours.sources[name]
        ]:
            found.append(f"rheomap's source code differs (in {', '.join(edited)})")
        return found


def installed() -> Software:
    """What is on disk now."""
    versions = {"rheomap": __version__, "python": platform.python_version()}
    for name in LIBRARIES:
        if (version := _library_version(name)) or name not in _OPTIONAL:
            versions[name] = version or "unknown"
    sources = {name: source_digest(ROOT / name) for name in (*SIBLINGS, "rheo")}
    return Software(versions=versions, sources=sources)


@cache
def own_software() -> Software:
    """What was on disk when this process first asked."""
    return installed()


def source_digest(folder: Path) -> str:
    """The same for a wheel, a checkout and a Windows checkout of the same code."""
    digest = hashlib.sha256()
    files = {file.relative_to(folder).parts: file for file in folder.rglob("*")}
    for parts, file in sorted(files.items()):
        # Editors leave hidden copies, and only a wheel has the data sets inside the package.
        foreign = any(part.startswith(".") or part == "_datasets" for part in parts)
        if file.suffix in _SOURCE_SUFFIXES and not foreign:
            digest.update("/".join(parts).encode("utf-8", "replace") + b"\0")
            digest.update(file.read_bytes().replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()


def signature() -> Json:
    """This machine's name, and the software that this process has loaded code from."""
    return _signed(_loaded(len(sys.modules)))


def survey() -> str:
    """The signature, as JSON, that a process started now would have."""
    return json.dumps(_signed([installed()]))


def check_software(signed: Json) -> None:
    """Refuse the worker with this signature unless it would give the answers that we would."""
    for software in signed["software"]:
        theirs = Software(versions=software["versions"], sources=software["sources"])
        if differences := theirs.differences(own_software()):
            raise refusal(f"The worker on {signed['host']}", "; ".join(differences))


def refusal(worker: str, reason: str) -> DataError:
    return DataError(
        f"{worker} is refused: {reason}. None of its answers was kept. Install the same rheomap "
        "and libraries on every machine, and restart the workers; if they were changed while "
        "Python was running, restart Python."
    )


_seen: list[Software] = []


@lru_cache(maxsize=1)
def _loaded(module_count: int) -> list[Software]:
    """Modules load on first use, perhaps after an upgrade: so look again whenever some have."""
    software = installed() if _seen else own_software()
    if software not in _seen:
        _seen.append(software)
    return _seen


def _signed(software: list[Software]) -> Json:
    return {"host": platform.node(), "software": [asdict(one) for one in software]}


def _library_version(name: str) -> str | None:
    for distribution in (name, *_OTHER_NAMES.get(name, ())):
        with suppress(metadata.PackageNotFoundError):
            return metadata.version(distribution)
    return None
