"""The uncertainty that each method is traditionally given, as in Ramirez, Becerra and Peña.

These recipes leave out errors that the comparisons share, or count them as if they did not share
them. They are here for comparison with older results, never for a certificate.
"""

import math

import numpy as np

from masscal.arrays import Floats, frozen
from masscal.calibration.result import Calibration
from masscal.errors import InputError
from masscal.linalg import least_squares


def traditional_u_mg(calibration: Calibration) -> Floats:
    """The weights' standard uncertainties by the traditional recipe of the result's method.

    "ols", "orthogonal" and "wls" take s² (XᵀWX)⁻¹, with s² from their own residuals, and add the
    references' share; for "ols", X has a row for each reference too. "gauss-markov" takes the
    comparisons as uncorrelated, each with its whole variance and the adjustment term. A reference
    keeps its own uncertainty.
    """
    solution, method = calibration._solution, calibration.method
    rows = solution.rows
    count = rows.differences
    known = slice(count, count + rows.references)
    values, variances = np.array(rows.values), solution.row_variances(False)

    def restrained(weights: Floats) -> tuple[Floats, float, int]:
        used = weights > 0
        fit = least_squares(
            rows.design[:count][used],
            values[:count][used],
            1 / weights[used],
            restraints=rows.design[known],
            restraint_values=values[known],
        )
        return fit.covariance, fit.chi2, fit.dof

    weights = np.ones(count)
    repeats = 0.0
    if method == "orthogonal":
        weights = np.array(solution["orthogonal_counts"])
        # The recipe takes a repeated row for a new measurement.
        repeats = math.fsum(weights) - np.count_nonzero(weights)
    elif method == "wls":
        random_variances = solution.row_variances(True)[:count]
        if not random_variances.all():
            raise InputError("the traditional wls recipe needs every 'u difference' above 0")
        weights = 1 / random_variances
    covariance, squares, dof = restrained(weights)
    # Measurements that share one row of the orthogonal design count as that one row.
    if not dof or dof + repeats < 0.5:
        raise InputError("the traditional recipes need more comparisons than unknown weights")
    scatter = squares / (dof + repeats)

    if method == "gauss-markov":
        if not calibration.job.settings.model.adjustment_term:
            variances[:count] += scatter
        covariance = least_squares(
            rows.design, values[: known.stop], variances[: known.stop]
        ).covariance
    else:
        if method == "ols":
            covariance = least_squares(
                rows.design, values[: known.stop], np.ones(known.stop)
            ).covariance
        shares = solution["gain"][solution["estimated"], known]
        covariance = scatter * covariance + (shares * variances[known]) @ shares.T

    u_mg = calibration.u_mg.copy()
    for at, variance in zip(solution["estimated"], np.diag(covariance), strict=True):
        if calibration.weights[at].role != "reference":
            u_mg[at] = math.sqrt(variance)
    return frozen(u_mg)
