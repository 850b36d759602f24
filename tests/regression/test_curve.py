import json
import pickle

import numpy as np
import pytest
import scipy.optimize
from curve_problems import assert_equals_reference, random_points
from linalg_problems import assert_same_bits
from numpy.polynomial import polynomial

from masscal import ConvergenceError, InputError, _core, fit_curve, least_squares
from masscal.reference import montecarlo as reference_trials
from masscal.reference import regression as reference
from masscal.regression import compare_degrees, suggest_degree

FORMS = ["independent", "correlated", "factor", "full", "some exact"]


def minimise_directly(points, covariance):
    """Over the coefficients and every true x at once."""
    x, y, degree = points["x"], points["y"], points["degree"]
    whiten = np.linalg.inv(np.linalg.cholesky(covariance))

    def residuals(unknowns):
        true_x = unknowns[degree + 1 :]
        true_y = polynomial.polyval(true_x, unknowns[: degree + 1])
        return whiten @ np.concatenate([x - true_x, y - true_y])

    start = np.concatenate([polynomial.polyfit(x, y, degree), x])
    tight = dict.fromkeys(["ftol", "xtol", "gtol"], 1e-15)
    found = scipy.optimize.least_squares(residuals, start, jac="cs", **tight)
    inverse = np.linalg.inv(found.jac.T @ found.jac)[: degree + 1, : degree + 1]
    return found.x[: degree + 1], inverse, 2 * found.cost, found.x[degree + 1 :]


@pytest.fixture(scope="module")
def published(shared):
    return json.loads(shared("data/straight-line/examples.json").read_text())


def assert_printed(found, printed):
    decimals = len(repr(printed).partition(".")[2])
    assert abs(found - printed) <= 0.5001 * 10.0**-decimals, (found, printed)


@pytest.mark.parametrize("name", ["wls_equal", "wls_unequal", "both_uncertain", "annex_e"])
def test_iso_28037(name, published):
    case = published[f"iso28037_{name}"]
    given = {key: case[key] for key in ("x", "y", "u_x", "u_y") if key in case}
    curve = fit_curve(**given, rescale=name == "annex_e")
    found = (*curve.coefficients, *curve.u, curve.covariance[0, 1], curve.chi2)
    for key, value in zip(("a", "b", "u_a", "u_b", "cov", "chi2"), found, strict=True):
        if key in case:
            assert_printed(value, case[key])
    if inverse := case.get("inverse"):
        x = curve.x_at(inverse["y"], inverse["u_y"])
        assert_printed(x.values, inverse["x"])
        assert_printed(x.u, inverse["u_x"])


def test_pearson_york(published):
    case = published["pearson_york"]
    x, u_x, u_y = np.array(case["x"]), *(np.power(case[w], -0.5) for w in ("w_x", "w_y"))
    curve = fit_curve(x, case["y"], u_x=u_x, u_y=u_y)
    assert_printed(curve.coefficients[0], case["a"])
    assert_printed(curve.coefficients[1], case["b"])
    assert_printed(curve.chi2 / curve.dof, case["reduced_chi2"])
    # The quoted uncertainties come from another linearisation; ours are at the adjusted points.
    points = {"x": x, "y": np.array(case["y"]), "degree": 1}
    expected = minimise_directly(points, np.diag(np.concatenate([u_x, u_y]) ** 2))[1]
    np.testing.assert_allclose(curve.covariance, expected, rtol=1e-6)
    np.testing.assert_allclose(curve.u, [case["u_a"], case["u_b"]], rtol=0.011)


@pytest.mark.parametrize("degree", [0, 1, 2, 3])
@pytest.mark.parametrize("form", FORMS[:4])
def test_agrees_with_a_direct_minimisation(form, degree):
    for seed in range(3):
        points, covariance = random_points(seed, degree, form)
        coefficients, expected, chi2, true_x = minimise_directly(points, covariance)
        for solver in ("qr", "svd"):
            curve = fit_curve(**points, solver=solver)
            assert (abs(curve.coefficients - coefficients) < 1e-6 * curve.u).all()
            assert (abs(curve.covariance - expected) < 1e-6 * np.outer(curve.u, curve.u)).all()
            assert curve.chi2 == pytest.approx(chi2, rel=1e-11)
            np.testing.assert_allclose(curve.fitted_x, true_x, atol=1e-7)
            np.testing.assert_allclose(curve.fitted_y, curve.y_at(curve.fitted_x).values, atol=1e-9)


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_agrees_with_odrpack(degree):
    odrpack = pytest.importorskip("odrpack")
    for seed in range(5):
        points, _ = random_points(seed, degree)
        x, y, curve = points["x"], points["y"], fit_curve(**points)
        found = odrpack.odr_fit(
            polynomial.polyval,
            x,
            y,
            polynomial.polyfit(x, y, degree),
            weight_x=points["u_x"] ** -2,
            weight_y=points["u_y"] ** -2,
            diff_scheme="central",
            sstol=1e-15,
            partol=1e-15,
            maxit=500,
        )
        assert (abs(curve.coefficients - found.beta) < 1e-5 * curve.u).all()
        assert (abs(curve.covariance - found.cov_beta) < 1e-4 * np.outer(curve.u, curve.u)).all()
        assert curve.chi2 == pytest.approx(found.sum_square, rel=1e-10)


