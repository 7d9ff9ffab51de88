import os
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from threading import Thread

import psutil
import pytest

from rheo.work.cache import Cache
from rheo.work.pool import LocalPool, core_count
from rheo.work.runner import Runner
from rheo.work.tasks import Failure
from tests.rheo.work import jobs
from tests.rheo.work.jobs import task, wait_for

ROOT = Path(__file__).parents[3]


@pytest.fixture
def outcomes(tmp_path):
    with closing(LocalPool(2)) as pool:
        yield lambda tasks: Runner(pool, Cache(tmp_path), tmp_path, None).outcomes("Work", tasks)


def test_work_is_shared_between_other_processes(outcomes):
    used = set(outcomes([task(jobs.process_id, number) for number in range(6)]))
    assert len(used) == 2
    assert os.getpid() not in used


def test_no_worker_starts_for_a_little_work(outcomes):
    tasks = [task(jobs.process_id, number, seconds=0.2) for number in range(3)]
    assert set(outcomes(tasks)) == {os.getpid()}


@pytest.mark.parametrize(("quota", "cores"), [("150000 100000", 2), ("max 100000", 64)])
def test_a_containers_quota_limits_the_jobs(tmp_path, monkeypatch, quota, cores):
    (tmp_path / "cpu.max").write_text(quota, encoding="ascii")
    monkeypatch.setattr("rheo.work.pool._QUOTA", tmp_path / "cpu.max")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert core_count() == cores


def test_a_dead_worker_or_a_fault_costs_only_its_own_task(outcomes):
    tasks = [task(jobs.crash, "bad.avi"), task(jobs.divide, 0)]
    dead, faulty, *rest = outcomes(tasks + [task(jobs.square, number) for number in range(4)])
    assert dead.message.startswith("bad.avi: the worker process ended")
    assert "ZeroDivisionError" in faulty.message
    assert rest == [0, 1, 4, 9]


def test_the_task_of_a_killed_worker_is_tried_again(outcomes, tmp_path):
    note = tmp_path / "pid"
    Thread(
        target=lambda: wait_for(note.exists) and psutil.Process(int(note.read_bytes())).kill()
    ).start()
    second, squared = outcomes([task(jobs.linger, str(note)), task(jobs.square, 3)])
    assert not isinstance(second, Failure)
    assert second != int(note.read_bytes())
    assert squared == 9


def test_an_unguarded_script_runs_once_and_its_workers_end_when_it_is_killed(tmp_path):
    script, note = tmp_path / "script.py", tmp_path / "pid"
    script.write_text(
        f"import sys; sys.path.insert(0, {str(ROOT)!r})\n"
        "from rheo.work.pool import LocalPool\n"
        "from tests.rheo.work.jobs import linger, process_id, task\n"
        "print('started', flush=True)\n"
        f"list(LocalPool(2).replies([task(linger, {str(note)!r}), task(process_id, 1)]))\n",
        encoding="utf-8",
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as parent:
        wait_for(note.exists)
        workers = psutil.Process(parent.pid).children()
        parent.kill()
        assert parent.stdout.read() == "started\n"
    assert len(workers) == 2
    assert wait_for(lambda: all(map(jobs.has_ended, workers)))
