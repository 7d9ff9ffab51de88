"""One piece of work, as the JSON request and reply that pass to and from a worker."""

from __future__ import annotations

import json
import os
import platform
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Generic, Never, TypeVar, get_type_hints

from rheo.errors import RheoError
from rheo.work.codec import decode, encode
from rheo.work.software import check_software, refusal, signature

Result = TypeVar("Result", covariant=True)


@dataclass(frozen=True, slots=True, kw_only=True)
class Task(Generic[Result]):
    """``function(job)``, for a top-level, annotated function whose argument is called ``job``."""

    function: Callable[[Never], Result]  # never called from here, but by name in a worker
    job: object
    name: str  # what messages call it
    seconds: float  # a rough guess, which orders the work and says whether workers would pay
    files: tuple[str, ...] = ()  # that a worker must be able to see
    stamp: str = ""  # changes when those files do

    def request(self) -> str:
        return json.dumps(
            {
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
    signature()  # notes what is installed before the task loads any of it
    content = json.loads(request)
    try:
        _check_files(content["files"])
        function = resolve_name(content["function"])
        result = function(decode(content["job"], get_type_hints(function)["job"]))
        return json.dumps({"result": encode(result), "worker": signature()})
    except RheoError as error:
        message = str(error)
    except OSError as error:
        message = f"cannot be read: {error.strerror or error}."
    except MemoryError:
        message = "ran out of memory. Try again with fewer --jobs."
    except Exception as error:
        message = (
            f"could not be processed ({type(error).__name__}: {error}). This is a fault in "
            "rheomap; please report it with the file."
        )
    return json.dumps({"failure": message, "worker": signature()})


def accepted(reply: str) -> str:
    """The reply without its signature. DataError unless our own software gave it."""
    content = json.loads(reply)
    if "worker" in content:
        check_software(content.pop("worker"))
    elif "failure" not in content:  # a worker that crashed could not sign
        raise refusal("A worker", "it does not say which rheomap it runs")
    return json.dumps(content)


def without_folder(text: str, folder: Path) -> str:
    """JSON text with the paths under a folder made relative, so that it is the same anywhere."""
    if folder == folder.parent:
        return text
    prefix = re.escape(json.dumps(f"{folder}{os.sep}")[1:-1])
    return re.sub(rf"{prefix}(?<![\w./]{prefix})", "", text)  # not /data/ in /mnt/data/


def _check_files(files: list[str]) -> None:
    for file in map(Path, files):
        if not os.access(file, os.R_OK):
            unseen = [file, *(path for path in file.parents if not os.access(path, os.X_OK))]
            raise RheoError(
                f"the worker on {platform.node()} cannot see {unseen[-1]}. Workers read the files "
                "themselves, so the campaign's folder must be at the same path on every machine."
            )
