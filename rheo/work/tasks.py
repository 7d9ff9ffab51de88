"""One piece of work, as the JSON request and reply that pass to and from a worker."""

from __future__ import annotations

import json
import os
import platform
import re
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, TypeVar, get_type_hints

from rheo.errors import RheoError
from rheo.version import __version__
from rheo.work.codec import decode, encode

Result = TypeVar("Result")


@dataclass(frozen=True, slots=True, kw_only=True)
class Task(Generic[Result]):
    """``function(job)``, for a top-level, annotated function whose argument is called ``job``."""

    function: Callable[[Any], Result]
    job: Any
    name: str  # what messages call it
    seconds: float  # a rough guess, which orders the work and says whether workers would pay
    files: tuple[str, ...] = ()  # that a worker must be able to see
    stamp: str = ""  # changes when those files do

    def request(self) -> str:
        return json.dumps(
            {
                "version": __version__,
                "function": f"{self.function.__module__}:{self.function.__name__}",
                "job": encode(self.job),
                "files": self.files,
            }
        )

    def outcome(self, reply: str) -> Result | Failure:
        content = json.loads(reply)
        if "failure" in content:
            message = content["failure"]
            return Failure(message if self.name in message else f"{self.name}: {message}")
        return decode(content["result"], get_type_hints(self.function)["return"])


@dataclass(frozen=True, slots=True)
class Failure:
    """Why a task gave no result. It names the file."""

    message: str


def failure_reply(message: str) -> str:
    return json.dumps({"failure": message})


def perform(request: str) -> str:
    """Do the work, wherever this runs. Whatever goes wrong costs this task alone."""
    content = json.loads(request)
    try:
        _check_worker(content["version"], content["files"])
        module, _, name = content["function"].partition(":")
        function = getattr(import_module(module), name)
        result = function(decode(content["job"], get_type_hints(function)["job"]))
        return json.dumps({"result": encode(result)})
    except RheoError as error:
        return failure_reply(str(error))
    except OSError as error:
        return failure_reply(f"cannot be read: {error.strerror or error}.")
    except MemoryError:
        return failure_reply("ran out of memory. Try again with fewer --jobs.")
    except Exception as error:
        return failure_reply(
            f"could not be processed ({type(error).__name__}: {error}). This is a fault in "
            "rheomap; please report it with the file."
        )


def without_folder(text: str, folder: Path) -> str:
    """JSON text with the paths under a folder made relative, so that it is the same anywhere."""
    if folder == folder.parent:
        return text
    prefix = re.escape(json.dumps(f"{folder}{os.sep}")[1:-1])
    return re.sub(rf"{prefix}(?<![\w./]{prefix})", "", text)  # not /data/ in /mnt/data/


def _check_worker(version: str, files: list[str]) -> None:
    worker = f"the worker on {platform.node()}"
    if version != __version__:
        raise RheoError(f"{worker} has rheomap {__version__}, not {version}. Install {version}.")
    for file in map(Path, files):
        if not os.access(file, os.R_OK):
            unseen = [file, *(path for path in file.parents if not os.access(path, os.X_OK))]
            raise RheoError(
                f"{worker} cannot see {unseen[-1]}. Workers read the files themselves, so the "
                "campaign's folder must be at the same path on every machine."
            )
