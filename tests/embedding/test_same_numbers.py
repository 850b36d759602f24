"""libmasscal gives the bits of the Python package."""

import dataclasses
import datetime
import re
import typing
from pathlib import Path

import numpy as np
import pytest
from c_library import PYTHON_ONLY, CError
from jobs import cenam, with_row, with_rows, with_settings

import masscal
from masscal import _core, regression, schemes
from masscal.calibration import METHODS
from masscal.job import Combination, Correlation, InputDistribution, Job, Settings

MANUAL = Path(__file__).resolve().parents[2] / "docs/embedding.md"


def assert_same(found, expected):
    expected = np.array(expected, float)
    np.testing.assert_array_equal(found, expected.reshape(found.shape), strict=True)
    assert expected.ndim < 2 or expected.shape == found.shape


def assert_fields(result, expected, *names):
    for name in names:
        assert_same(result[name], getattr(expected, name))
    manual = MANUAL.read_text("utf-8")
    for name in result.texts("fields"):
        assert re.search(rf"`(\w+\.)?{name.rpartition('.')[2]}`", manual), name


def test_versions(c):
    info = c.make("info")
    assert info.texts("version") == [c.raw.masscal_version().decode()] == [_core.version()]
    assert info.texts("available_kernels") == _core.available_kernels()


def test_least_squares_and_its_updates(c):
    random = np.random.default_rng(1)
    design, factor, root = (random.normal(size=(11, width)) for width in (6, 2, 11))
    observations, row = random.normal(size=11), random.normal(size=6)
    covariance = root @ root.T + np.eye(11)

    estimate, estimate_covariance = np.empty(6), np.empty((6, 6))
    inputs = (11, 6, design, observations)
    c.call("least_squares", *inputs, covariance, estimate, estimate_covariance, None, None)
    expected = masscal.least_squares(design, observations, covariance)
    assert_same(estimate, expected.estimate)
    assert_same(estimate_covariance, expected.covariance)

    options = {
        "factor": factor,
        "restraints": design[:2] + 1,
        "restraint_values": [1, 2],
        "rescale": True,
    }
    fit = c.make("fit", *inputs, {"covariance": covariance, **options})
    expected = masscal.least_squares(design, observations, covariance, **options)
    for found, wanted in [
        (fit, expected),
        (c.make("fit_drop", fit, 3), expected.drop(3)),
        (c.make("fit_with_variance", fit, 2, 40.0), expected.with_variance(2, 40.0)),
        (
            c.make("fit_add", fit, 6, row, 0.3, 2.0, {"factor": [1, 2]}),
            expected.add(row, 0.3, 2.0, factor=[1, 2]),
        ),
    ]:
        assert_fields(found, wanted, "estimate", "u", "covariance", "chi2", "dof", "residuals")
        assert_fields(found, wanted, "variance_factor", "multipliers", "gain", "restraint_gain")
        assert_same(found["leave_one_out.normalised"], wanted.leave_one_out().normalised)


def test_air_density(c):
    density = np.empty(1)
    c.call("air_density", 20.0, 101325.0, 50.0, None, density, None)
    assert density[0] == masscal.air_density(20, 101325, 50)
    options = {"co2_ppm": 450, "formula": "cipm-81/91"}
    c.call("air_density", 21.0, 9e4, 8.0, {"moisture": "dew-point", **options}, density, None)
    assert density[0] == masscal.air_density(21, 9e4, dew_point_c=8, **options)


def elaborate_job():
    job = with_rows(cenam(), "weights", height_mm=11.0, u_height_mm=1.0)
    job = with_row(
        job,
        "weights",
        0,
        calibrated=datetime.date(1999, 11, 30),
        drift_mg_per_year=0.002,
        u_drift_mg_per_year=0.001,
        height_mm=19.0,
        dof=12.0,
    )
    job = with_row(job, "weights", 3, role="check", correction_mg=0.01, u_correction_mg=0.02)
    job = with_settings(job, date=datetime.date(2024, 3, 1))
    job = with_settings(job, "air", density_errors="shared")
    job = with_settings(job, "model", convection=2e-8, convection_common_to="weight")
    return dataclasses.replace(
        job,
        combinations=(Combination(("500g", "200g"), ("100g",)),),
        correlations=(Correlation("volume of 500g", "volume of 200g", 0.4),),
        distributions=(InputDistribution("volume of 100g", "trapezoidal", 0.3),),
    )


