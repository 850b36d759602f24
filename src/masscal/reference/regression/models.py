"""The two problems of the regression: aerostatic weighing, and a curve through points."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from masscal.arrays import Floats
from masscal.reference.linalg import cholesky, gram, multiply, split_blocks
from masscal.reference.regression.gauss_newton import Regression, RegressionFit
from masscal.reference.regression.minimiser import regress
from masscal.reference.regression.polynomial import Polynomial


class Bilinear:
    """y = A β + Σ x β[column of x]. A column of −1 marks a y, or an x that is only adjusted."""

    def __init__(self, design: Floats, columns: Sequence[int], row_starts: Sequence[int]) -> None:
        self._design, self._columns, self._starts = design, np.array(columns), np.array(row_starts)
        self.unknowns = design.shape[1]

    def linearise(self, parameters: Floats, quantities: Floats) -> tuple[Floats, Floats]:
        active = np.flatnonzero(self._columns >= 0)
        design, coefficients = self._design.copy(), np.zeros(len(quantities))
        rows = np.searchsorted(self._starts, active, side="right") - 1
        design[rows, self._columns[active]] = quantities[active]
        coefficients[active] = -parameters[self._columns[active]]
        coefficients[self._starts[1:] - 1] = 1.0
        return design, coefficients


class Curve(NamedTuple):
    coefficients: Floats
    covariance: Floats
    fit: RegressionFit
    problem: Regression


def fit_curve(
    x: Floats,
    y: Floats,
    *,
    u_x: Floats | float = 0.0,
    u_y: Floats | float = 0.0,
    degree: int = 1,
    correlation: Floats | float = 0.0,
    covariance: Floats | None = None,
    factor: Floats | None = None,
    rescale: bool = False,
) -> Curve:
    """As masscal.fit_curve, for points that it accepts."""
    count = len(x)
    order = np.arange(2 * count).reshape(2, count).T.ravel()
    cross = correlation * u_x * u_y
    own = np.column_stack(np.broadcast_arrays(u_x * u_x, cross, cross, u_y * u_y, x)[:4])
    sizes, blocks = [2] * count, own.ravel()
    if covariance is not None:
        whole = covariance[np.ix_(order, order)]
        sizes, _ = split_blocks(abs(whole) + np.kron(np.eye(count), np.ones((2, 2))))
        for i, block in enumerate(own):
            whole[2 * i : 2 * i + 2, 2 * i : 2 * i + 2] += block.reshape(2, 2)
        ends = zip(np.cumsum(sizes), sizes, strict=True)
        blocks = np.concatenate([whole[end - n : end, end - n : end].ravel("F") for end, n in ends])
    factor = np.zeros((2 * count, 0)) if factor is None else factor[order]
    if not blocks.any() and not factor.size:
        blocks[3::4] = 1.0

    model = Polynomial(x.min(), x.max(), degree)
    values = np.concatenate([x, y])[order]
    problem = Regression(model, values, range(0, 2 * count + 1, 2), blocks, sizes, factor, rescale)
    fit, powers = regress(problem), model.powers()
    root = cholesky((fit.chi2 / fit.dof if rescale else 1.0) * fit.covariance)
    return Curve(
        multiply(powers, fit.estimate[:, None])[:, 0], gram(multiply(powers, root)), fit, problem
    )
