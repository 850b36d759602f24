"""A balance that rounds, is tared, and has an uncertain scale. The jobs are in tests/faults."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from jobs import fault, lettered, sequence, warning_with, with_row, with_rows, with_settings
from numpy.testing import assert_allclose

import masscal
from masscal.job import Balance, Comparison, Correlation, Job, Weight


def resolution_variance(readings, letters="AB", **balance):
    job = lettered(readings, letters, balances=(Balance("b", 1.0, **balance),))
    return masscal.calibrate(job)["B"].budget_mg2["resolution"]


def test_readings_that_do_not_scatter_keep_their_whole_rounding():
    found = masscal.calibrate(fault("resolution"))["B"]
    # The reference, d/√6 of R 111, C.6.4.3, and the accepted deviation over five cycles.
    assert found.expanded_u_mg == pytest.approx(2 * np.sqrt(15**2 + 100**2 / 6 + 20**2 / 5))
    assert not found.conformity.limits_met


@pytest.mark.parametrize("route", ["per-sequence", "all-differences"])
@pytest.mark.parametrize("cycle", ["ABBA", "ABA"])
@pytest.mark.parametrize(("cycles", "repeats"), [(1, 1), (7, 1), (1, 5), (3, 4)])
def test_no_amount_of_identical_readings_averages_the_rounding(cycle, cycles, repeats, route):
    pattern = cycle * cycles
    readings = [
        sequence(f"S{at}", pattern, [2 * (load == "B") for load in pattern])
        for at in range(repeats)
    ]
    job = lettered(sum(readings, ()), balances=(Balance("b", 1.0, 0.1),))
    found = masscal.calibrate(with_settings(job, "readings", route=route))["B"]
    assert found.budget_mg2["resolution"] == pytest.approx(1 / 6)


def test_a_drift_of_whole_steps_does_not_average_the_rounding():
    indications = [at + 2 * (load == "B") for at, load in enumerate("ABBA" * 5)]
    assert resolution_variance(sequence("S", "ABBA" * 5, indications)) == pytest.approx(1 / 6)


@pytest.mark.parametrize(
    ("differences", "variance"), [([2, 2, -2, 2], 1 / 6), ([2, 3, -1, 2], 1 / 24)]
)
def test_repeated_comparisons_average_the_rounding_only_if_they_scatter(differences, variance):
    rows = [Comparison(("B",), ("A",), float(one), 0.1) for one in differences]
    rows[2] = replace(rows[2], plus=("A",), minus=("B",))
    job = lettered((), comparisons=tuple(rows), balances=(Balance("b", 1.0),))
    assert masscal.calibrate(job)["B"].budget_mg2["resolution"] == pytest.approx(variance)


@pytest.mark.parametrize(("second", "variance"), [(2.0, 1 / 6), (5.0, 1 / 12)])
def test_a_second_reference_that_reads_alike_does_not_average_the_rounding(second, variance):
    rows = (Comparison(("B",), ("A",), 2.0, 0.1), Comparison(("B",), ("C",), second, 0.1)) * 3
    job = lettered((), "ABC", comparisons=rows, balances=(Balance("b", 1.0),))
    job = with_row(job, "weights", 2, role="reference", correction_mg=2 - second, u_correction_mg=0)
    assert masscal.calibrate(job)["B"].budget_mg2["resolution"] == pytest.approx(variance)


@pytest.mark.parametrize("accepted", [None, 0.2, 1.5])
def test_the_uncertainty_has_no_jump_from_no_scatter_to_much(accepted):
    pattern = "ABBA" * 10
    noise = np.random.default_rng(0).normal(size=len(pattern))

    def u_mg(deviation):
        readings = sequence("S", pattern, deviation * noise)
        job = lettered(readings, balances=(Balance("b", 1.0, accepted),))
        return masscal.calibrate(job)["B"].u_mg

    found = np.array([u_mg(deviation) for deviation in np.arange(0, 1.5, 0.02)])
    assert found[0] == pytest.approx(np.sqrt(1 / 6 + (accepted or 0) ** 2 / 10))
    assert np.abs(np.diff(found)).max() < 0.15 * found[0]
    assert found.min() < 0.6 * found[0]


def test_one_reading_that_differs_by_a_step_changes_little():
    job = fault("resolution")
    moved = with_row(job, "readings", 5, indication_mg=300.0)
    u_mg = [masscal.calibrate(one)["B"].u_mg for one in (job, moved)]
    assert 0.9 < u_mg[1] / u_mg[0] < 1.1


def test_rounding_averages_out_where_the_readings_scatter():
    noise = np.round(np.random.default_rng(1).normal(0, 3, 40))
    assert resolution_variance(sequence("S", "ABBA" * 10, noise)) == pytest.approx(1 / 12 / 10)


def test_readings_that_do_not_scatter_need_a_resolution():
    job = with_rows(fault("resolution"), "balances", resolution_mg=None)
    assert "'S1' hardly scatter" in warning_with(masscal.calibrate(job), "'resolution'")
    assert not warning_with(masscal.calibrate(fault("series-retared")), "'resolution'")


def test_each_series_has_its_own_zero_and_drift():
    result = masscal.calibrate(fault("series-retared"))
    assert_allclose(result.corrections_mg[1:], 0.1, rtol=0, atol=1e-14)
    assert result.sequences[0].cycle == "series"


@pytest.mark.parametrize(
    "series",
    [["ABCDA"] * 3, ["ABCDA", "ADCBA"], ["ABCA", "ADBA", "ACDA"], ["ABCDDCBA"] * 2],
    ids="-".join,
)
def test_series_equal_a_fit_with_a_zero_and_a_slope_for_each(series):
    rng, pattern = np.random.default_rng(2), "".join(series)
    times = np.cumsum(rng.uniform(20, 40, len(pattern)))
    own = np.repeat(np.eye(len(series)), [len(one) for one in series], axis=0)
    loads = np.array([[load == name for name in "BCD"] for load in pattern], float)
    design = np.hstack([loads, own, own * times[:, None] / 100])
    indications = design @ rng.normal(size=design.shape[1]) + rng.normal(0, 0.01, len(pattern))
    expected, (squares,), *_ = np.linalg.lstsq(design, indications, rcond=None)
    dof = len(pattern) - design.shape[1]

    result = masscal.calibrate(lettered(sequence("S", pattern, indications, times), "ABCD"))
    assert_allclose(result.corrections_mg[1:], expected[:3], rtol=1e-10)
    covariance = squares / dof * np.linalg.inv(design.T @ design)[:3, :3]
    assert_allclose(result.covariance_mg2[1:, 1:], covariance, rtol=1e-8)
    assert result["B"].dof == pytest.approx(dof)


def test_readings_that_are_not_the_stated_series_are_refused():
    job = with_settings(
        lettered(sequence("S", "ABCABC", range(6)), "ABC"), "readings", cycle="series"
    )
    with pytest.raises(masscal.InputError, match="do not make whole 'series' cycles"):
        masscal.calibrate(job)


def test_taring_before_each_cycle_is_not_taken_for_scatter():
    pattern = "ABBA" * 20
    signal = 0.05 * np.arange(80) + np.random.default_rng(3).normal(0, 0.001, 80)
    result = masscal.calibrate(lettered(sequence("S", pattern, signal - np.repeat(signal[::4], 4))))
    assert result.sequences[0].deviation_mg == pytest.approx(0.001, rel=0.25)
    assert result.sequences[0].dof == 80 - 20 - 2


def test_an_error_of_scale_multiplies_the_fitted_difference():
    result = masscal.calibrate(fault("shared-scale-error"))
    assert result["B"].correction_mg == pytest.approx(20, abs=1e-9)
    assert result["B"].u_mg == pytest.approx(np.sqrt(0.01**2 + 0.1**2 / 20 + 0.2**2))
    assert result.fit.chi2 == pytest.approx(20)
    again = masscal.calibrate(result.job, backend="reference")
    assert np.array_equal(again.covariance_mg2, result.covariance_mg2)


@pytest.mark.parametrize("route", ["per-sequence", "all-differences"])
@pytest.mark.parametrize("sensitivity_weight", [False, True])
def test_an_uncertain_scale_does_not_move_a_result_from_readings(sensitivity_weight, route):
    rng = np.random.default_rng(4)
    loads, levels = ["A", "B", "Bs", "As"], np.array([0, 20, 70, 50])
    if not sensitivity_weight:
        loads, levels = "ABBA", np.array([0, 20, 20, 0])
    readings = itertools.chain.from_iterable(
        sequence(f"S{at}", loads * 5, np.tile(levels, 5) + rng.normal(0, 0.1, 20))
        for at in range(6)
    )
    job = with_settings(lettered(tuple(readings)), "readings", route=route)

    def correction_mg(relative_u):
        weight = Weight("s", 50.0, "sensitivity", 0.0, 50 * relative_u)
        balances = (Balance("b", u_sensitivity=relative_u),)
        changed = replace(job, weights=(*job.weights, weight), balances=balances)
        return masscal.calibrate(changed)["B"].correction_mg

    assert correction_mg(0.02) == pytest.approx(correction_mg(0.0), abs=1e-6)


@pytest.mark.parametrize("correlation", [0, 1e-6, 0.3, 0.9, 1])
def test_degrees_of_freedom_follow_a_correlation_smoothly(correlation):
    """Against the scatter of the variance when the two u come from five correlated pairs."""
    job = replace(fault("tiny-correlation"), correlations=(Correlation("A", "C", correlation),))
    covariance = [[1, correlation], [correlation, 1]]
    pairs = np.random.default_rng(5).multivariate_normal([0, 0], covariance, (200_000, 5))
    # To first order, u(A + C)² moves by (1 + r) times the change of each variance.
    changes = (1 + correlation) * 0.02**2 * pairs.var(axis=1, ddof=1).sum(axis=1)
    found = masscal.calibrate(job)["B"]
    assert found.dof == pytest.approx(2 * found.u_mg**4 / changes.var(), rel=0.02)


def test_a_tiny_correlation_changes_nothing_unless_the_estimates_are_joint():
    job = fault("tiny-correlation")
    assert masscal.calibrate(job)["B"].dof == pytest.approx(8.02, abs=0.001)
    joint = with_settings(job, "model", correlated_dof="joint")
    assert masscal.calibrate(joint)["B"].dof == pytest.approx(4.01, abs=0.001)


def test_references_from_one_earlier_fit_share_its_degrees_of_freedom():
    readings = sequence("S", "ABC" * 3, np.random.default_rng(6).normal(0, 0.1, 9))
    earlier = masscal.calibrate(lettered(readings, "ABC"))
    weights = (Weight("B", 1e6, "reference"), Weight("C", 1e6, "reference"), Weight("D", 2e6))
    job = Job(weights, (Comparison(("D",), ("B", "C"), 0.0, 1e-9),))
    found = masscal.calibrate(masscal.calibration.with_references(job, earlier))["D"]
    assert found.dof == pytest.approx(9 - 4)
