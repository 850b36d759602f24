"""Sides whose nominal masses differ, and the slips that look like them."""

from dataclasses import replace
from math import sqrt

import pytest
from jobs import fault, sequence, warning_with, with_row, with_settings

import masscal
from masscal import io
from masscal.job import Balance, Comparison, Job, Weight

GRAMS = (Weight("A", 1000.0, "reference", 0.01, 0.0), Weight("B", 1500.0))


@pytest.mark.parametrize("method", ["gauss-markov", "wls", "ols"])
def test_a_pound(method):
    result = masscal.calibrate(fault("pound"), method)
    assert result["1lb"].conventional.correction_mg == pytest.approx(1.83, abs=1e-9)
    assert sqrt(result["1lb"].budget_mg2["sensitivity"]) == pytest.approx(593.9e-4)
    assert not warning_with(result, "nominal masses")


def test_in_air_the_balance_measures_conventional_mass():
    weights = tuple(
        replace(weight, density_kg_m3=8000.0, u_density_kg_m3=0.0)
        for weight in fault("pound").weights
    )
    job = with_row(fault("pound"), "balances", 0, indicates="conventional")
    job = with_row(replace(job, weights=weights), "comparisons", 0, air_density_kg_m3=1.2)
    assert masscal.calibrate(job)["1lb"].correction_mg == pytest.approx(1.83, abs=1e-6)


@pytest.mark.parametrize("route", ["per-sequence", "all-differences"])
def test_readings(route):
    readings = sequence("S", "BAABBAAB", [500.11, 0, 0, 500.11, 500.09, 0, 0, 500.09])
    job = Job(GRAMS, readings=readings, balances=(Balance("AX", u_sensitivity=1e-4),))
    found = masscal.calibrate(with_settings(job, "readings", route=route))["B"]
    # The fit is repeated for an error of scale only if it moves a result by a thousandth of its u.
    assert found.correction_mg == pytest.approx(0.11, abs=1e-3 * found.u_mg)
    assert sqrt(found.budget_mg2["sensitivity"]) == pytest.approx(0.05001, rel=1e-3)


def test_a_sensitivity_weight_turns_divisions_into_mass():
    weights = (*GRAMS, Weight("s", 1000.0, "sensitivity", 0.0, 0.1))
    readings = sequence("S", ["A", "B", "Bs", "As"], [0, 50.01, 150.01, 100])
    balance = Balance("beam", accepted_reading_deviation_mg=0.01)
    result = masscal.calibrate(Job(weights, readings=readings, balances=(balance,)))
    assert result["B"].correction_mg == pytest.approx(0.11)
    assert not warning_with(result, "u sensitivity")


def test_the_sensitivity_is_asked_for():
    job = io.from_tables(
        weights={
            "name": ["A", "B"],
            "nominal [g]": [1, 1.5],
            "role": ["reference", "unknown"],
            "correction [mg]": [0, None],
            "u correction [mg]": [0, None],
        },
        comparisons=[{"plus": "B", "minus": "A", "difference [mg]": 500.1, "u difference [mg]": 1}],
    )
    assert job.warnings == ()
    assert warning_with(masscal.calibrate(job), "give it a 'u sensitivity'")


@pytest.mark.parametrize(
    "changes",
    [
        {"minus": ("200g", "200g*", "50g", "2g")},
        {"minus": ("200g", "200g*", "2g", "1g")},
        {"difference_mg": -593.9},
        {"difference_mg": 0.5939},
        # The 50 g is missing from the pan, and the 2 g only from the row.
        {"minus": ("200g", "200g*", "1g"), "difference_mg": 50593.9},
    ],
)
def test_a_slip_is_refused(changes):
    with pytest.raises(masscal.InputError, match=r"row 2.*sides differ.*should then be about"):
        masscal.calibrate(with_row(fault("pound"), "comparisons", 0, **changes))


def test_a_large_remainder_gets_a_warning():
    result = masscal.calibrate(with_row(fault("pound"), "comparisons", 0, difference_mg=793.9))
    assert warning_with(result, "should then be about 592.07 mg")


def test_an_odd_remainder_may_hide_in_the_correction():
    weights = Weight("A", 453590.0, "reference", 0.0, 0.0), Weight("B", 453592.37)
    result = masscal.calibrate(Job(weights, (Comparison(("B",), ("A",), -0.63, 0.1),)))
    assert result["B"].correction_mg == pytest.approx(-3.0)
    assert warning_with(result, "should then be about")


def test_a_light_weight_may_be_adjusted_in_conventional_mass():
    """This pound of aluminium shows as 453.592 37 g, although its mass is 134 mg more."""
    weights = (
        Weight("A", 453e3, "reference", 0.0, 0.1, density_kg_m3=8000.0),
        Weight("lb", 453_592.37, material="aluminium"),
    )
    row = Comparison(("lb",), ("A",), 592.37, 0.1, air_density_kg_m3=1.2)
    job = Job(weights, (row,), balances=(Balance("b", indicates="conventional"),))
    result = masscal.calibrate(job)
    assert result["lb"].conventional.correction_mg == pytest.approx(0.0, abs=1e-3)
    assert not warning_with(result, "should then be about")
    missed = masscal.calibrate(with_row(job, "comparisons", 0, difference_mg=692.37))
    assert warning_with(missed, "should then be about 592.37 mg")
