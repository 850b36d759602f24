"""Process control, conformity, and what is asked of a result."""

import csv
import pickle
from dataclasses import replace

import numpy as np
import pytest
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
from numpy.testing import assert_allclose
from scipy import stats

import masscal
from masscal.calibration import maximum_permissible_error_mg, with_references
from masscal.job import Balance, Combination, Comparison, Job, Weight

NOMINALS = [1e6, 5e5, 2e5, 2e5, 1e5, 1e5]
DESIGN = design_of(cenam())


def check(result, kind):
    (found,) = (one for one in result.checks if one.kind == kind)
    return found


@pytest.mark.parametrize("row", range(4, 10))
def test_a_blunder_is_named(row):
    y = np.random.default_rng(0).normal(0, 0.005, 10) + 0.2 * np.eye(10)[row]
    result = masscal.calibrate(from_design(NOMINALS, DESIGN, y, 0.01))
    assert result.residuals[row].name in result.fit.suspects
    assert result.fit.p_value == pytest.approx(stats.chi2.sf(result.fit.chi2, 5))
    others = np.arange(10) != row
    without = masscal.calibrate(from_design(NOMINALS, DESIGN[others], y[others], 0.01))
    assert result.residuals[row].normalised ** 2 == pytest.approx(
        result.fit.chi2 - without.fit.chi2
    )


def test_rows_of_one_loop_are_all_suspects():
    job = from_design(
        [1e3] * 3, [[1, -1, 0], [0, 1, -1], [1, 0, -1]], [0, 0, 1], [0.01, 0.02, 0.03]
    )
    result = masscal.calibrate(job)
    assert len(result.fit.suspects) == 3
    assert "cannot tell apart" in result.warnings[0]


def test_a_job_without_redundancy_says_so():
    result = masscal.calibrate(from_design([1e3] * 2, [[-1, 1]], [0.3], 0.01))
    assert (result.fit.dof, result.fit.passed, result.checks) == (0, None, ())
    assert "blunder would go unnoticed" in result.warnings[0]


@pytest.mark.parametrize(("accepted", "passed"), [(0.012, True), (0.003, False)])
def test_f_test_of_the_scheme(accepted, passed):
    y = np.random.default_rng(0).normal(0, 0.01, 10)
    balance = Balance("b", accepted_deviation_mg=accepted, accepted_dof=30.0)
    result = masscal.calibrate(from_design(NOMINALS, DESIGN, y, None, balances=(balance,)))
    found = check(result, "f")
    assert found.statistic == pytest.approx(
        np.linalg.lstsq(DESIGN[:, 1:], y)[1][0] / 5 / accepted**2
    )
    # The F test has one of the four parts of the significance.
    assert (found.limit, found.passed) == (pytest.approx(stats.f.isf(0.05 / 4, 5, 30)), passed)
    assert result["w1"].dof == pytest.approx(30)


def test_f_test_of_a_sequence():
    readings = sequence("s", "ABBA" * 3, np.random.default_rng(0).normal(0, 0.01, 12))
    result = masscal.calibrate(lettered(readings, balances=(Balance("b", None, 0.002),)))
    found = check(result, "f")
    assert found.statistic == pytest.approx((result.sequences[0].own_deviation_mg / 0.002) ** 2)
    assert (found.limit, found.passed) == (pytest.approx(stats.chi2.isf(0.05, 9) / 9), False)


def test_check_standards():
    job = from_design([1e6] * 2, [[-1, 1]], [0.35], 0.01, {0: (0.0, 0.04)})
    accepted = masscal.calibrate(with_row(job, "weights", 1, role="check", correction_mg=0.30))
    assert accepted["w1"].correction_mg == pytest.approx(0.35)
    assert (check(accepted, "t").statistic, check(accepted, "t").passed) == (
        pytest.approx(5),
        False,
    )
    assert check(accepted, "en").statistic == pytest.approx(0.05 / 2 / np.hypot(0.01, 0.04))

    job = with_row(accepted.job, "weights", 1, u_correction_mg=0.03)
    correlated = replace(job, correlations=(masscal.job.Correlation("w0", "w1", 0.9),))
    u = np.sqrt(0.01**2 + 0.04**2 + 0.03**2 - 2 * 0.9 * 0.04 * 0.03)
    found = check(masscal.calibrate(correlated), "en")
    assert (found.statistic, found.passed) == (pytest.approx(0.05 / 2 / u), False)


def test_a_difference_of_references_as_check_standard():
    rows = (
        Combination(("w0", "w1"), (), "reference", 0.8, 0.0),
        Combination(("w0",), ("w1",), "check", -0.35),
    )
    design = [[1, -1, 0], [1, 0, -1], [0, 1, -1]]
    job = from_design([1e6] * 3, design, [-0.38, -1.59, -1.21], 0.03, {}, combinations=rows)
    result = masscal.calibrate(job)
    assert check(result, "t").statistic == pytest.approx(-0.03 / (0.03 * np.sqrt(2 / 3)))
    assert [(one.name, one.u_mg == 0) for one in result.combinations] == [
        ("w0 + w1", True),
        ("w0 - w1", False),
    ]


def test_effective_degrees_of_freedom_agree_with_gtc():
    gtc = pytest.importorskip("GTC")
    job = from_design([1e6] * 2, [[-1, 1], [-1, 1]], [0.3, 0.32], [0.01, 0.02], {0: (0.0, 0.005)})
    job = with_row(with_rows(job, "comparisons", dof=2.0), "weights", 0, dof=12.0)
    mass = gtc.ureal(0, 0.005, 12) + 0.8 * gtc.ureal(0.3, 0.01, 2) + 0.2 * gtc.ureal(0.32, 0.02, 2)
    found = masscal.calibrate(with_settings(job, coverage=0.99))["w1"]
    assert found.dof == pytest.approx(mass.df)
    assert found.expanded_u_mg == pytest.approx(mass.u * stats.t.ppf(0.995, mass.df))


