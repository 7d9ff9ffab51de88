import os
import platform
import shutil
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from threading import Thread

import psutil
import pytest

from rheo import DataError
from rheo.work.cache import FOLDER, Cache
from rheo.work.cluster import Cluster
from rheo.work.runner import Runner
from tests.rheo.work.jobs import copy_of_rheomap, linger, pretend_installed, square, task, wait_for

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("no_maps")
ON_LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    "silence_logs": 100,
}


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        **ON_LOOPBACK,
    ) as running:
        yield running


def test_the_results_are_the_same_though_a_worker_ends_mid_run(lab, cluster):
    on_one_core = (lab.output / "results.json").read_bytes()
    shutil.rmtree(lab.output)
    victim = psutil.Process(cluster.workers[0].pid)

    def end_a_worker(what, done, total):
        if (what, done) == ("Sweeps and videos", 1):
            victim.kill()

    lab.run(scheduler=cluster.scheduler_address, progress=end_a_worker)
    assert wait_for(lambda: not victim.is_running())
    assert (lab.output / "results.json").read_bytes() == on_one_core


def test_the_task_in_hand_passes_to_another_worker(cluster, tmp_path):
    note = tmp_path / "pid"
    ender = Thread(
        target=lambda: wait_for(note.exists) and psutil.Process(int(note.read_bytes())).kill()
    )
    ender.start()
    lingering = task(linger, str(note))
    with closing(Cluster(cluster.scheduler_address)) as workers:
        ((_, reply),) = workers.replies([lingering])
    assert isinstance(lingering.outcome(reply), int)
    assert lingering.outcome(reply) != int(note.read_bytes())


def test_a_worker_that_cannot_see_a_file_says_so(lab, cluster):
    sweep = lab.folder / "sweeps/small-50s-1.csv"
    sweep.write_bytes(sweep.read_bytes() + b"\n")
    results = lab.run(
        scheduler=cluster.scheduler_address, progress=lambda *_: sweep.unlink(missing_ok=True)
    )
    (problem,) = results.problems
    assert f"worker on {platform.node()} cannot see sweeps" in problem.message
    assert problem.file == "sweeps/small-50s-1.csv"


def test_a_scheduler_that_is_not_there_gets_a_message(lab, cli, monkeypatch):
    shutil.rmtree(lab.output)
    monkeypatch.setattr("rheo.work.cluster._CONNECT_TIMEOUT", 0.3)
    with socket.socket() as closed:  # bound but not listening, so that nothing else can be there
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        outcome = cli("run", lab.campaign, "--scheduler", address)
    assert outcome.code == 1
    assert f"No Dask scheduler answers at {address}" in outcome.stderr


@pytest.fixture
def empty_cluster():
    with distributed.LocalCluster(n_workers=0, **ON_LOOPBACK) as running:
        yield running


@contextmanager
def worker_from(folder, cluster):
    """A worker that looks in ``folder`` first for what it imports."""
    command = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address]
    options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    options += ["--dashboard-address", "127.0.0.1:0"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}
    with subprocess.Popen([*command, *options], cwd=folder, env=environment) as process:
        try:
            wait_for(lambda: cluster.scheduler.workers)
            yield
        finally:
            process.kill()


def edited(folder):
    with (copy_of_rheomap(folder) / "fits/__init__.py").open("a", encoding="ascii") as file:
        file.write("SCALE = 2\n")
    return folder


def released(folder):
    """Version 0.1.0 had no rheo.work."""
    (folder / "rheo/work").mkdir(parents=True)
    (folder / "rheo/__init__.py").touch()
    # An editable install would lend its own to a package that simply lacked it.
    (folder / "rheo/work/__init__.py").write_text("raise ModuleNotFoundError", encoding="ascii")
    return folder


STRANGERS = [
    (edited, r"worker on .* source code differs \(in fits\)"),
    (lambda folder: pretend_installed(folder, "pint", "0.1"), "pint is version 0.1 there"),
    (released, "worker at tcp://127.0.0.1.* another version of rheomap"),
]


@pytest.mark.parametrize(("install", "reason"), STRANGERS)
@pytest.mark.parametrize("joins_later", [False, True])
def test_a_worker_with_other_software_is_refused(
    empty_cluster, tmp_path, install, reason, joins_later
):
    with closing(Cluster(empty_cluster.scheduler_address)) as workers:
        if joins_later:
            assert list(workers.replies([])) == []
        runner = Runner(workers, Cache(tmp_path), tmp_path, None)
        with (
            worker_from(install(tmp_path / "there"), empty_cluster),
            pytest.raises(DataError, match=reason),
        ):
            runner.outcomes("Work", [task(square, 3)])
    assert not (tmp_path / FOLDER).exists()


def test_a_scheduler_with_another_dask_gets_a_message(lab, cli, cluster, monkeypatch):
    real = distributed.Client.get_versions

    def get_versions(client):
        found = real(client)
        found["client"]["packages"]["distributed"] = "2024.8.0"
        return found

    shutil.rmtree(lab.output)
    monkeypatch.setattr(distributed.Client, "get_versions", get_versions)
    outcome = cli("run", lab.campaign, "--scheduler", cluster.scheduler_address)
    assert outcome.code == 1
    assert f"distributed {distributed.__version__}, and this machine has 2024.8.0" in outcome.stderr


def test_a_dask_that_is_too_old_gets_a_message(lab, cli, cluster, monkeypatch):
    shutil.rmtree(lab.output)
    monkeypatch.delattr(distributed, "KilledWorker")
    outcome = cli("run", lab.campaign, "--scheduler", cluster.scheduler_address)
    assert outcome.code == 2
    assert "--upgrade distributed" in outcome.stderr


@pytest.mark.parametrize("address", ["nonsense://127.0.0.1:1", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_bad_usage(lab, cli, address):
    shutil.rmtree(lab.output)
    assert cli("run", lab.campaign, "--scheduler", address).code == 2
