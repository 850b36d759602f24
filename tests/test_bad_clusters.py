"""A Dask cluster that cannot do the work gets a message. Everything listens on loopback only."""

import subprocess
import sys
from contextlib import contextmanager

import pytest
from clusters import dask_client

import masscal
from masscal import _core, cluster, schemes
from masscal.errors import InputError, MasscalError

distributed = pytest.importorskip("distributed")

# A scheduler, or with an address a worker, in a process that cannot import masscal.
WITHOUT_MASSCAL = """
import asyncio, sys
from distributed import Scheduler, Worker

sys.modules["masscal"] = None
LOCAL = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}

async def serve(scheduler=None):
    server = Worker(scheduler, nthreads=1, **LOCAL) if scheduler else Scheduler(**LOCAL)
    async with server:
        print(server.address, flush=True)
        await server.finished()

asyncio.run(serve(*sys.argv[1:]))
"""
INSTALL = "import sys; del sys.modules['masscal']"
OTHER_VERSION = "from masscal import _core; _core.version = lambda: '0.0.7'"


@contextmanager
def server(*scheduler):
    command = [sys.executable, "-c", WITHOUT_MASSCAL, *scheduler]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.kill()


@pytest.fixture
def empty(monkeypatch):
    """A client of a scheduler with no worker, and little patience."""
    for name in ("_FIRST_WORKER_S", "_NEXT_WORKER_S", "_LOOK_EVERY_S"):
        monkeypatch.setattr(cluster, name, 0.2)
    with dask_client(workers=0) as client:
        yield client


@pytest.fixture
def refused(run, examples):
    """Check that Monte Carlo and the search for a scheme both end with this message."""

    def check(address, message):
        for words in (
            ("calibrate", examples / "kilogram", "--monte-carlo", "1e5"),
            ("design", 5, 2, 2, 1, 1, 1, "--weighings", 9),
            ("design", 5, 2, 2, 1, 1, "--weighings", 6, "--best", 3),
        ):
            outcome = run(*words, "--scheduler", address)
            assert (outcome.exit_code, outcome.stdout) == (2, "")
            assert message in " ".join(outcome.stderr.split())

    return check


@pytest.fixture
def job(examples):
    return masscal.load(examples / "kilogram")


def test_no_worker_and_a_closed_client(empty, refused, job):
    address = empty.scheduler.address
    refused(
        address, f"scheduler at {address} has no worker. Start one with `dask worker {address}`"
    )
    with pytest.raises(InputError, match="has no worker"):
        schemes.design(schemes.Problem([5, 2, 2, 1, 1, 1], weighings=9), executor=empty)
    empty.close()
    with pytest.raises(InputError, match="client is closed"):
        masscal.monte_carlo(job, executor=empty)


def test_workers_that_are_ordered_are_waited_for(empty, monkeypatch):
    monkeypatch.setattr(type(empty.cluster), "plan", {"a worker in a batch queue"})
    assert cluster.Cluster(empty).threads() == 1


def test_a_scheduler_without_masscal(refused):
    with server() as (address, _):
        refused(address, f"the Dask scheduler at {address} cannot import masscal")


def test_a_worker_without_masscal_and_then_of_another_version(empty, refused, job):
    address = empty.scheduler.address
    with server(address) as (worker, _):
        refused(address, f"the Dask worker at {worker} cannot import masscal")
        empty.run(exec, INSTALL, {})
        assert masscal.monte_carlo(job, 5000, executor=empty).trials == 5000
        empty.run(exec, OTHER_VERSION, {})
        refused(address, f"{worker} has masscal 0.0.7. Install masscal {_core.version()}")
        # This client has accepted the worker, so only the task itself can notice.
        with pytest.raises(InputError, match=r"a worker on .* has masscal 0\.0\.7"):
            masscal.monte_carlo(job, 5000, executor=empty)


def test_the_last_worker_is_lost_and_the_checkpoint_kept(empty, job, tmp_path):
    with server(empty.scheduler.address) as (_, process):
        empty.run(exec, INSTALL, {})
        options = {"executor": empty, "checkpoint": tmp_path / "run"}
        with pytest.raises(MasscalError, match="has no worker"):
            masscal.monte_carlo(job, 10**9, progress=lambda *_: process.kill(), **options)
    assert (tmp_path / "run").exists()
