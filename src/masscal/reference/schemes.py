"""The best weighing schemes by brute force: form every scheme and invert its matrix.

Numpy finds the schemes that may be among the best, and fractions rank those.
"""

import itertools
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

# Anything with the attributes of masscal.schemes.Problem. The reference imports no other part.
Problem = Any
Rows = tuple[tuple[int, ...], ...]
Array = NDArray[Any]


class BruteForce(NamedTuple):
    total: int
    valid: int
    best: list[tuple[Fraction, Rows]]


def _masses(problem: Problem) -> list[Fraction]:
    return [Fraction(f"{mass:.15g}") for mass in problem.nominal_g]


def _variance(problem: Problem, row: tuple[int, ...]) -> float | None:
    """Of one comparison, or None if no balance takes it."""
    model = problem.variance
    k = model.readings if model else None
    if problem.total_readings and problem.weighings:
        k = min(k or problem.total_readings, problem.total_readings // problem.weighings)
    factor = 1.0 if not k else 4 * k / (k * k - 1) if k % 2 else 4 * (k * k - 1) / (k * (k * k - 4))
    if model is None:
        return factor
    load_g = float(sum(m for m, entry in zip(_masses(problem), row, strict=True) if entry == 1))
    repeatability, between = 1.0, 0.0
    if model.ranges:
        able = [item for item in model.ranges if load_g <= item.capacity_g]
        if not able:
            return None
        chosen = min(able, key=lambda item: item.capacity_g)
        repeatability, between = chosen.repeatability_mg, chosen.between_sequence_mg
    convection = model.convection * load_g * 1000
    return float(
        factor * (repeatability * repeatability)
        + between * between
        + (factor if model.convection_per_reading else 1) * (convection * convection)
    )


def _oriented(row: Any) -> tuple[int, ...]:
    return min(tuple(row), tuple(-entry for entry in row))


def comparisons(problem: Problem) -> Rows:
    masses = _masses(problem)
    forbidden = [_oriented(row) for row in problem.forbidden]
    return tuple(
        row
        for row in itertools.product((-1, 0, 1), repeat=len(masses))
        if any(row)
        and row == _oriented(row)
        and sum(entry * mass for entry, mass in zip(row, masses, strict=True)) == 0
        and max(row.count(1), row.count(-1)) <= (problem.max_on_pan or len(masses))
        and row not in forbidden
        and _variance(problem, row) is not None
    )


def _freedom(problem: Problem) -> Array:
    """The matrix that takes the free parameters to the errors of all weights."""
    references = list(problem.references)
    basis = np.eye(len(problem.nominal_g), dtype=int)
    if not problem.restraint:
        return np.delete(basis, references, axis=1)
    basis[references[0], references] = -1
    return np.delete(basis, references[0], axis=1)


def _loss(problem: Problem, covariance: Array, determinant: Any, kind: type) -> Any:
    if problem.loss == "determinant":
        return determinant
    freedom: Array = _freedom(problem).astype(kind)
    variances = ((freedom @ covariance) * freedom).sum(axis=-1)
    if problem.loss == "worst":
        return variances.max(axis=-1)
    if problem.loss == "relative":
        masses = _masses(problem)
        known = problem.references if problem.restraint else problem.references[:1]
        standard = sum(masses[position] for position in known)
        variances = variances * np.array([(standard / mass) ** 2 for mass in masses], dtype=kind)
    return variances.sum(axis=-1)


def _exact_inverse(matrix: Array) -> tuple[Array, Fraction]:
    """The inverse of a positive definite matrix of fractions, and the determinant of that."""
    size = len(matrix)
    work = np.hstack([matrix, np.eye(size, dtype=int).astype(object)])
    determinant = Fraction(1)
    for k in range(size):
        determinant /= work[k, k]
        pivot_row = work[k] / work[k, k]
        work -= np.outer(work[:, k], pivot_row)
        work[k] = pivot_row
    return work[:, size:], determinant


def brute_force(problem: Problem, best: int = 1) -> BruteForce:
    """What `masscal.schemes.rank` gives, for a problem whose schemes all fit in memory."""
    rows = comparisons(problem)
    weighings = problem.weighings or 0
    multisets = itertools.combinations_with_replacement(range(len(rows)), weighings)
    schemes = np.array(list(multisets), dtype=int).reshape(-1, weighings)
    counts = (schemes[:, :, None] == np.arange(len(rows))).sum(axis=1)
    required = [_oriented(row) for row in problem.required]
    keep = (counts >= [required.count(row) for row in rows]).all(axis=1) & set(required).issubset(
        rows
    )
    schemes = schemes[keep & (counts <= (problem.max_repeats or weighings)).all(axis=1)]
    total = len(schemes)
    if total == 0:
        return BruteForce(0, 0, [])

    coefficients = np.array(rows) @ _freedom(problem)
    size = coefficients.shape[1]
    designs = coefficients[schemes]
    normal = designs.mT @ designs
    keep = np.linalg.matrix_rank(normal, hermitian=True) == size
    if problem.orthogonal:
        keep &= np.count_nonzero(normal, axis=(1, 2)) == size
    for lost in designs.swapaxes(0, 1) if problem.robust else ():
        keep &= np.linalg.matrix_rank(normal - lost[:, :, None] * lost[:, None, :]) == size
    schemes, designs = schemes[keep], designs[keep]
    if len(schemes) == 0:
        return BruteForce(total, 0, [])

    variances = np.array([_variance(problem, row) for row in rows], dtype=float)
    covariance = np.linalg.inv(designs.mT @ (designs / variances[schemes][:, :, None]))
    losses = _loss(problem, covariance, np.linalg.det(covariance), float)
    model = problem.variance
    by_load = model is not None and (len(model.ranges) > 1 or model.convection > 0)
    fractions = np.array([Fraction(1 / v) if by_load else 1 / Fraction(v) for v in variances])
    ranked = []
    for scheme in schemes[losses <= np.sort(losses)[:best][-1] * (1 + 1e-5)]:
        design = coefficients[scheme].astype(object)
        inverse, determinant = _exact_inverse(design.T @ (design * fractions[scheme][:, None]))
        ranked.append(
            (_loss(problem, inverse, determinant, object), tuple(rows[j] for j in scheme))
        )
    ranked.sort()
    last = ranked[:best][-1][0]
    return BruteForce(total, len(schemes), [entry for entry in ranked if entry[0] <= last])