def test_maximum_permissible_errors(shared):
    with shared("data/oiml-r111/mpe_mg.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 30
    for row in rows:
        nominal = float(row.pop("nominal_mg"))
        for accuracy_class, printed in row.items():
            assert maximum_permissible_error_mg(nominal, accuracy_class) == (
                float(printed) if printed else None
            )


@pytest.mark.parametrize(
    ("difference", "u", "verdict"),
    [(0.33, 0.08, (True, True)), (-0.35, 0.08, (True, False)), (0.0, 0.09, (False, True))],
)
def test_conformity_with_a_class(difference, u, verdict):
    job = from_design([1e6] * 2, [[-1, 1]], [difference], u)
    job = with_settings(job, "air", buoyancy="corrected")
    result = masscal.calibrate(with_settings(job, accuracy_class="E1"))
    found = result["w1"].conformity
    assert (found.mpe_mg, found.uncertainty_met, found.limits_met) == (0.5, *verdict)
    assert (result.passed, found.conforms) == (found.uncertainty_met, all(verdict))
    assert result["w0"].conformity is None


def test_a_class_that_cannot_be_assessed_is_a_failed_check():
    job = with_settings(from_design([25e3] * 2, [[-1, 1]], [0.0], 0.001), accuracy_class="F1")
    assert "no such nominal mass" in check(masscal.calibrate(job), "class").message
    job = with_rows(cenam(), "comparisons", air_density_kg_m3=None, u_air_density_kg_m3=None)
    result = masscal.calibrate(with_settings(job, accuracy_class="E2"))
    assert result["500g"].conventional is None
    assert any("needs its volume and the air density" in text for text in result.warnings)
    assert any("no buoyancy correction" in text for text in result.warnings)


def test_a_chain_of_two_jobs_equals_one_fit():
    """In steady air; in changing air one fit also learns a little of the volumes themselves."""
    air = {"air_density_kg_m3": 1.18, "u_air_density_kg_m3": 0.0}
    first = with_rows(cenam(), "comparisons", air_density_kg_m3=0.96)
    new = Weight("300g", 3e5, volume_cm3=37.5, u_volume_cm3=0.002)
    comparison = Comparison(("300g",), ("200g", "100g*"), 0.21, 0.004, **air)
    whole = masscal.calibrate(
        replace(first, weights=(*first.weights, new), comparisons=(*first.comparisons, comparison))
    )
    second = Job(
        (Weight("200g", 2e5, "reference"), Weight("100g*", 1e5, "reference"), new), (comparison,)
    )
    chained = masscal.calibrate(with_references(second, masscal.calibrate(first)))
    order = [2, 5, 6]
    assert_allclose(chained.corrections_mg, whole.corrections_mg[order], atol=1e-12)
    assert_allclose(chained.covariance_mg2, whole.covariance_mg2[np.ix_(order, order)], rtol=1e-9)
    # The references' volume errors cancel, which their bare uncertainties would not show.
    assert chained["300g"].u_mg < chained["200g"].u_mg


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        (Weight("x", 2e5, "reference"), "no reference has the name"),
        (Weight("200g", 2e5, "reference", 0.1, 0.1), "has a correction here"),
        (Weight("200g", 1e5, "reference"), "another nominal mass"),
        (Weight("200g", 2e5, "reference", volume_cm3=25.0), "rests on 24.983"),
    ],
)
def test_references_that_contradict_the_earlier_result(weight, message):
    with pytest.raises(masscal.InputError, match=message):
        with_references(Job((weight,)), masscal.calibrate(cenam()))


def test_combinations_and_contributions():
    result = masscal.calibrate(cenam())
    rows = np.array([[0, 1, 1, 0, -1, 0], [0, 0, 0.5, 0.5, 0, 0]])
    specs = ["500g + 200g − 100g", {"200g": 0.5, "200g*": 0.5}]
    covariance = result.combination_covariance_mg2(specs)
    assert_allclose(covariance, rows @ result.covariance_mg2 @ rows.T)
    found = [result.combination(spec) for spec in specs]
    assert_allclose([one.correction_mg for one in found], rows @ result.corrections_mg)
    assert_allclose([one.u_mg**2 for one in found], np.diag(covariance))
    assert found[0].nominal_mg == 6e5
    lines = result.contributions("500g")
    assert (lines[0].input, lines[0].sensitivity) == (
        "volume of 500g",
        pytest.approx(0.9614, abs=1e-3),
    )
    assert np.linalg.norm([line.contribution_mg for line in lines]) == pytest.approx(
        result["500g"].u_mg
    )


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("500g + 50g", "unknown weight '50g'"),
        ("500g + 500g", "repeated"),
        ({"500g": np.nan}, "finite"),
        ([1, 2], "text such as"),
    ],
)
def test_bad_combinations(spec, message):
    with pytest.raises(masscal.InputError, match=message):
        masscal.calibrate(cenam()).combination(spec)


def test_a_result_pickles_and_cannot_be_changed():
    result = masscal.calibrate(cenam())
    copy = pickle.loads(pickle.dumps(result))
    assert repr(copy) == repr(result)
    assert copy.combination("500g + 200g") == result.combination("500g + 200g")
    with pytest.raises(ValueError, match="read-only"):
        copy.covariance_mg2[0, 0] = 0
    with pytest.raises(masscal.MasscalError, match="does not follow from the job"):
        replace(result, job=with_row(result.job, "comparisons", 0, difference_mg=1.0)).model  # noqa: B018
