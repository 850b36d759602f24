"""Validation as JCGM 101, clause 8, and JCGM 102, clause 8, have it.

The expected figures are those of JCGM 102, tables 3 to 7, for ten million trials.
"""

import json

import numpy as np
import pytest

import masscal
from masscal import InputError
from masscal import model as m
from masscal.montecarlo import MonteCarlo


def additive(third):
    return m.Model({"y1": m.normal("x1", 0, 1) + third, "y2": m.normal("x2", 0, 1) + third})


def polar(x1, r):
    x, y = m.multivariate_normal(["x1", "x2"], [x1, 0], 1e-4 * np.array([[1, r], [r, 1]]))
    return m.Model({"magnitude": m.hypot(x, y), "phase": m.arctan2(y, x)})


def assert_printed(found, printed, error, decimals=3):
    """Within the rounding of the printed figure, and the sampling errors of both runs."""
    assert (abs(found - np.array(printed)) <= 0.5 * 10**-decimals + 4 * error).all()


@pytest.mark.parametrize("accelerate", [False, True])
@pytest.mark.parametrize(
    ("third", "u", "r", "ellipsoid", "rectangle", "verdict"),
    [
        (m.normal("x3", 0, 1), 1.414, 0.5, 2.45, 2.21, "validated"),
        (m.rectangular("x3", 0, u=1), 1.414, 0.5, 2.38, 2.15, "rejected"),
        (m.rectangular("x3", 0, u=3), 3.162, 0.9, 2.28, 1.87, "rejected"),
    ],
)
def test_example_9_2(third, u, r, ellipsoid, rectangle, verdict, accelerate):
    result = masscal.monte_carlo(additive(third), 10**6, regions=True, accelerate=accelerate)
    assert_printed(result.mean, 0, result.mean_error)
    assert_printed(result.u, u, result.u_error)
    joint = result.validation.joint
    largest = joint.largest_eigenvalue
    assert (largest.gum, largest.limit) == (pytest.approx(1 + r), 0.05)
    assert_printed(largest.monte_carlo, 1 + r, largest.standard_error)
    for figure, gum, printed in (
        (joint.ellipsoid_factor, 2.45, ellipsoid),
        (joint.rectangle_factor, 2.24, rectangle),
    ):
        assert (round(figure.gum, 2), figure.limit, figure.verdict) == (gum, 0.05, verdict)
        assert_printed(figure.monte_carlo, printed, figure.standard_error, 2)
    assert (largest.verdict, joint.verdict) == ("validated", verdict)
    # Without a region, the estimates, u and the correlation are validated in every case.
    moments = masscal.monte_carlo(additive(third), validate=True, coverage=None).validation.joint
    assert (moments.verdict, moments.ellipsoid_factor) == ("validated", None)


@pytest.mark.parametrize(
    ("x1", "r", "gum_u", "mean", "u", "correlation"),
    [
        (0.001, 0, 10, (0.013, -0.001), (0.007, 1.744), 0),
        (0.01, 0, 1, (0.015, 0), (0.008, 1.117), 0),
        (0.1, 0, 0.1, (0.101, 0), (0.010, 0.101), 0),
        (0.001, 0.9, 10, (0.012, -0.556), (0.008, 1.599), -0.070),
        (0.01, 0.9, 1, (0.015, -0.343), (0.008, 0.903), 0.352),
        (0.1, 0.9, 0.1, (0.101, -0.009), (0.010, 0.102), 0.882),
    ],
)
def test_example_9_3(x1, r, gum_u, mean, u, correlation):
    result = masscal.monte_carlo(polar(x1, r), 2 * 10**6, coverage=None)
    gum, largest = result.validation, result.validation.joint.largest_eigenvalue
    assert [*gum.estimate, *gum.u, largest.gum] == pytest.approx([x1, 0, 0.01, gum_u, 1 + r])
    assert_printed(result.mean, mean, result.mean_error)
    assert_printed(result.u, u, result.u_error)
    assert_printed(result.correlation[0, 1], correlation, 1 / np.sqrt(result.trials))
    assert largest.monte_carlo == pytest.approx(1 + abs(result.correlation[0, 1]), rel=1e-8)
    assert (largest.verdict == "rejected") == (abs(abs(correlation) - r) > 0.05)
    # For x1 = 0.1 and r = 0 the magnitude's bias, u²/(2 x1), is at its tolerance.
    if (x1, r) != (0.1, 0):
        assert gum.joint.verdict == "rejected"


