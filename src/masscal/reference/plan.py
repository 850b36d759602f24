"""The smallest plan by brute force: form every plan of one size after another.

It knows one reference, balances that give whole differences, and no air.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from masscal.arrays import Floats


def _comparisons(nominal: Sequence[int], max_on_pan: int) -> Floats:
    rows = np.array(list(itertools.product((-1, 0, 1), repeat=len(nominal))))
    rows = rows[: len(rows) // 2]
    fit = np.maximum((rows == 1).sum(axis=1), (rows == -1).sum(axis=1)) <= max_on_pan
    return np.array(rows[fit & (rows @ nominal == 0)], float)


def fewest_weighings(
    nominal: Sequence[int],
    u_reference: float,
    balances: Sequence[tuple[float, float]],
    targets: Sequence[float],
    *,
    most: int,
    max_on_pan: int | None = None,
    max_repeats: int | None = None,
    robust: bool = True,
    orthogonal: bool = False,
) -> Floats | None:
    """The rows of a smallest plan in which 2 u meets every target, or None if it needs more.

    The first weight is the reference, and each other has a target. A balance is its capacity and
    the standard deviation of a comparison.
    """
    rows = _comparisons(nominal, max_on_pan or len(nominal))
    loads = np.abs(rows) @ nominal / 2
    u = np.array([min((s for c, s in balances if load <= c), default=np.inf) for load in loads])
    rows, u = rows[np.isfinite(u)], u[np.isfinite(u)]
    shares = (u_reference * np.array(nominal[1:]) / nominal[0]) ** 2
    for size in range(len(nominal) - 1, most + 1):
        plans = itertools.combinations_with_replacement(range(len(rows)), size)
        while len(chosen := np.array(list(itertools.islice(plans, 50_000)))):
            if max_repeats:
                chosen = chosen[(chosen[:, max_repeats:] != chosen[:, :-max_repeats]).all(axis=1)]
            design = rows[chosen][:, :, 1:]
            normal = design.transpose(0, 2, 1) @ design
            # The determinant of a matrix of whole numbers is a whole number.
            valid = np.linalg.det(normal) > 0.5
            if orthogonal:
                valid &= (np.triu(normal, 1) == 0).all(axis=(1, 2))
            chosen, design, normal = chosen[valid], design[valid], normal[valid]
            weighted = design / u[chosen][:, :, None]
            covariance = np.linalg.inv(weighted.transpose(0, 2, 1) @ weighted)
            variances = np.diagonal(covariance, axis1=1, axis2=2) + shares
            valid = (2 * np.sqrt(variances) <= targets).all(axis=1)
            if robust:
                leverages = (design @ np.linalg.inv(normal) * design).sum(axis=2)
                valid &= (leverages < 1 - 1e-9).all(axis=1)
            if valid.any():
                return np.array(rows[chosen[valid.argmax()]])
    return None
