"""Input quantities with the distributions of JCGM 101, clause 6.4, and JCGM 102, clause 5.3.

An input's name selects its random stream, so adding or changing one leaves the others' draws alone.
"""

import math
import statistics
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from masscal._core.model import repair_rounded_correlations
from masscal.arrays import as_floats
from masscal.arrays.graph import Distribution, Operation
from masscal.errors import InputError
from masscal.model.nodes import Input, Joint
from masscal.model.quantity import Quantity, finite_number


def _size(name: str, what: str, value: object, most: float = math.inf) -> float:
    number = finite_number(value, f"input {name!r}: {what}")
    if not 0 <= number <= most:
        limits = "must not be negative" if most == math.inf else f"must be from 0 to {most:g}"
        raise InputError(f"input {name!r}: {what} {limits}, not {number:g}")
    return number


def _describe(
    name: str,
    value: float,
    u: float,
    distribution: Distribution,
    shape: float = 0.0,
    dof: float = math.inf,
) -> Input:
    if not isinstance(name, str) or not name:
        raise InputError(f"an input's first argument is its name, not {name!r}")
    if distribution == Distribution.STUDENT_T and _size(name, "dof", dof) == 0:
        raise InputError(f"input {name!r}: dof must be positive")
    value = finite_number(value, f"input {name!r}: the value")
    return Input(name, value, _size(name, "the uncertainty", u), distribution, shape, float(dof))


def _bounded(
    name: str,
    value: float,
    u: float | None,
    half_width: float | None,
    variance_ratio: float,
    distribution: Distribution,
    shape: float = 0.0,
) -> Quantity:
    """`variance_ratio` is u² over the squared half-width."""
    if (u is None) == (half_width is None):
        raise InputError(f"input {name!r}: give either u or half_width")
    if u is None:
        u = _size(name, "half_width", half_width) * math.sqrt(variance_ratio)
    return Quantity(Operation.INPUT, leaf=_describe(name, value, u, distribution, shape))


def normal(name: str, value: float, u: float) -> Quantity:
    """A Gaussian input with standard uncertainty `u` (6.4.7)."""
    return Quantity(Operation.INPUT, leaf=_describe(name, value, u, Distribution.NORMAL))


def rectangular(
    name: str, value: float, *, u: float | None = None, half_width: float | None = None
) -> Quantity:
    """An input for which only the limits are known (6.4.2). Give `u` or `half_width`."""
    return _bounded(name, value, u, half_width, 1 / 3, Distribution.RECTANGULAR)


def triangular(
    name: str, value: float, *, u: float | None = None, half_width: float | None = None
) -> Quantity:
    """The sum of two equal rectangular inputs (6.4.5). Give `u` or `half_width`."""
    return _bounded(name, value, u, half_width, 1 / 6, Distribution.TRIANGULAR)


def trapezoidal(
    name: str,
    value: float,
    *,
    shape: float,
    u: float | None = None,
    half_width: float | None = None,
) -> Quantity:
    """The sum of two rectangular inputs (6.4.4). `shape` is top width / base width."""
    shape = _size(name, "shape", shape, 1)
    ratio = (1 + shape * shape) / 6
    return _bounded(name, value, u, half_width, ratio, Distribution.TRAPEZOIDAL, shape)


def curvilinear_trapezoid(
    name: str,
    value: float,
    *,
    shape: float,
    u: float | None = None,
    half_width: float | None = None,
) -> Quantity:
    """A rectangular input whose half-width is known only to ± `shape` times itself (6.4.3)."""
    shape = _size(name, "shape", shape, 1)
    ratio = (3 + shape * shape) / 9
    return _bounded(name, value, u, half_width, ratio, Distribution.CURVILINEAR_TRAPEZOID, shape)


def arcsine(
    name: str, value: float, *, u: float | None = None, half_width: float | None = None
) -> Quantity:
    """An input that swings between limits, as a regulated temperature does (6.4.6)."""
    return _bounded(name, value, u, half_width, 1 / 2, Distribution.ARCSINE)


def exponential(name: str, value: float) -> Quantity:
    """An input that cannot be negative, and for which only an estimate is known (6.4.10)."""
    size = _size(name, "the value", value)
    return Quantity(Operation.INPUT, leaf=_describe(name, size, size, Distribution.EXPONENTIAL))


def student_t(name: str, value: float, u: float, *, dof: float) -> Quantity:
    """A scaled and shifted t input (6.4.9).

    `u` is the scale, s/√n for a mean, and first-order propagation uses it as it is. The standard
    deviation of the trials is larger, u √(dof/(dof − 2)), and does not exist for dof ≤ 2.
    """
    return Quantity(Operation.INPUT, leaf=_describe(name, value, u, Distribution.STUDENT_T, 0, dof))


def mean_of(name: str, indications: ArrayLike) -> Quantity:
    """The mean of a few indications: `student_t` with scale s/√n and n − 1 degrees of freedom."""
    values = as_floats(indications, f"input {name!r}")
    if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all():
        raise InputError(f"input {name!r}: a mean needs a list of two or more finite indications")
    numbers, count = values.tolist(), len(values)
    u = statistics.stdev(numbers) / math.sqrt(count)
    return student_t(name, statistics.mean(numbers), u, dof=count - 1)


def _joint(
    names: Sequence[str],
    values: ArrayLike,
    covariance: ArrayLike,
    distribution: Distribution,
    dof: float,
) -> tuple[Quantity, ...]:
    centre, matrix = as_floats(values, "values"), as_floats(covariance, "covariance")
    size = len(names)
    if isinstance(names, str) or centre.shape != (size,) or matrix.shape != (size, size):
        raise InputError(
            f"the inputs {names!r} need a value each and a square covariance, not shapes "
            f"{centre.shape} and {matrix.shape}"
        )
    u = np.sqrt([_size(name, "the variance", float(matrix[i, i])) for i, name in enumerate(names)])
    # A covariance with an exactly known input becomes an infinite correlation, which Model refuses.
    with np.errstate(all="ignore"):
        correlation = np.where(matrix == 0, 0.0, matrix / np.outer(u, u))
    np.fill_diagonal(correlation, 1.0)
    members = tuple(
        _describe(name, float(centre[i]), float(u[i]), distribution, 0.0, dof)
        for i, name in enumerate(names)
    )
    repaired, change = repair_rounded_correlations(correlation, [one.name for one in members])
    if change:
        warnings.warn(change, stacklevel=3)
    joint = Joint(members, repaired.reshape(size, size))
    return tuple(Quantity(Operation.INPUT, leaf=member, joint=joint) for member in members)


def multivariate_normal(
    names: Sequence[str], values: ArrayLike, covariance: ArrayLike
) -> tuple[Quantity, ...]:
    """Correlated Gaussian inputs (6.4.8). The covariance may be semi-definite.

    Correlations that are impossible together only by the rounding of their last decimal are
    repaired, with a warning.
    """
    return _joint(names, values, covariance, Distribution.NORMAL, math.inf)


def multivariate_t(
    names: Sequence[str], values: ArrayLike, covariance: ArrayLike, *, dof: float
) -> tuple[Quantity, ...]:
    """Correlated t inputs (JCGM 102, 5.3.2). `covariance` is the scale matrix."""
    return _joint(names, values, covariance, Distribution.STUDENT_T, dof)
