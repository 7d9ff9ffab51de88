"""Small jobs for workers to import: they succeed, fail, linger or end their own process."""

import os
import shutil
import time
from importlib import import_module
from pathlib import Path

from rheo.work.tasks import Task


def task(function, job, **rest):
    return Task(function=function, job=job, **{"name": str(job), "seconds": 10.0} | rest)


def square(job: int) -> int:
    print("a library's chatter")
    return job * job


def process_id(job: int) -> int:
    time.sleep(0.05)
    return os.getpid()


def origin(job: str) -> str:
    return import_module(job).__file__


def crash(job: str) -> int:
    os._exit(9)


def divide(job: int) -> float:
    return 1 / job


def linger(job: str) -> int:
    """The first time, leave this process's id in the file ``job`` and wait to be ended."""
    if not Path(job).exists():
        Path(f"{job}.part").write_text(str(os.getpid()), encoding="ascii")
        Path(f"{job}.part").replace(job)
        time.sleep(60)
    return os.getpid()


def copy_of_rheomap(folder):
    for package in ("fits", "imaging", "rheo"):
        shutil.copytree(Path(__file__).parents[3] / package, folder / package)
    return folder


def pretend_installed(folder, library, version):
    """With ``folder`` first on the search path, that is the library's version."""
    record = folder / f"{library}-{version}.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text(f"Name: {library}\nVersion: {version}\n", encoding="ascii")
    return folder


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return found


def has_ended(process):
    import psutil

    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
