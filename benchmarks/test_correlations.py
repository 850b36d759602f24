"""How a calibration grows with the number of comparisons that are correlated in pairs."""

import functools

import numpy as np
import pytest

import masscal
from masscal.job import Comparison, Correlation, Job, Weight

CASES = [(2000, 0.0), (2000, 0.5), (20_000, 0.5)]


@functools.cache
def job_of(count, correlation):
    weights = (Weight("w0", 1e6, "reference", 0.0, 0.01), Weight("w1", 1e6))
    comparisons = tuple(
        Comparison(("w1",), ("w0",), difference, 0.01, name=f"c{at}")
        for at, difference in enumerate(np.random.default_rng(0).normal(0, 0.01, count))
    )
    pairs = tuple(
        Correlation(f"difference of c{at}", f"difference of c{count - 1 - at}", correlation)
        for at in range(count // 2 if correlation else 0)
    )
    return Job(weights, comparisons, correlations=pairs)


def entry(count, correlation):
    name = f"{count} comparisons, {'in pairs' if correlation else 'uncorrelated'}"
    return name, {"per": count, "target": "≤ 3" * (correlation > 0), "rounds": 3}


def expected_variance(count, correlation):
    return 0.01**2 * (1 + correlation) / count


def variance_of_difference(covariance):
    return covariance[0, 0] + covariance[1, 1] - 2 * covariance[0, 1]


@pytest.mark.parametrize("case", CASES)
def test_calibration(measure, case):
    job, (name, options) = job_of(*case), entry(*case)
    result = measure("calibration, per comparison", name, lambda: masscal.calibrate(job), **options)
    assert variance_of_difference(result.covariance_mg2) == pytest.approx(expected_variance(*case))


@pytest.mark.parametrize("case", CASES)
def test_monte_carlo(measure, case):
    result, (name, options) = masscal.calibrate(job_of(*case)), entry(*case)
    trials = measure(
        "Monte Carlo of 10 000 trials, per comparison",
        name,
        lambda: masscal.monte_carlo(result, 10_000, seed=0, threads=1),
        **options,
    )
    found = variance_of_difference(trials.covariance)
    assert found == pytest.approx(expected_variance(*case), rel=0.06)
