"""Random points for the tests of curves, and the comparison with the numpy reference."""

import numpy as np
from linalg_problems import assert_same_bits
from numpy.polynomial import polynomial

from masscal import _core, fit_curve
from masscal.reference import regression as reference


def random_points(seed, degree, form="independent", count=14, noise=1.0):
    """Arguments of fit_curve, and the covariance of all x and then all y."""
    random = np.random.default_rng([seed, degree])
    x = np.sort(random.uniform(-1, 3, count))
    u_x, u_y = noise * random.uniform(0.02, 0.08, count), noise * random.uniform(0.05, 0.2, count)
    if form == "some exact":
        u_x[::3], u_y[1] = 0, 0
    points, covariance = {"u_x": u_x, "u_y": u_y}, np.diag(np.concatenate([u_x, u_y]) ** 2)
    if form == "correlated":
        points["correlation"] = random.uniform(-0.9, 0.9, count)
        cross = np.diag(points["correlation"] * u_x * u_y, count)
        covariance += cross + cross.T
    elif form in ("factor", "full"):
        factor = random.normal(0, 0.03, (2 * count, 3))
        covariance += factor @ factor.T
        points = points | {"factor": factor} if form == "factor" else {"covariance": covariance}
    exact = np.concatenate([x, polynomial.polyval(x, random.uniform(0.3, 1, degree + 1))])
    drawn = exact + _core.linalg.cholesky(covariance) @ random.normal(size=2 * count)
    return points | {"x": drawn[:count], "y": drawn[count:], "degree": degree}, covariance


def assert_equals_reference(points):
    curve, twin = fit_curve(**points), reference.fit_curve(**points)
    assert_same_bits(curve.coefficients, twin.coefficients)
    assert_same_bits(curve.covariance, twin.covariance)
    assert_same_bits(curve.normalised_residuals, twin.fit.normalised)
    assert_same_bits(curve._errors.T.ravel(), twin.fit.errors)
    assert_same_bits(curve.fitted_x, points["x"] - twin.fit.errors[::2])
    assert (curve.chi2, curve.iterations) == (twin.fit.chi2, twin.fit.iterations)
    assert (curve.second_minimum or [None])[-1] == (twin.fit.second_minimum or [None])[-1]
    return curve
