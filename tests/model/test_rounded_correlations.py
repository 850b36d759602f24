"""Correlations that are impossible together only by their rounding are repaired."""

import math
from dataclasses import replace

import numpy as np
import pytest

import masscal
from masscal import InputError
from masscal import model as m
from masscal.job import Correlation


def three(ab, ac, bc):
    return np.array([[1, ab, ac], [ab, 1, bc], [ac, bc, 1]])


def used(correlation):
    """The correlations that a model works with, after they have passed through a covariance."""
    u = np.linspace(0.003, 70, len(correlation))
    names = [f"x{i}" for i in range(len(u))]
    inputs = m.multivariate_normal(names, u, correlation * np.outer(u, u))
    model = m.Model(dict(zip(names, inputs, strict=True)))
    return model.first_order().covariance / np.outer(u, u)


def test_the_warning_gives_the_change():
    change = r"'x0', 'x1' and 1 other input .* change is 0.0029, from 0.71 to 0.7071"
    with pytest.warns(UserWarning, match=change) as caught:
        found = used(three(0.71, 0.71, 0))
    assert caught[0].filename == __file__
    np.testing.assert_allclose(found, three(math.sqrt(0.5), math.sqrt(0.5), 0), atol=1e-4)


@pytest.mark.parametrize(
    ("size", "rank", "decimals"), [(4, 2, 2), (6, 5, 3), (9, 3, 2), (20, 8, 4)]
)
def test_a_singular_matrix_that_was_printed(size, rank, decimals):
    random, repaired = np.random.default_rng(size), 0
    for _ in range(10):
        factor = random.normal(size=(size, rank))
        factor /= np.linalg.norm(factor, axis=1, keepdims=True)
        printed = (factor @ factor.T).round(decimals)
        if np.linalg.eigvalsh(printed)[0] < -1e-9:
            with pytest.warns(UserWarning, match="repaired"):
                found = used(printed)
            assert abs(found - printed).max() <= 0.5 * 10**-decimals + 1e-14
            repaired += 1
    assert repaired >= 3


@pytest.mark.parametrize(
    "coefficients",
    [
        (0.72, 0.72, 0),  # 0.715 is still above √½
        (0.708, 0.708, 0),
        (0.9, 0.9, 0.5),  # counts as 0.90, 0.90 and 0.50
        (0.9, 0.9, -0.9),
        (0.71 + 1e-11, 0.71 + 1e-11, 0),
    ],
)
def test_what_rounding_cannot_explain_is_refused(coefficients):
    with pytest.raises(InputError, match="not positive semi-definite"):
        used(three(*coefficients))


@pytest.mark.filterwarnings("error")
def test_a_possible_matrix_is_left_alone():
    for matrix in (three(0.7, 0.7, 0), three(1, 1, 1), three(0.6, 0.8, 0)):
        np.testing.assert_allclose(used(matrix), matrix, atol=1e-15)


def test_in_a_job(examples):
    job = masscal.load(examples / "kilogram")
    volumes = [name for name in masscal.calibrate(job).model.inputs if name.startswith("volume")]

    def calibrated(r):
        pairs = tuple(Correlation(volumes[0], other, r) for other in volumes[1:3])
        return masscal.calibrate(replace(job, correlations=pairs))

    repaired, exact = calibrated(0.71), calibrated(math.sqrt(0.5))
    (warning,) = set(repaired.warnings) - set(exact.warnings)
    assert "correlations" in warning.split(": ")[0]
    assert "from 0.71 to 0.7071" in warning
    np.testing.assert_allclose(repaired.covariance_mg2, exact.covariance_mg2, rtol=1e-4, atol=1e-9)
    assert masscal.monte_carlo(repaired, 10**5).u_mg == pytest.approx(exact.u_mg, rel=0.02)
    with pytest.raises(InputError, match="impossible together: their matrix"):
        calibrated(0.72)
