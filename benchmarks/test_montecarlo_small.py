"""Runs of 10⁴ trials with intervals, beside one long run of the same number of trials in all.

Each short run has its own seed or its own readings, as it would in production. A run from a job
also calibrates that job.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import masscal
from masscal import _core
from masscal.montecarlo import monte_carlo_many

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
SHORT = 10**4
TARGET = "≤ 2×"


def compare(in_turns, name, fit, runs, short_runs, threads=1):
    def long_run():
        return masscal.monte_carlo(fit, runs * SHORT, threads=threads)

    label = f"10⁴ trials over a long run, per trial, {name}"
    long, results = in_turns(label, long_run, short_runs, TARGET, rounds=9)
    assert [result.trials for result in results] == [SHORT] * runs
    widths = [result.symmetric.high - result.symmetric.low for result in results]
    width = long.symmetric.high - long.symmetric.low
    np.testing.assert_allclose(np.mean(widths, axis=0), width, rtol=0.05)


@pytest.mark.parametrize("source", ["calibration", "job"])
@pytest.mark.parametrize(("example", "runs"), [("kilogram", 200), ("whole-set", 5)])
def test_short_runs(in_turns, example, runs, source):
    job = masscal.load(EXAMPLES / example)
    fit = masscal.calibrate(job)
    given = job if source == "job" else fit

    def short_runs():
        return [masscal.monte_carlo(given, SHORT, seed, threads=1) for seed in range(runs)]

    compare(in_turns, f"{example}, from its {source}", fit, runs, short_runs)


@pytest.mark.parametrize("threads", sorted({1, min(2, _core.available_threads())}))
def test_many_jobs(in_turns, threads):
    job, random = masscal.load(EXAMPLES / "kilogram"), np.random.default_rng(0)

    def weighed_again(row):
        return replace(row, difference_mg=random.normal(row.difference_mg, row.u_difference_mg))

    jobs = [replace(job, comparisons=list(map(weighed_again, job.comparisons))) for _ in range(200)]
    compare(
        in_turns,
        f"monte_carlo_many of kilogram jobs, threads={threads}",
        masscal.calibrate(job),
        len(jobs),
        lambda: monte_carlo_many(jobs, SHORT, threads=threads),
        threads,
    )
