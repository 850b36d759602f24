"""QR by modified Gram-Schmidt, for the plain steps of a regression with independent rows."""

from typing import NamedTuple

import numpy as np

from masscal.arrays import Floats
from masscal.reference.linalg import gram, multiply, ordered_sum


class GramSchmidt(NamedTuple):
    estimate: Floats
    weighted_residuals: Floats
    weights: Floats
    columns: Floats  # orthogonal, and then the residuals
    triangle: Floats  # with the columns' squared lengths in place of its unit diagonal

    @property
    def covariance(self) -> Floats:
        root = np.eye(len(self.triangle))
        for k, row in enumerate(self.triangle):
            root[:, k + 1 :] -= np.outer(root[:, k], row[k + 1 : -1])
            root[:, k] /= np.sqrt(row[k])
        return gram(root)

    def statistics(self) -> tuple[Floats, float, Floats] | None:
        """The covariance, chi-squared and the diagonal of P, unless cancellation spoils that."""
        shares = np.ones(len(self.weights))
        for k, row in enumerate(self.triangle):
            shares -= self.weights * (self.columns[:, k] * self.columns[:, k]) / row[k]
        chi2 = float(ordered_sum(self.weighted_residuals * self.columns[:, -1]))
        if not (shares.min() > 1e-4 and np.isfinite(chi2)):
            return None
        return self.covariance, chi2, shares * self.weights


def gram_schmidt(design: Floats, values: Floats, variances: Floats) -> GramSchmidt | None:
    """Declines very unequal variances and a doubtful rank."""
    if not (variances.min() > 0 and variances.max() <= 1e12 * variances.min()):
        return None
    count = design.shape[1]
    weights, columns = 1 / variances, np.column_stack([design, values])
    triangle = np.zeros((count, count + 1))
    for k in range(count):
        triangle[k, k:] = multiply((weights * columns[:, k])[None], columns[:, k:])
        above = triangle[:k, k]
        if not triangle[k, k] > 1e-12 * ordered_sum(above * above * triangle.diagonal()[:k]):
            return None
        triangle[k, k + 1 :] /= triangle[k, k]
        columns[:, k + 1 :] -= np.outer(columns[:, k], triangle[k, k + 1 :])
    step = triangle[:, count].copy()
    for k in range(count - 1, 0, -1):
        step[:k] -= step[k] * triangle[:k, k]
    found = GramSchmidt(step, weights * columns[:, count], weights, columns, triangle)
    return found if np.isfinite(step).all() else None
