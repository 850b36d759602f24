"""Many small groups of correlated inputs, and the limits on a job's size."""

from dataclasses import replace

import numpy as np
import pytest
from jobs import design_of, with_settings
from numpy.testing import assert_allclose

import masscal
from masscal import InputError
from masscal.calibration import verify
from masscal.calibration.migration import as_calibrated
from masscal.job import Balance, Comparison, Correlation, Job, Reading, Weight


def chain(comparisons, weights=4):
    """Each comparison is of a weight with the one before it."""
    random = np.random.default_rng(0)
    rows = tuple(
        Comparison(
            (f"w{1 + at % (weights - 1)}",),
            (f"w{at % (weights - 1)}",),
            random.normal(0, 0.01),
            random.uniform(0.008, 0.012),
            name=f"c{at}",
        )
        for at in range(comparisons)
    )
    others = (Weight(f"w{at}", 1e6) for at in range(1, weights))
    return Job((Weight("w0", 1e6, "reference", 0.0, 0.01), *others), rows)


def correlated(job, pairs):
    rows = (Correlation(f"difference of c{a}", f"difference of c{b}", r) for a, b, r in pairs)
    return replace(job, correlations=tuple(rows))


def in_small_groups(count):
    """Pairs whose rows lie far apart, and one group of three."""
    pairs = [(at, count - 1 - at, 0.9 * np.cos(at)) for at in range(count // 2 - 2)]
    return [*pairs, (count // 2 - 2, count // 2, 0.5), (count // 2, count // 2 + 1, -0.4)]


def test_many_correlated_pairs_give_the_generalised_least_squares_fit():
    pairs = in_small_groups(1200)
    job = correlated(chain(1200), pairs)
    y, u = np.array([(row.difference_mg, row.u_difference_mg) for row in job.comparisons]).T
    covariance = np.diag(u**2)
    for a, b, r in pairs:
        covariance[a, b] = covariance[b, a] = r * u[a] * u[b]
    design, weight = design_of(job)[:, 1:], np.linalg.inv(covariance)
    expected = np.linalg.inv(design.T @ weight @ design)
    estimate = expected @ design.T @ weight @ y
    precision = weight - weight @ design @ expected @ design.T @ weight

    result = masscal.calibrate(job)
    assert_allclose(result.corrections_mg[1:], estimate, rtol=1e-9)
    assert_allclose(result.covariance_mg2[1:, 1:] - 0.01**2, expected, rtol=1e-8)
    assert result.fit.chi2 == pytest.approx(y @ precision @ y, rel=1e-10)
    normalised = [row.normalised for row in result.residuals[:1200]]
    assert_allclose(normalised, precision @ y / np.sqrt(precision.diagonal()), rtol=1e-7)
    trials = masscal.monte_carlo(result, 4000, seed=0)
    difference = trials.covariance[3, 3] + trials.covariance[0, 0] - 2 * trials.covariance[0, 3]
    assert difference == pytest.approx(expected[2, 2], rel=0.08)


def test_joined_blocks_have_the_bits_of_the_reference():
    job = correlated(chain(520), in_small_groups(520))
    core, twin = (masscal.calibrate(job, backend=name) for name in ("core", "reference"))
    assert core.corrections_mg.tolist() == twin.corrections_mg.tolist()
    assert core.covariance_mg2.tolist() == twin.covariance_mg2.tolist()
    assert core.fit.chi2 == twin.fit.chi2


def test_a_result_of_the_first_release_is_repeated_without_joining():
    job = correlated(chain(520), in_small_groups(520))
    joined = masscal.calibrate(job)
    plain = masscal.calibrate(with_settings(job, "model", join_correlated=False))
    assert joined.corrections_mg.tolist() != plain.corrections_mg.tolist()
    assert_allclose(joined.corrections_mg, plain.corrections_mg, rtol=1e-10)
    stored = masscal.calibrate(as_calibrated(job, "0.1.0")).to_json()
    assert [one["correction_mg"] for one in stored["weights"]] == plain.corrections_mg.tolist()
    stored["software"]["masscal"] = "0.1.0"
    del stored["job"]["settings"]["model"]["join_correlated"]
    assert verify(masscal.Calibration.from_json(stored)).agrees


def test_rows_that_must_be_equal_and_are_not_are_named():
    job = chain(520, weights=2)
    job = replace(job, comparisons=tuple(replace(c, u_difference_mg=0.01) for c in job.comparisons))
    pairs = [(at, 519 - at, 1.0 if at in (7, 9) else 0.3) for at in range(260)]
    with pytest.raises(InputError, match=r"comparisons\[(7|512)\].*contradict each other"):
        masscal.calibrate(correlated(job, pairs))


def one_sequence(loads):
    readings = (Reading("S", (f"w{at % loads}",), 0.01 * (at % 7)) for at in range(2 * loads))
    return replace(chain(0, loads), readings=tuple(readings))


def on_many_balances(count):
    job = chain(2 * count)
    rows = (replace(row, balance=f"b{at // 2}") for at, row in enumerate(job.comparisons))
    balances = tuple(Balance(f"b{at}") for at in range(count))
    job = replace(job, comparisons=tuple(rows), balances=balances)
    return with_settings(job, "model", between_sequence="estimated-per-balance")


def in_chains(count, length):
    pairs = [(at, at + 1, 0.3) for at in range(count * length) if (at + 1) % length]
    return correlated(chain(count * length), pairs)


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (lambda: chain(2000, 2001), "has 2001 weights, and the limit is 2000"),
        (
            lambda: chain(50_001, 2000),
            "50002 differences and references, and 2000 weights.*at most 100 million",
        ),
        (lambda: one_sequence(201), "'S' has 201 different loads, and the limit is 200"),
        (lambda: on_many_balances(51), "at most 50 balances, but the job has 51"),
        (lambda: in_chains(1, 2001), "connect 'difference of c0' with 2000 other.*limit is 2000"),
        (lambda: in_chains(7, 2000), "matrices would have 28000000 elements.*limit is 25000000"),
    ],
)
def test_a_job_beyond_the_limits_is_refused(job, message):
    with pytest.raises(InputError, match=message):
        masscal.calibrate(job())