@pytest.mark.parametrize("degree", [0, 1, 3])
@pytest.mark.parametrize("form", FORMS)
def test_core_equals_reference_to_the_bit(form, degree, kernel):
    assert_equals_reference(random_points(0, degree, form)[0] | {"rescale": degree == 3})


@pytest.mark.parametrize(("count", "noise"), [(2, 1), (3, 1), (40, 1e-9), (40, 1), (10, 12)])
def test_lines_equal_the_reference_to_the_bit(count, noise):
    """A line has loops of its own, which hand over at a search, at rounding, or with few points."""
    for seed in range(10):
        points, _ = random_points(seed, 1, FORMS[seed % 2], count, noise)
        curve = assert_equals_reference(points)
        np.testing.assert_allclose([curve.u_x, curve.u_y], [points["u_x"], points["u_y"]], 1e-15)


@pytest.mark.parametrize("seed", range(12))
def test_very_uncertain_points_still_end_in_a_minimum(seed):
    points, _ = random_points(seed, 2, noise=6)
    curve = assert_equals_reference(points) if seed < 4 else fit_curve(**points)
    x, u_x, u_y = curve.fitted_x, points["u_x"], points["u_y"]
    pulls = curve.y_residuals / u_y
    slopes = polynomial.polyval(x, polynomial.polyder(curve.coefficients))
    np.testing.assert_allclose(curve.x_residuals + slopes * pulls * u_x, 0, atol=1e-4)
    np.testing.assert_allclose(pulls @ polynomial.polyvander(x, 2), 0, atol=1e-4)


def test_a_curve_keeps_its_own_points():
    points, _ = random_points(0, 1)
    curve, x, u_x = fit_curve(**points), points["x"].copy(), points["u_x"].copy()
    points["x"][:] = points["u_x"][:] = 0
    assert_same_bits(curve.x, x)
    kept = curve.u_x
    del curve
    fit_curve(x, x, u_x=2 * u_x)
    np.testing.assert_allclose(kept, u_x, rtol=1e-15)


def test_exact_y_gives_the_inverse_of_the_line_of_x_on_y():
    points, _ = random_points(0, 1)
    x, y, u = points["x"], points["y"], points["u_x"]
    a, b = least_squares(polynomial.polyvander(y, 1), x, u**2).estimate
    np.testing.assert_allclose(fit_curve(x, y, u_x=u).coefficients, [-a / b, 1 / b], rtol=1e-8)


def test_a_far_origin_and_odd_units_cost_no_digits():
    points, _ = random_points(0, 5, count=30, noise=0.1)
    x = np.round(points["x"] * 2**20) / 2**20
    near = fit_curve(**points | {"x": x})
    far = fit_curve(
        x + 1e7, points["y"] * 1e-30, u_x=points["u_x"], u_y=points["u_y"] * 1e-30, degree=5
    )
    assert far.chi2 == pytest.approx(near.chi2, rel=1e-6)
    assert far.y_at(1e7 + 1).values * 1e30 == pytest.approx(near.y_at(1).values, rel=1e-7)
    assert far.y_at(1e7 + 1).u * 1e30 == pytest.approx(near.y_at(1).u, rel=1e-6)


def test_a_vertical_line_is_an_error_that_says_why():
    with pytest.raises(ConvergenceError, match=r"does not converge.*span too little"):
        # The errors in x are correlated with y so that only an infinite slope fits.
        fit_curve([1, -1, -1, 1], [-30, -10, 10, 30.001], u_x=10, u_y=0.1, degree=1)


def test_use_in_both_directions():
    curve = fit_curve(**random_points(1, 2, noise=0.1)[0])
    x = np.array([1.0, 2.0, 9.0])
    y, powers = curve.y_at(x, 0.01), polynomial.polyvander(x, 2)
    slopes = polynomial.polyval(x, polynomial.polyder(curve.coefficients))
    shared = powers @ curve.covariance @ powers.T
    np.testing.assert_allclose(y.values, powers @ curve.coefficients)
    np.testing.assert_allclose(y.covariance, shared + np.diag(0.01 * slopes) ** 2)
    np.testing.assert_allclose(y.u**2, np.diag(y.covariance))
    back = curve.x_at(y.values[:2], 0.02)
    np.testing.assert_allclose(back.values, x[:2], rtol=1e-14)
    expected = (shared + 0.02**2 * np.eye(3)) / np.outer(slopes, slopes)
    np.testing.assert_allclose(back.covariance, expected[:2, :2])
    assert (y.extrapolated.tolist(), back.warnings) == ([False, False, True], ())
    assert y.warnings[0].startswith("Extrapolation: x = 9 is outside")


