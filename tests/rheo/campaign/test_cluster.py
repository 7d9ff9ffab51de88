import platform
import shutil
import socket
from contextlib import closing
from threading import Thread

import psutil
import pytest

from rheo.work.cluster import Cluster
from tests.rheo.work.jobs import linger, task, wait_for

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.usefixtures("no_maps")


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=2,
        threads_per_worker=1,
        processes=True,
        dashboard_address=None,
        silence_logs=100,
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
