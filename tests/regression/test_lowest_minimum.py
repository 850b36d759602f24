"""Curves through points so uncertain that chi-squared has several minima."""

import json

import numpy as np
import pytest
import scipy.optimize
from curve_problems import assert_equals_reference, random_points
from linalg_problems import assert_same_bits
from numpy.polynomial import polynomial

from masscal import ConvergenceError, _core, fit_curve
from masscal.reference import montecarlo as reference_trials
from masscal.reference import regression as reference
from masscal.regression import Curve

KINDS = ["plain", "unequal", "correlated", "exact", "factor", "full"]


def points_of(*rows):
    return dict(zip(("x", "y", "u_x", "u_y"), np.array(rows, float).T, strict=True))


TWO_MINIMA = points_of((0.4, 1.6, 0.5, 2), (3, 2.1, 2, 0.5), (2.4, 4.2, 1, 0.5), (4.3, 2.5, 2, 2))
STALLING = points_of(
    (1, 0.6, 0.5, 2), (2.9, 1, 1, 0.5), (2.6, 2, 1, 0.5), (1.5, 2.9, 1, 0.5), (3.9, 8.6, 2, 2)
)


def hard_line(seed, kind):
    """Arguments of fit_curve, and the covariance of all x and then all y."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    n = random.integers(3, 9)
    u_x, u_y = 10 ** random.uniform(-1.5, 0.6, (2, n))
    if kind == "plain":
        u_x, u_y = random.choice([0.5, 1, 2], (2, n))
    points, r = {"u_x": u_x, "u_y": u_y}, np.zeros(n)
    if kind == "correlated":
        r = points["correlation"] = random.uniform(-1.2, 1.2, n).clip(-1, 1)
    if kind == "exact":
        u_x[0], u_y[1], u_x[2 * (seed % 2)], u_y[2 - seed % 2] = 0, 0, 0, 0
        u_y[0] *= seed % 4 > 0
    cross = np.diag(r * u_x * u_y, n)
    covariance = np.diag(np.concatenate([u_x, u_y]) ** 2) + cross + cross.T
    if kind in ("factor", "full"):
        factor = random.normal(0, 0.7, (2 * n, 2))
        covariance += factor @ factor.T
        points = points | {"factor": factor} if kind == "factor" else {"covariance": covariance}
    x = np.linspace(1, 4, n)
    errors = _core.linalg.cholesky(covariance) @ random.normal(size=2 * n)
    return points | {"x": x + errors[:n], "y": random.uniform(-2, 2) * x + errors[n:]}, covariance


def scanned_minima(x, y, covariance):
    """The minima of chi-squared over 2000 angles, lowest first. Differences remove the offset."""
    n = len(x)
    d = np.diff(np.eye(n), axis=0)
    xx, xy, yy = covariance[:n, :n], covariance[:n, n:], covariance[n:, n:]

    def chi2(angles):
        c, s = np.cos(angles)[..., None, None], np.sin(angles)[..., None, None]
        misfit = c * (d @ y)[:, None] - s * (d @ x)[:, None]
        variance = s * s * (d @ xx @ d.T) - s * c * (d @ (xy + xy.T) @ d.T) + c * c * (d @ yy @ d.T)
        return (misfit * np.linalg.solve(variance, misfit)).sum((-2, -1))

    angles, step = np.linspace(1e-4, np.pi + 1e-4, 2000, endpoint=False, retstep=True)
    scan = chi2(angles)
    return sorted(
        scipy.optimize.minimize_scalar(
            chi2, bounds=(angle - step, angle + step), options={"xatol": 1e-10}
        ).fun
        for angle in angles[(scan < np.roll(scan, 1)) & (scan < np.roll(scan, -1))]
    )


def test_the_lower_of_two_minima_is_found_and_the_other_is_named():
    curve = assert_equals_reference(TWO_MINIMA)
    assert (curve.coefficients[1], curve.chi2) == pytest.approx((1.344, 2.144), abs=5e-4)
    coefficients, chi2 = curve.second_minimum
    assert (coefficients[1], chi2) == pytest.approx((-0.69, 3.73), abs=5e-3)
    assert "almost as well: it has the slope -0.689" in curve.warnings[0]
    assert Curve.from_json(json.loads(json.dumps(curve.to_json()))).warnings == curve.warnings
    assert curve.passed


def test_a_line_on_which_gauss_newton_stalls():
    curve = assert_equals_reference(STALLING)
    assert (curve.coefficients[1], curve.chi2) == pytest.approx((3.059, 2.876), abs=5e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_hard_lines_end_in_the_lowest_minimum_of_a_dense_scan(kind):
    warned = 0
    for seed in range(50):
        points, covariance = hard_line(seed, kind)
        curve = fit_curve(**points)
        lowest, second, *_ = *scanned_minima(points["x"], points["y"], covariance), np.inf
        assert curve.chi2 == pytest.approx(lowest, rel=1e-6, abs=1e-9), seed
        if second < lowest + 4:
            assert curve.second_minimum[1] == pytest.approx(second, rel=1e-6), seed
            if (warned := warned + 1) <= 2:
                assert_equals_reference(points)
        else:
            assert curve.second_minimum is None, seed
    assert warned


def test_a_rescaled_fit_judges_the_second_minimum_by_its_own_scatter():
    small = TWO_MINIMA | {"u_x": TWO_MINIMA["u_x"] / 10, "u_y": TWO_MINIMA["u_y"] / 10}
    assert fit_curve(**small).second_minimum is None
    assert fit_curve(**small, rescale=True).second_minimum[1] == pytest.approx(373, abs=0.5)


def test_a_line_that_is_exactly_vertical_is_refused():
    with pytest.raises(ConvergenceError, match=r"is vertical.*exchange x and y"):
        fit_curve([1, -1, -1, 1], [-30, -10, 10, 30], u_x=10, u_y=0.1)


def minimise_directly(points, coefficients, true_x):
    x, y, u_x, u_y = (points[name] for name in ("x", "y", "u_x", "u_y"))

    def residuals(unknowns):
        at, curve = np.split(unknowns, [len(x)])
        return np.r_[(x - at) / u_x, (y - polynomial.polyval(at, curve)) / u_y]

    start = np.r_[true_x, coefficients]
    return 2 * scipy.optimize.least_squares(residuals, start, method="lm").cost


@pytest.mark.parametrize(("degree", "seed", "stalls"), [(2, 168, True), (2, 1, False)])
def test_a_higher_degree_goes_on_where_the_first_start_stalls_or_misleads(degree, seed, stalls):
    points, _ = random_points(seed, degree, count=8, noise=8)
    curve, twin = fit_curve(**points), reference.fit_curve(**points)
    assert_same_bits(curve.coefficients, twin.coefficients)
    plain = reference.GaussNewton(twin.problem)
    if stalls:
        with pytest.raises(ConvergenceError):
            plain.converge(twin.problem.values, plain.start())
    else:
        plain.converge(twin.problem.values, plain.start())
        assert curve.chi2 < 0.95 * plain.chi2
    found = minimise_directly(points, curve.coefficients, curve.fitted_x)
    assert curve.chi2 == pytest.approx(found, rel=1e-7)
    for x in points["x"] + points["u_x"] * np.random.default_rng(0).normal(size=(8, 8)):
        other = minimise_directly(points, polynomial.polyfit(x, points["y"], degree), x)
        assert curve.chi2 <= other * (1 + 1e-7)


@pytest.mark.parametrize("kind", ["plain", "factor"])
def test_each_trial_of_a_line_ends_in_its_lowest_minimum(kind):
    points, covariance = hard_line(0, kind)
    if kind == "plain":
        points = TWO_MINIMA
        covariance = np.diag(np.concatenate([points["u_x"], points["u_y"]]) ** 2)
    simulation, graph, _ = _core.regression.curve_trials(
        fit_curve(**points)._points, 1, False, 3, False
    )
    drawn, found = (
        reference_trials.Simulation(graph, 3).sample(0, 40, 1),
        simulation.sample(0, 40, 1),
    )
    for values, (intercept, slope) in zip(drawn, found, strict=True):
        x, y = values[::2], values[1::2]
        jacobian = np.kron([-slope, 1], np.eye(len(x)))
        misfit = y - intercept - slope * x
        chi2 = misfit @ np.linalg.solve(jacobian @ covariance @ jacobian.T, misfit)
        assert chi2 == pytest.approx(scanned_minima(x, y, covariance)[0], rel=1e-6)
    twin = reference.fit_curve(**points)
    minimiser = reference.Minimiser(twin.problem)
    refits = np.array([minimiser.refit(values, twin.fit.estimate) for values in drawn[:6]])
    assert_same_bits(found[:6], _core.linalg.multiply(refits, twin.problem.model.powers().T))