def test_an_inverse_that_is_not_unique_is_refused():
    x = np.arange(-1.0, 4)
    curve = fit_curve(x, x**2, u_y=0.1, degree=2)
    assert curve.x_at(4).values == pytest.approx(2)
    assert curve.x_at(9).warnings == ()
    for y, cause in ((0.25, "more than once"), (16, "more than once"), (-1, "does not reach")):
        with pytest.raises(InputError, match=cause):
            curve.x_at(y)
    beyond = fit_curve(x[1:] + 1, (x[1:] + 1) ** 2, u_y=0.1, degree=2).x_at(25)
    assert (beyond.values, beyond.extrapolated) == (pytest.approx(5), True)


@pytest.mark.parametrize("rescale", [False, True])
def test_the_true_degree_is_suggested(rescale):
    points, _ = random_points(2, 3, count=40, noise=0.1)
    curve = fit_curve(**points | {"degree": 1}, rescale=rescale)
    assert suggest_degree(compare_degrees(curve)) == 3
    assert suggest_degree(compare_degrees(curve, 2)) == (2 if rescale else None)


def test_an_outlier_is_named():
    points, _ = random_points(0, 1, noise=0.5)
    points["u_y"] *= 2
    assert fit_curve(**points).warnings == ()
    points["y"][5] += 3
    curve = pickle.loads(pickle.dumps(fit_curve(**points)))
    assert curve.suspects == (5,)
    assert f"The suspect is the point at x = {points['x'][5]:.12g}" in curve.warnings[0]


@pytest.mark.parametrize("form", ["correlated", "factor"])
def test_monte_carlo_confirms_the_covariance(form):
    curve = fit_curve(**random_points(0, 2, form, noise=0.3)[0])
    trials = curve.monte_carlo(10_000, threads=1)
    assert (abs(trials.mean - curve.coefficients) < 0.1 * curve.u).all()
    assert (abs(trials.covariance - curve.covariance) < 0.06 * np.outer(curve.u, curve.u)).all()
    if form == "correlated":
        for threads in (2, 7):
            assert_same_bits(
                curve.monte_carlo(10_000, threads=threads).covariance, trials.covariance
            )


@pytest.mark.parametrize(("degree", "noise"), [(2, 1), (1, 1), (1, 12)])
def test_each_trial_is_the_references_refit_to_the_bit(degree, noise, kernel):
    points, _ = random_points(0, degree, "correlated", noise=noise)
    simulation, graph, _ = _core.regression.curve_trials(
        fit_curve(**points)._points, degree, False, 3, False
    )
    twin = reference.fit_curve(**points)
    minimiser, powers = reference.Minimiser(twin.problem), twin.problem.model.powers()
    trials = 20 if noise == 1 else 8  # the reference scans a hard line slowly
    drawn = reference_trials.Simulation(graph, 3).sample(0, trials, 1)
    refits = np.array([minimiser.refit(values, twin.fit.estimate) for values in drawn])
    assert_same_bits(simulation.sample(0, trials, 1), _core.linalg.multiply(refits, powers.T))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"y": [1, 2]}, "x has 3 values, but y has 2"),
        ({"y": None}, "y must be a vector"),
        ({"x": [], "y": []}, "needs 2 different values of x, but the points have 0"),
        ({"x": [1, 1, 1]}, "needs 2 different values of x, but the points have 1"),
        ({"x": [1, np.nan, 3]}, r"x\[1\] is nan"),
        ({"u_x": [1, 2]}, "but u_x has 2"),
        ({"u_x": []}, "one for each point"),
        ({"u_y": [1, -1, 1]}, r"u_y\[1\] is -1"),
        ({"u_y": None}, "no uncertainties"),
        ({"u_y": [0, 0, 0], "factor": np.ones((6, 1))}, "point 2 is off the curve"),
        ({"correlation": 1.5}, "from -1 to 1"),
        ({"covariance": np.eye(3)}, "needs 6 rows"),
        ({"covariance": -np.eye(6)}, "negative"),
        ({"degree": -1}, "from 0 to 20"),
        ({"degree": 1.5}, "whole number"),
        ({"degree": 2, "rescale": True}, "cannot be rescaled"),
    ],
)
def test_bad_points_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        fit_curve(**{"x": [1, 2, 3], "y": [1, 2, 4], "u_y": 0.1} | change)