def assert_calibration(c, job, method="gauss-markov"):
    found = c.make("calibrate", c.job(job), {"method": method})
    expected = masscal.calibrate(job, method)
    assert_fields(found, expected, "corrections_mg", "u_mg", "covariance_mg2")
    assert_fields(found, expected.fit, "chi2", "dof", "condition_holds")
    assert_same(found["conventional_covariance_mg2"], expected.conventional_covariance_mg2)
    assert_same(
        found["conventional_corrections_mg"],
        [w.conventional.correction_mg for w in expected.weights],
    )
    for name in ("observed_mg", "u_mg", "residual_mg", "normalised"):
        assert_same(found[f"residuals.{name}"], [getattr(r, name) for r in expected.residuals])
    assert len(found.texts("residuals.table")) == len(expected.residuals)
    assert tuple(found.texts("names")) == expected.names
    return found, expected


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("make_job", [cenam, elaborate_job])
def test_calibration_and_budget(c, make_job, method):
    found, expected = assert_calibration(c, make_job(), method)
    budget = c.make("budget", found, 6, np.array([0.0, 1, 1, 0, -1, 0]), None)
    combination = expected.combination("500g + 200g - 100g")
    assert_same(np.sqrt(budget["variance_mg2"]), combination.u_mg)
    assert_fields(budget, combination, "dof")
    lines = dict(
        zip(budget.texts("sources.name"), budget["sources.variance_mg2"].flat, strict=True)
    )
    lines["correlation"] = budget["variance_between_sources_mg2"].item()
    assert combination.budget_mg2.items() <= lines.items()


@pytest.mark.parametrize(
    ("section", "changes"),
    [
        ("model", {}),
        ("model", {"between_sequence": "estimated", "convection": 1e-8}),
        ("air", {"formula": "cipm-81/91", "u_formula": 1e-4, "co2_ppm": 500.0, "u_co2_ppm": 50.0}),
        ("readings", {"route": "all-differences", "repeatability": "accepted"}),
        ("readings", {"scatter": "cycles", "repeatability": "sequence"}),
    ],
)
def test_readings(c, examples, section, changes):
    job = masscal.load(examples / "whole-set")
    assert_calibration(c, with_settings(job, section, **changes))


def test_a_weight_without_a_volume_has_no_conventional_mass(c):
    job = with_rows(cenam(), "comparisons", air_density_kg_m3=None, u_air_density_kg_m3=None)
    job = with_row(job, "weights", 2, volume_cm3=None, u_volume_cm3=None)
    found = c.make("calibrate", c.job(job), None)
    expected = [w.conventional and w.conventional.u_mg for w in masscal.calibrate(job).weights]
    assert_same(found["conventional_u_mg"], expected)


def literal_choices(kind):
    if typing.get_origin(kind) is typing.Literal:
        return list(typing.get_args(kind))
    return [choice for part in typing.get_args(kind) for choice in literal_choices(part)]


def columns_of(record_type, prefix=""):
    for name, kind in typing.get_type_hints(record_type).items():
        if name in PYTHON_ONLY:
            continue
        if dataclasses.is_dataclass(kind):
            yield from columns_of(kind, f"{name}.")
        else:
            yield prefix + name, literal_choices(kind)


def test_a_job_has_the_columns_and_choices_of_python(c):
    hints = typing.get_type_hints(Job)
    tables = {f.name: typing.get_args(hints[f.name]) for f in dataclasses.fields(Job) if f.compare}
    job = c.make("job_new", kind="job")

    def offered(table, column):
        with pytest.raises(CError, match="choose from") as refusal:
            c.set_cell(job, table, 0, column, "?")
        return str(refusal.value).partition("choose from ")[2].split(", ")

    assert offered("?", "?") == list(tables)
    for table, (record_type, *_) in {**tables, "settings": [Settings]}.items():
        columns = dict(columns_of(record_type))
        assert sorted(offered(table, "?")) == sorted(columns)
        for column, choices in columns.items():
            assert not choices or offered(table, column) == choices


@pytest.mark.parametrize("coverage", [0.9, None])
def test_monte_carlo(c, coverage):
    job, seed = elaborate_job(), 2**64 - 5
    calibration = c.make("calibrate", c.job(job), None)
    found = c.make("monte_carlo", calibration, 30001, seed, {"coverage": coverage or 0}, None)
    expected = masscal.monte_carlo(job, 30001, seed, coverage=coverage)
    assert_fields(found, expected, "mean", "u", "covariance", "covariance_error", "stream_version")
    for kind in ("symmetric", "shortest"):
        for end in ("low", "high"):
            assert_same(found[f"{kind}.{end}"], getattr(getattr(expected, kind), end, []))


