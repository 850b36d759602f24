"""Trials spread over executors give the bits of a local run."""

import json
import multiprocessing
import os
import pickle
import sys
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from clusters import dask_client

import masscal
from masscal import model as m
from masscal.cli.terminal import progress_bar
from masscal.executors import connect
from masscal.montecarlo import NonFiniteError, monte_carlo_many


@pytest.fixture(scope="module")
def cluster():
    with dask_client(workers=2, threads=1) as client:
        yield client


class Scrambled:
    """An executor whose tasks finish in another order than they were given."""

    _max_workers = 6

    def __init__(self):
        self.sizes = []

    def submit(self, function, *args):
        future, outcome = Future(), function(*args)
        self.sizes.append(len(pickle.dumps(outcome)))
        threading.Timer(0.01 * (-len(self.sizes) % 5), future.set_result, [outcome]).start()
        return future


def test_results_may_come_in_any_order(everything, figures):
    executor = Scrambled()
    begun = masscal.monte_carlo(everything, 5000)
    result = masscal.monte_carlo(everything, 2_000_001, executor=executor, resume=begun)
    assert figures(result) == figures(masscal.monte_carlo(everything, 2_000_001))
    assert len(executor.sizes) >= 12
    assert max(executor.sizes) < 300_000


def test_thread_and_process_pools(everything, kilogram, figures):
    local = figures(masscal.monte_carlo(everything, 100_001, regions=True))
    each = figures(masscal.monte_carlo(kilogram, 5000))
    spawn = multiprocessing.get_context("spawn")
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, mp_context=spawn)):
        with executor:
            spread = masscal.monte_carlo(everything, 100_001, regions=True, executor=executor)
            assert figures(spread) == local
            for count in (1, 6):
                results = monte_carlo_many([kilogram] * count, 5000, executor=executor)
                assert list(map(figures, results)) == [each] * count
            with pytest.raises(NonFiniteError, match="'y' is nan"):
                masscal.monte_carlo(m.Model({"y": m.log(m.normal("x", 3, 1))}), executor=executor)


@pytest.fixture
def trials(run, examples):
    """The Monte Carlo result that calibrate gives with these flags."""
    command = ("calibrate", examples / "kilogram", "--json")
    return lambda *words: json.loads(run(*command, *words).stdout)["monte_carlo"]


def test_the_scheduler_flag(cluster, trials):
    words = ("--monte-carlo", "1e5", "--seed", "0")
    assert trials(*words, "--scheduler", cluster.scheduler.address) == trials(*words)


def test_an_accelerated_run_on_dask(cluster, kilogram, everything, figures):
    for subject, how in ((everything, {"trials": 90_001}), (kilogram, {"digits": 3})):
        runs = [
            masscal.monte_carlo(subject, accelerate=True, executor=executor, **how)
            for executor in (cluster, None)
        ]
        assert figures(runs[0]) == figures(runs[1])


def test_many_jobs_on_dask(cluster, kilogram, everything, figures):
    jobs = [kilogram, everything, masscal.calibrate(kilogram, "ols")] * 2
    spread = monte_carlo_many(jobs, 5000, executor=cluster)
    assert list(map(figures, spread)) == [figures(masscal.monte_carlo(job, 5000)) for job in jobs]


def test_dask_loses_a_worker_during_the_run(cluster, kilogram, figures):
    victim, process = next(iter(cluster.run(os.getpid).items()))
    ended = []

    def end_a_worker(done, total):
        if not ended:
            ended.append(done / total)
            os.kill(process, 9)

    result = masscal.monte_carlo(kilogram, 2 * 10**7 + 1, executor=cluster, progress=end_a_worker)
    assert ended[0] < 0.5
    assert victim not in cluster.nthreads()
    assert figures(result) == figures(masscal.monte_carlo(kilogram, 2 * 10**7 + 1))


def test_a_scheduler_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(masscal.InputError, match=r"masscal\[dask\]"), connect("unused"):
        pass


def test_flags(run, trials, examples, tmp_path):
    assert trials() is None
    words = ("--digits", "1", "--coverage", "0.9", "--regions", "--checkpoint", tmp_path / "c")
    first, again = (trials(*words) for _ in range(2))
    assert (first["stable"], first["coverage"], first["regions"]["dimension"]) == (True, 0.9, 6)
    assert again == first
    for words in (["--regions"], *(["--monte-carlo", n] for n in ("1", "2.5", "nan", "x", "1e99"))):
        assert run("calibrate", examples / "kilogram", *words).exit_code == 2


def test_the_progress_bar_needs_a_terminal(capsys, monkeypatch):
    with progress_bar("Monte Carlo", "trials") as progress:
        assert progress is None
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr("masscal.cli.terminal._DELAY_S", 0)
    with progress_bar("Monte Carlo", "trials") as progress:
        progress(5, 10)
    assert "Monte Carlo" in capsys.readouterr().err
