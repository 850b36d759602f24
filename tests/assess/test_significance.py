"""The significance is that of the job as a whole, also where variances are estimates."""

from dataclasses import replace

import numpy as np
import pytest
from alarm_study import SETTINGS, false_alarms, power
from jobs import (
    cenam,
    design_of,
    from_design,
    lettered,
    sequence,
    with_row,
    with_rows,
    with_settings,
)
from laboratory import Blunder
from scipy import stats

import masscal
from masscal.job import Balance


def check(result, kind):
    (found,) = (one for one in result.checks if one.kind == kind)
    return found


def repeated(differences, u):
    return from_design([1e6] * 2, [[-1, 1]] * len(differences), differences, u)


def test_the_kinds_of_test_share_the_significance():
    job = repeated([0.1, 0.2, 0.3, 0.1], 0.1)
    result = masscal.calibrate(job)
    assert check(result, "chi-squared").limit == pytest.approx(stats.chi2.isf(0.05 / 3, 3))
    assert check(result, "residual").limit == pytest.approx(stats.norm.isf(0.05 * 2 / 3 / 4 / 2))
    job = with_row(job, "weights", 1, role="check", correction_mg=0.2, u_correction_mg=0.1)
    assert check(masscal.calibrate(job), "t").limit == pytest.approx(stats.norm.isf(0.05 / 4 / 2))
    separate = masscal.calibrate(with_settings(job, significance_of="each-test"))
    assert check(separate, "chi-squared").limit == pytest.approx(stats.chi2.isf(0.05, 3))


def test_one_pooled_deviation_gives_the_analysis_of_variance():
    rng = np.random.default_rng(4)
    readings = [sequence(f"s{at}", "ABBA" * 2, rng.normal(0, 0.01, 8)) for at in range(4)]
    result = masscal.calibrate(lettered(sum(readings, ())))
    # Each sequence has eight readings, less two loads and a drift.
    assert result.fit.p_value == pytest.approx(stats.f.sf(result.fit.chi2 / 3, 3, 4 * 5))
    assert check(result, "residual").limit == pytest.approx(stats.t.isf(0.05 / 3 / 4, 4 * 5))


def test_two_estimated_uncertainties_give_students_test():
    job = with_rows(repeated([0.0, 0.5], 0.1), "comparisons", dof=3.0)
    result = masscal.calibrate(job)
    assert check(result, "residual").limit == pytest.approx(stats.t.isf(0.025, 6))
    assert result.fit.p_value == pytest.approx(2 * stats.t.sf(0.5 / np.sqrt(0.02), 6))


def test_a_blunder_cannot_hide_in_the_variance_factor():
    design = design_of(cenam())
    y = np.random.default_rng(1).normal(0, 0.01, 10) + 0.2 * np.eye(10)[6]
    job = from_design([1e6, 5e5, 2e5, 2e5, 1e5, 1e5], design, y, None)
    result = masscal.calibrate(with_settings(job, "model", variance_factor="estimated"))
    assert (result.passed, result.fit.suspects) == (False, (result.residuals[6].name,))
    others = np.linalg.lstsq(np.delete(design[:, 1:], 6, 0), np.delete(y, 6))[1][0] / 4
    limit = np.sqrt(others / result.fit.variance_factor) * stats.t.isf(0.05 / 3 / 10, 4)
    assert check(result, "residual").limit == pytest.approx(limit)


def test_an_en_number_just_above_1_is_only_a_finding():
    job = repeated([0.22, 0.22], 0.1 * np.sqrt(2))
    job = with_row(job, "weights", 1, role="check", correction_mg=0.0)
    result = masscal.calibrate(job)
    assert (result.passed, check(result, "en").passed) == (True, False)
    assert "En = 1.10" in result.warnings[0]
    assert not masscal.calibrate(with_row(job, "weights", 1, correction_mg=-0.1)).passed


def test_readings_that_flicker_by_one_step_pass_the_f_test():
    job = lettered(
        sequence("s", "ABBA" * 10, np.random.default_rng(0).integers(0, 2, 40)),
        balances=(Balance("b", 1.0, 0.3),),
    )
    assert masscal.calibrate(job).passed
    assert not masscal.calibrate(replace(job, balances=(Balance("b", None, 0.3),))).passed


@pytest.mark.parametrize(("rows", "dof"), [(3, 2), (10, 2), (30, 4)])
def test_differences_with_few_degrees_of_freedom_fail_rarely(rows, dof):
    rng, failures = np.random.default_rng(rows), 0
    for _ in range(200):
        job = repeated(rng.normal(0, 1, rows), np.sqrt(rng.chisquare(dof, rows) / dof))
        failures += not masscal.calibrate(with_rows(job, "comparisons", dof=float(dof))).passed
    assert failures <= 0.07 * 200


@pytest.mark.parametrize("name", ["One decade", "Three decades, one cycle"])
def test_sound_jobs_rarely_fail_and_blunders_are_named(name):
    assert false_alarms(SETTINGS[name], 100) <= 0.07
    assert min(power(SETTINGS[name], 40)) >= 0.9


def test_a_blunder_of_ten_times_the_rounding_of_a_difference_is_named():
    setting = SETTINGS["One decade, coarse balance, ten cycles"]
    assert power(setting, 40, Blunder("steps", 10 / np.sqrt(6))) == (1, 1)


def test_separate_tests_fail_many_sound_jobs():
    def separate(job):
        return with_settings(job, significance_of="each-test")

    assert false_alarms(SETTINGS["Three decades, one cycle"], 30, separate) > 0.3