@pytest.mark.parametrize("accelerate", [False, True])
def test_an_adaptive_run(c, accelerate):
    job, digits = elaborate_job(), 1 + accelerate
    calibration = c.make("calibrate", c.job(job), None)
    options = {"accelerate": int(accelerate), "digits": digits}
    found = c.make("monte_carlo", calibration, 10**6, 7, options, None)
    expected = masscal.monte_carlo(job, 10**6, 7, digits=digits, accelerate=accelerate)
    assert expected.trials < 10**6
    assert_fields(found, expected, "trials", "stable", "mean", "mean_error", "covariance")
    for end in ("low", "high", "low_error", "high_error"):
        assert_same(found[f"symmetric.{end}"], getattr(expected.symmetric, end))
    assert_same(found["shortest.low"], expected.shortest.low)
    assert_same(found["validation.expanded"], expected.validation.expanded)
    assert_same(found["acceleration.intervals"], getattr(expected.acceleration, "intervals", []))
    assert tuple(found.texts("validation.verdicts")) == expected.validation.verdicts


def test_a_run_for_a_validation(c):
    job, options = elaborate_job(), {"accelerate": True, "validate": True}
    found = c.make("monte_carlo", c.make("calibrate", c.job(job), None), 10**6, 7, options, None)
    expected = masscal.monte_carlo(job, 10**6, 7, **options)
    assert_fields(found, expected, "trials", "stable", "covariance")
    joint = expected.validation.joint
    for name in ("gum", "monte_carlo", "standard_error", "limit"):
        number = found[f"validation.joint.largest_eigenvalue.{name}"]
        assert_same(number, getattr(joint.largest_eigenvalue, name))
    assert list(found.texts("validation.joint.verdict")) == [joint.verdict]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"loss": "relative", "max_on_pan": 4, "references": [1]},
        {"loss": "worst", "robust": True, "forbidden": [[0, 0, -1, 1, 0, 0]]},
        {"loss": "determinant", "required": [[0, 0, 0, 0, -1, 1]] * 2, "max_repeats": 2},
        {"references": [2, 3], "restraint": True},
    ],
)
def test_schemes(c, options):
    nominal_g = np.array([1000.0, 500, 200, 200, 100, 100])
    ranges = [
        schemes.LoadRange(0.002, between_sequence_mg=0.001, capacity_g=200),
        schemes.LoadRange(0.005),
    ]
    model = {"readings": 5, "convection": 1e-8}
    variance = schemes.VarianceModel(ranges, **model)
    problem = schemes.Problem(nominal_g, weighings=9, variance=variance, **options)
    options = {"balances": [[200, 0.002, 0.001], [np.inf, 0.005, 0]], **model, **options}

    found = c.make("scheme_design", 6, nominal_g, 9, options, None)
    expected = schemes.design(problem)
    assert_fields(found, expected, "proved_optimal", "lower_bound")
    assert_same(found["scheme"], expected.scheme.rows)
    for result in (found, c.make("scheme_score", 6, nominal_g, 9, found["scheme"], options)):
        assert_fields(result, expected.scheme, "loss", "readings")
        assert_same(result["variances_mg2"], expected.scheme.variances)
    listed = c.make("scheme_comparisons", 6, nominal_g, options)
    assert_same(listed["comparisons"], schemes.comparisons(problem))


def test_curve(c):
    random = np.random.default_rng(2)
    x = np.arange(9.0)
    y = 1 + 2 * x + 0.1 * x**2 + random.normal(0, 0.1, 9)
    options = {
        "u_x": 0.03,
        "u_y": 0.1 + x / 100,
        "correlation": 0.2,
        "factor": random.normal(0, 0.02, (18, 2)),
    }
    found = c.make("curve", 9, x, y, 2, options)
    expected = regression.fit_curve(x, y, degree=2, **options)
    assert_fields(found, expected, "coefficients", "covariance", "chi2", "dof")
    assert_same(found["normalised"], expected.normalised_residuals)
    at, u = np.array([2.5, 7.0]), np.array([0.01, 0.0])
    assert_fields(c.make("curve_evaluate", found, 2, at, u), expected.y_at(at, u), "values", "u")
    assert_fields(c.make("curve_invert", found, 2, at, None), expected.x_at(at), "values", "u")
    trials = c.make("monte_carlo", found, 500, 3, None, None)
    assert_fields(trials, expected.monte_carlo(500, seed=3), "mean", "covariance")


def test_aerostatic(c, examples):
    job = masscal.load(examples / "aerostatic")
    found = c.make("aerostatic", c.job(job), None)
    expected = regression.aerostatic(job)
    assert_fields(found, expected, "covariance", "chi2", "dof")
    assert_same(found["corrections_mg"], [weight.correction_mg for weight in expected.weights])
    assert_same(found["volumes_cm3"], [weight.volume_cm3 for weight in expected.weights])
    assert_same(found["u_volumes_cm3"], [weight.u_volume_cm3 for weight in expected.weights])
    trials = c.make("monte_carlo", found, 300, 3, None, None)
    assert_fields(trials, expected.monte_carlo(300, seed=3), "mean", "covariance")