def test_the_largest_eigenvalue_and_its_error():
    random = np.random.default_rng(3)
    inputs = np.array([m.exponential(f"x{i}", 1) for i in range(8)])
    model = m.Model(dict(enumerate([*(random.normal(size=(6, 8)) @ inputs), 2.0])))
    runs = [masscal.monte_carlo(model, 20_000, seed, coverage=None) for seed in range(40)]
    figures = [run.validation.joint.largest_eigenvalue for run in runs]
    found = [figure.monte_carlo for figure in figures]
    assert found == pytest.approx([np.linalg.eigvalsh(run.correlation)[-1] for run in runs])
    assert 1 < np.mean([figure.standard_error for figure in figures]) / np.std(found) < 4


def test_many_independent_outputs_are_not_rejected():
    """Chance alone lifts their largest eigenvalue to (1 + √(n/N))², by Marchenko and Pastur."""
    model = m.Model({f"y{i}": m.normal(f"x{i}", 0, 1) for i in range(100)})
    joint = masscal.monte_carlo(model, 10**4, coverage=None).validation.joint
    largest = joint.largest_eigenvalue
    assert (largest.gum, largest.monte_carlo) == (pytest.approx(1), pytest.approx(1.21, abs=0.03))
    assert largest.monte_carlo - 1 < 2 * largest.standard_error
    assert joint.verdict == "undecided"


def test_one_varying_output_has_no_joint_validation():
    result = masscal.monte_carlo(m.Model({"y": m.normal("x", 0, 1), "k": 1}), 10**4, regions=True)
    assert result.validation.joint is None


def test_t_inputs_do_not_reject_a_region():
    y = m.multivariate_t(["a", "b", "c"], [0, 0, 0], np.eye(3), dof=8)
    joint = masscal.monte_carlo(m.Model(dict(enumerate(y))), 10**5, regions=True).validation.joint
    assert joint.ellipsoid_factor.monte_carlo > joint.ellipsoid_factor.gum + 0.1
    assert joint.verdict == "undecided"


def test_a_rejected_region_fails_the_check_and_is_stored():
    # Each output is nearly normal, but their difference is rectangular.
    x, small = m.normal("x", 0, 2), m.rectangular("small", 0, u=0.1)
    result = masscal.monte_carlo(m.Model({"a": x + small, "b": x - small}, unit="mg"), regions=True)
    assert result.validation.joint.ellipsoid_factor.verdict == "rejected"
    assert "for the coverage region" in result.failed_checks[0]
    stored = MonteCarlo.from_json(json.loads(json.dumps(result.to_json())))
    assert stored.validation.joint == result.validation.joint
    assert stored.failed_checks == result.failed_checks
    assert "ellipsoid" in str(stored)


def test_a_run_for_a_validation_goes_to_a_fifth_of_the_tolerance():
    model = m.Model({"y": m.normal("x", 0, 2)})
    usual, result = (masscal.monte_carlo(model, digits=2, validate=v) for v in (False, True))
    assert 0.008 < 2 * max(*result.symmetric.low_error, *result.symmetric.high_error) <= 0.05 / 5
    assert 15 < result.trials / usual.trials < 40
    assert (result.stable, result.validation.verdict) == (True, "validated")
    assert masscal.monte_carlo(model, validate=True).to_json() == result.to_json()
    short = masscal.monte_carlo(model, 10**5, validate=True)
    assert short.stable is False
    assert "a fifth of the tolerance" in short.warnings[0]
    with pytest.raises(InputError, match="validate must be"):
        masscal.monte_carlo(model, validate="yes")


def test_a_run_for_a_validation_waits_for_the_regions():
    model = additive(m.normal("x3", 0, 1))
    brief, result = (
        masscal.monte_carlo(model, validate=True, accelerate=True, regions=on)
        for on in (False, True)
    )
    assert result.trials > brief.trials
    assert 2 * result.regions.ellipsoid_factor_error <= 0.05 / 5
    assert 2 * result.regions.rectangle_factor_error <= 0.05 / 5
    assert result.validation.joint.verdict == "validated"


def test_the_flag_and_verification(run, examples, tmp_path):
    words = ("--validate", "--digits", "1", "--regions", "--output", tmp_path / "result.json")
    printed = run("calibrate", examples / "kilogram", *words)
    assert "a fifth of the tolerance" in " ".join(printed.stdout.split())
    assert run("verify", tmp_path / "result.json").exit_code == 0
