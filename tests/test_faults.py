"""The jobs whose uncertainty or verdict release 0.1.0 got wrong, run from their files.

Each right value was calculated by hand. Other tests cover the whole kind of each fault.
"""

import json
from pathlib import Path

import pytest
from jobs import EXAMPLES

import masscal

FAULTS = Path(__file__).with_name("faults")


@pytest.fixture
def calibrated(run):
    def result_of(name, *flags):
        outcome = run("calibrate", FAULTS / name, "--json", *flags)
        return masscal.Calibration.from_json(json.loads(outcome.stdout))

    return result_of


def says(result, *words):
    return any(all(word in text for word in words) for text in result.warnings)


def test_resolution(calibrated):
    found = calibrated("resolution")["B"]
    assert found.expanded_u_mg >= 2 * (100**2 / 6 + 15**2) ** 0.5 > 86.9
    assert not found.conformity.conforms


def test_no_air(calibrated):
    found = calibrated("no-air")["B"]
    assert (round(found.expanded_u_mg, 1), found.conformity.conforms) == (1.3, False)


def test_reference_sum(calibrated):
    result = calibrated("reference-sum")
    assert result["20kg"].expanded_u_mg == pytest.approx(10.2, abs=0.01)
    assert says(result, "is 10.2 mg", "would be 5.5 mg")


def test_class_and_coverage(calibrated):
    verdict = calibrated("class-and-coverage")["B"].conformity
    assert (verdict.certified_u_mg, verdict.conforms) == (2.0, False)


@pytest.mark.parametrize(
    ("name", "right"), [("few-degrees-of-freedom", 0.064), ("few-readings", 0.091)]
)
def test_monte_carlo_with_few_degrees_of_freedom(calibrated, name, right):
    flags = "--monte-carlo", 10**6, "--seed", 0, "--coverage", 0.95
    interval = calibrated(name, *flags).monte_carlo.symmetric
    assert (interval.high - interval.low)[-1] / 2 == pytest.approx(right, abs=7e-4)


def test_tiny_correlation(calibrated):
    assert calibrated("tiny-correlation")["B"].dof == pytest.approx(8.02, abs=0.005)


def test_shared_scale_error(calibrated):
    assert calibrated("shared-scale-error")["B"].correction_mg == pytest.approx(20.0, abs=1e-6)


def test_platinum_and_steel(calibrated):
    result = calibrated("platinum-and-steel")
    assert result["steel"].correction_mg == pytest.approx(-0.014, abs=5e-5)
    assert says(result, "'indicates'", "0.0140 mg higher")


def test_reference_density_twice(calibrated):
    assert says(calibrated("reference-density-twice"), "'calibration air density'", "0.11 mg")


def test_out_of_tolerance(calibrated):
    result = calibrated("out-of-tolerance", "--strict")
    assert (result.passed, result["B"].conformity.conforms) == (True, False)


@pytest.mark.parametrize(
    ("name", "slope", "chi2", "has_rival"),
    [("line-local-minimum", 1.344, 2.144, True), ("line-no-convergence", 3.059, 2.876, False)],
)
def test_lines(run, name, slope, chi2, has_rival):
    found = json.loads(run("curve", FAULTS / name / "points.csv", "--json").stdout)
    assert (found["coefficients"][1], found["chi2"]) == pytest.approx((slope, chi2), abs=5e-4)
    assert any("almost as well" in text for text in found["warnings"]) == has_rival


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("routine", ["does not conform", "assumed to be 7950", "No comparison is checked"]),
        ("substitution", []),
        ("substitution-m3003", ["No comparison is checked"]),
        ("whole-set", []),
    ],
)
def test_a_sound_example_has_no_needless_warning(name, expected):
    found = masscal.calibrate(masscal.load(EXAMPLES / name)).warnings
    assert all(words in text for words, text in zip(expected, found, strict=True))
