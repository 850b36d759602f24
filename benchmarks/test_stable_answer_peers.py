"""The time that other tools need for three stable digits of the kilogram (JCGM 101, 7.9).

Every plain Monte Carlo needs the same number of trials for this, so the peers are given the number
that masscal's plain run finds. Their whole runs would take minutes, and those of suncal and
MetroloPy more than ten gigabytes. So their times are extrapolated from a million trials. That
favours them: they find no coverage intervals and test no stability.
"""

from functools import cache, partial

import pytest
from kilogram_peers import (
    JOB,
    LOOPS,
    TRIALS,
    check,
    metrolopy_program,
    on_threads,
    suncal_program,
)
from threadpoolctl import threadpool_limits

import masscal

GROUP = "Three stable digits of the kilogram beside other tools, one thread"
PEERS = {name: partial(partial, on_threads, LOOPS[name], 1) for name in list(LOOPS)[:2]}
PEERS |= {"MetroloPy": metrolopy_program, "suncal": suncal_program}


@cache
def plain_run():
    return masscal.monte_carlo(JOB, digits=3, threads=1)


def test_masscal_accelerated(measure):
    run = partial(masscal.monte_carlo, JOB, digits=3, threads=1, accelerate=True)
    result = measure(GROUP, "masscal, accelerated", run, rounds=10)
    assert result.stable
    check(result.mean_mg, result.covariance_mg2, plain_run().trials)


def test_masscal_plain(measure, note):
    plain_run.cache_clear()
    result = measure(GROUP, "masscal, plain", plain_run, rounds=1, warmup=0)
    assert result.stable
    check(result.mean_mg, result.covariance_mg2, result.trials)
    note(f"three stable digits: the peers are extrapolated from {TRIALS} to {result.trials} trials")


@pytest.mark.parametrize("name", PEERS)
def test_peers(measure, name):
    run, share = PEERS[name](), TRIALS / plain_run().trials
    with threadpool_limits(1):
        check(*measure(GROUP, f"{name}, extrapolated", run, per=share, rounds=2))
