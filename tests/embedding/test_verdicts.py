"""A C caller gets the verdicts that Python shows."""

import re
from dataclasses import replace

import numpy as np
import pytest
from jobs import cenam, from_design, with_row, with_rows, with_settings
from scipy import stats

import masscal
from masscal.calibration.conformity import class_of

WITHOUT_PLACES = re.compile(r" \((\w+\[\d+\]|[^()]*, row \d+)\)")


def numbers(result, name):
    return [None if np.isnan(value) else value for value in result[name].flat]


def assert_checks(found, expected):
    assert numbers(found, "passed") == [expected.passed]
    for name in ("kind", "subject"):
        assert found.texts(f"tests.{name}") == [getattr(one, name) for one in expected.checks]
    for name in ("statistic", "limit", "passed"):
        assert numbers(found, f"tests.{name}") == [getattr(one, name) for one in expected.checks]


def test_the_kilogram_fails_its_chi_squared_test(c, examples):
    job = masscal.load(examples / "kilogram")
    found = c.make("calibrate", c.job(job), None)
    assert numbers(found, "passed") == [0]
    assert found["p_value"].item() == pytest.approx(stats.chi2.sf(found["chi2"].item(), 5))
    assert numbers(found, "coverage_factor") == [2] * 6
    np.testing.assert_array_equal(found["expanded_u_mg"], 2 * found["u_mg"])
    # C names the table and the row from 0, and Python names the file and its line.
    row = int(found["suspects"].flat[0])
    assert f"(comparisons[{row}])" in found.texts("tests.message")[0]
    assert f"comparisons.csv, row {row + 2})" in masscal.calibrate(job).checks[0].message


def unassessed():
    job = with_rows(cenam(), "comparisons", air_density_kg_m3=None, u_air_density_kg_m3=None)
    return with_settings(with_row(job, "weights", 1, accuracy_class="F1"), accuracy_class="E2")


@pytest.mark.parametrize("name", ["whole-set", "../tests/released/job-1", None])
def test_calibration(c, examples, name):
    job = masscal.load(examples / name) if name else unassessed()
    job = with_settings(job, coverage=0.99, significance=0.1)
    found, expected = c.make("calibrate", c.job(job), None), masscal.calibrate(job)
    assert_checks(found, expected)
    assert [WITHOUT_PLACES.sub("", text) for text in found.texts("tests.message")] == [
        WITHOUT_PLACES.sub("", check.message) for check in expected.checks
    ]
    factors = stats.t.ppf(0.995, found["effective_dof"])
    np.testing.assert_allclose(found["coverage_factor"], factors, rtol=1e-9)
    weights = expected.weights
    assert numbers(found, "expanded_u_mg") == [weight.expanded_u_mg for weight in weights]
    assert numbers(found, "conventional_expanded_u_mg") == [
        weight.conventional and weight.conventional.expanded_u_mg for weight in weights
    ]
    for part in ("mpe_mg", "uncertainty_met", "limits_met"):
        assert numbers(found, f"conformity.{part}") == [
            getattr(weight.conformity, part, None) for weight in weights
        ]
    classes = [class_of(job, weight) or "" for weight in job.weights]
    assert found.texts("conformity.accuracy_class") == classes


def test_a_budget_has_its_coverage_factor(c):
    job = with_rows(from_design([1e6] * 2, [[-1, 1]], [0.3], 0.01), "comparisons", dof=4.0)
    calibration = c.make("calibrate", c.job(with_settings(job, coverage=0.95)), None)
    budget = c.make("budget", calibration, 2, np.array([-1.0, 1.0]), None)
    # GUM, table G.2.
    assert budget["coverage_factor"].item() == pytest.approx(2.78, abs=0.005)
    assert budget["expanded_u_mg"].item() == pytest.approx(0.0278, abs=0.00005)


def test_aerostatic_weighing_with_a_blunder(c, examples):
    job = masscal.load(examples / "aerostatic")
    job = with_row(job, "comparisons", 4, difference_mg=job.comparisons[4].difference_mg + 0.01)
    found = c.make("aerostatic", c.job(job), None)
    assert_checks(found, masscal.aerostatic(job))
    assert (numbers(found, "passed"), numbers(found, "suspects")) == ([0], [4])


@pytest.mark.parametrize("rescale", [False, True])
def test_a_curve_with_a_blunder(c, rescale):
    x = np.arange(9.0)
    y, options = 2 * x + (x == 5), {"u_y": 0.1, "rescale": rescale}
    found = c.make("curve", 9, x, y, 1, options)
    assert_checks(found, masscal.fit_curve(x, y, **options))
    assert numbers(found, "suspects") == ([] if rescale else [5])


def rectangular_reference():
    """Its interval is much shorter than that of a normal distribution."""
    job = from_design([1e6] * 2, [[-1, 1]], [0.3], 0.001, {0: (0.0, 0.05)})
    return replace(job, distributions=(masscal.job.InputDistribution("reference", "rectangular"),))


@pytest.mark.parametrize(
    ("make_job", "trials", "verdict"),
    [
        (cenam, 400_000, "validated"),
        (cenam, 500, "undecided"),
        (rectangular_reference, 20_000, "rejected"),
    ],
)
def test_monte_carlo_validates_at_the_coverage_of_the_job(c, make_job, trials, verdict):
    job = with_settings(make_job(), coverage=0.9)
    found = c.make("monte_carlo", c.make("calibrate", c.job(job), None), trials, 1, None, None)
    expected = masscal.monte_carlo(job, trials, 1)
    assert found["coverage"].item() == expected.coverage == 0.9
    assert found.texts("validation.verdicts") == list(expected.validation.verdicts)
    assert expected.validation.verdict == verdict
    assert numbers(found, "validation.difference") == expected.validation.difference.tolist()
    certified = [weight.expanded_u_mg for weight in masscal.calibrate(job).weights]
    assert numbers(found, "validation.expanded") == pytest.approx(certified, rel=1e-12)
    assert_checks(found, expected)
