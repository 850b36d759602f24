"""A million trials of the CENAM job (27 inputs, 6 outputs) beside other tools, timed per trial.

masscal starts from the job and validates its result. The peers are handed the finished estimator,
are compiled beforehand, and return the mean and the covariance. Every one draws every input.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from kilogram_peers import (
    FIT,
    JOB,
    LOOPS,
    ONE_THREAD,
    TRIALS,
    check,
    jax_program,
    metrolopy_program,
    on_threads,
    suncal_program,
)
from threadpoolctl import threadpool_limits

import masscal
from masscal import _core

TWO_THREADS = "Monte Carlo, CENAM job, moments only, two threads"
DEFAULTS = "Monte Carlo, CENAM job, everyone's defaults"
NUMBA_TARGET = "≥ 7× on AVX-512, ≥ 3× on AVX2, and ≥ 4× on whichever is the best kernel"


def ours(trials=TRIALS, **options):
    result = masscal.monte_carlo(JOB, trials, **options)
    return result.mean_mg, result.covariance_mg2


def test_masscal_on_one_thread(measure):
    name = f"masscal ({_core.chosen_kernel()})"
    check(*measure(ONE_THREAD, name, lambda: ours(threads=1, coverage=None), per=TRIALS, rounds=20))


def test_masscal_with_intervals(measure):
    name = "masscal with coverage intervals"
    check(
        *measure(ONE_THREAD, name, lambda: ours(threads=1), per=TRIALS, rounds=20, target="≤ 1.5×")
    )


@pytest.mark.parametrize("name", LOOPS)
def test_loops_on_one_thread(measure, name):
    with threadpool_limits(1):
        run = lambda: on_threads(LOOPS[name], 1)  # noqa: E731
        check(*measure(ONE_THREAD, name, run, per=TRIALS, rounds=4))


@pytest.mark.parametrize("kernel", _core.available_kernels()[:-1])
def test_masscal_on_slower_kernels(measure, monkeypatch, kernel):
    monkeypatch.setenv("MASSCAL_SIMD", kernel)
    name = f"masscal, forced to {kernel}"
    check(*measure(ONE_THREAD, name, lambda: ours(threads=1, coverage=None), per=TRIALS, rounds=8))


def test_raw_words_alone(measure):
    simulation = _core.montecarlo.Simulation(FIT.model._graph, 0)
    run = lambda: simulation.sum_words(256)  # noqa: E731
    assert measure(ONE_THREAD, "27 raw words alone", run, per=256 * 4096, rounds=20) == run()


needs_two = pytest.mark.skipif(_core.available_threads() < 2, reason="needs two processors")


@needs_two
def test_masscal_on_two_threads(measure):
    run = partial(ours, threads=2, coverage=None)
    check(*measure(TWO_THREADS, "masscal", run, per=TRIALS, rounds=30))


@needs_two
def test_what_the_machine_gives_two_threads(measure):
    """Two runs that share nothing. If these are no faster, the processors share one core."""

    def run():
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(lambda seed: ours(seed=seed, threads=1, coverage=None), [0, 1]))

    name = "two separate one-thread runs at once"
    check(*measure(TWO_THREADS, name, run, per=2 * TRIALS, rounds=15)[1])


@pytest.mark.parametrize("name", list(LOOPS)[:2])
@pytest.mark.parametrize("threads", [1, pytest.param(2, marks=needs_two)])
@pytest.mark.parametrize("kernel", _core.available_kernels()[1:])
def test_numba_in_turns(in_turns, monkeypatch, kernel, threads, name):
    monkeypatch.setenv("MASSCAL_SIMD", kernel)
    with threadpool_limits(1):
        for result in in_turns(
            f"{name} over {kernel}, threads={threads}",
            lambda: ours(threads=threads, coverage=None),
            lambda: on_threads(LOOPS[name], threads),
            NUMBA_TARGET,
        ):
            check(*result)


@needs_two
@pytest.mark.parametrize("trials", [TRIALS, 10 * TRIALS])
def test_threads_in_turns(in_turns, trials):
    runs = [partial(ours, trials, threads=threads, coverage=None) for threads in (2, 1)]
    for result in in_turns(f"one thread over two, {trials} trials", *runs, "≥ 1.8×"):
        check(*result, trials)


def test_masscal_at_its_defaults(measure):
    check(*measure(DEFAULTS, "masscal, with intervals", ours, per=TRIALS, rounds=30))


@pytest.mark.parametrize(
    ("name", "program", "target"),
    [
        ("JAX", jax_program, ""),
        ("MetroloPy", metrolopy_program, "≥ 40×"),
        ("suncal", suncal_program, "≥ 40×"),
    ],
)
def test_tools_at_their_defaults(measure, name, program, target):
    check(*measure(DEFAULTS, name, program(), per=TRIALS, rounds=2, target=target))
