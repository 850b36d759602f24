"""`masscal scale`, and a scale as a result."""

import json
import pickle

import numpy as np
import pytest
import scipy.stats
from numpy.testing import assert_allclose

from masscal.regression import Scale, ScaleFit, TypeA

LOADS = np.array([0.0, 50, 100, 150, 200])
DESIGN = np.column_stack([np.ones(5), LOADS])


def write(tmp_path, header, *columns):
    path = tmp_path / "scale.csv"
    rows = np.column_stack([np.ravel(column) for column in columns]).tolist()
    path.write_text("\n".join([header, *(",".join(map(repr, row)) for row in rows)]) + "\n")
    return path


def test_the_example_is_a_plain_regression_with_the_weights_error_added(run, examples):
    path = examples / "scale" / "readings.csv"
    found = json.loads(run("scale", path, "--sigma-standard", 0, "--json").stdout)
    standard, _, device = np.loadtxt(path, delimiter=",", skiprows=2, encoding="utf-8").T
    line = scipy.stats.linregress(standard, standard - device)
    assert_allclose(found["estimate"], [line.intercept, line.slope], rtol=1e-9)
    assert_allclose(found["u"], [line.intercept_stderr, np.hypot(line.stderr, 0.5e-6)], rtol=1e-9)
    assert_allclose(found["expanded_u"][0], scipy.stats.t.ppf(0.975, 7) * line.intercept_stderr)
    design = np.vander(standard, 2, increasing=True)
    assert_allclose(found["u_fitted"], np.sqrt(np.diag(design @ found["covariance"] @ design.T)))
    assert (found["format"], found["unit"], found["plan"]["case"]) == ("masscal-scale/1", "g", 3)
    assert ScaleFit.from_json(found).estimate.tolist() == found["estimate"]


@pytest.mark.parametrize("bend", [0, 2e-8])
def test_replicates_give_the_deviations_and_a_test_of_the_curve(run, tmp_path, bend):
    nominal = np.tile(LOADS, 10)
    standard, device = nominal + np.random.default_rng(0).normal(0, [[2e-5], [5e-5]], (2, 50))
    device += bend * nominal**2
    path = write(tmp_path, "nominal [g],standard [g],device [g]", nominal, standard, device)
    printed = run("scale", path, "--json", "--strict")
    assert printed.exit_code == (bend > 0)
    found = json.loads(printed.stdout)
    differences = (standard - device).reshape(10, 5)
    means, pure = differences.mean(axis=0), differences.var(axis=0, ddof=1).mean()
    misfit = means - np.polyval(np.polyfit(LOADS, means, 1), LOADS)
    (check,) = found["checks"]
    assert check["statistic"] == pytest.approx(10 * misfit @ misfit / 3 / pure, rel=1e-6)
    assert check["limit"] == pytest.approx(scipy.stats.f.ppf(0.95, 3, 45))
    assert found["plan"]["branch"] == "replicated"


def test_a_wrong_reading_is_named_on_the_page(run, tmp_path):
    loads = np.arange(0.0, 200, 20)
    path = write(tmp_path, "standard [g],device [g]", loads, loads + 1e-3 * (loads == 80))
    page = tmp_path / "scale.html"
    printed = run("scale", path, "--sigma-standard", 0, "--sigma-device", 5e-5, "--report", page)
    assert "The suspect is the point at 80 g." in " ".join(printed.stdout.split())
    assert "the point at 80 g" in page.read_text()
    assert "<img" in page.read_text()


def test_a_plan_needs_no_readings(run, tmp_path):
    path = write(tmp_path, "standard", LOADS)
    assert "B.1a: can be evaluated" in run("scale", path, "--plan", "--sigma-standard", 0).stdout
    printed = run("scale", path, "--plan", "--json", "--strict")
    assert printed.exit_code == 1
    assert json.loads(printed.stdout)["plan"]["needs"][1] == "10 replicates at each point"


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        ("standard,device\n1,1\n2,2.1\n3,3\n", "", "B.1d: cannot be evaluated without"),
        ("standard\n1\n2\n3\n", "--sigma-standard 0", "no readings in 'device'"),
        ("standard,device\n1,1\n2,\n", "", "row 3: 'device' is empty"),
        ("standard [g],device [mg]\n1,1\n", "", "'standard' in g, 'device' in mg"),
        ("standard,device\n1,1\n1,1.1\n", "", "needs 2 different nominal values"),
        ("standard,device,spread device\n1,1,1\n2,2,0\n", "", "row 3: 'spread device' must be"),
        ("standard,device,u standard\n1,1,1\n1,1,2\n", "", "row 3: 'u standard' differs"),
        ("standard,device\n1,1\n2,2\n", "--correlation-b 0.5", "needs the columns 'u standard'"),
        ("standard,device\n" + "1,1\n2,2.1\n3,3\n" * 10, "", "row 4: the points do not lie on"),
    ],
)
def test_bad_tables_are_refused_with_their_place(run, tmp_path, table, flags, message):
    (path := tmp_path / "scale.csv").write_text(table)
    printed = run("scale", path, *flags.split())
    assert printed.exit_code == 2
    assert "scale.csv" in printed.stderr
    assert message in printed.stderr


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("0,0\n1,1.1\n2,2\n0,0.1\n", "each row is taken as a point of its own"),
        ("0,0\n1,1\n2,2\n", "lie exactly on the curve"),
    ],
)
def test_warnings(run, tmp_path, table, message):
    (path := tmp_path / "scale.csv").write_text("standard,device\n" + table)
    (warning,) = json.loads(run("scale", path, "--sigma-standard", 0, "--json").stdout)["warnings"]
    assert message in warning


def test_ratios_that_the_residuals_contradict_give_a_warning():
    scale = Scale(DESIGN, influences_y=np.cos(LOADS)[:, None], u_y=1.0)
    scatter, known = np.array([1, -1, 0, 1, -1.0]), TypeA(k_y=1, k=0)
    assert scale.evaluate(LOADS + scatter, LOADS, known).warnings == ()
    assert (
        "type B uncertainties too" in scale.evaluate(LOADS + scatter / 50, LOADS, known).warnings[0]
    )


def test_a_scale_and_its_fit_survive_pickle_and_json():
    scale = pickle.loads(pickle.dumps(Scale(DESIGN, weights_x=1 + LOADS)))
    fit = scale.evaluate(LOADS, LOADS + np.sin(LOADS), TypeA(sigma_y=0, sigma_x=0.1))
    loaded = ScaleFit.from_json(json.loads(json.dumps(fit.to_json(), allow_nan=False)))
    assert np.isinf(loaded.dof).all()
    assert repr(loaded) == repr(pickle.loads(pickle.dumps(fit))) == repr(fit)
    assert loaded.expanded_u().tolist() == fit.expanded_u().tolist()


def test_the_mean_of_replicates_is_rounded_once():
    readings = np.array([[1e16, 1.0, -1e16, 1.0], [1.0, 2.0**-53, 2.0**-106, 0.0]])
    fit = Scale(np.ones((2, 1))).evaluate(readings, 0 * readings, TypeA(sigma_y=1, k=0))
    assert fit.observed.tolist() == [0.5, (1 + 2.0**-52) / 4]
