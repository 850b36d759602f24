"""One least-squares fit, and the fits that differ from it by an observation."""

import operator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from masscal._core import linalg as core
from masscal.arrays import Floats, as_floats, frozen
from masscal.errors import InputError


@dataclass(frozen=True, eq=False)
class LeaveOneOut:
    """Each observation compared with a fit of all the others. It is NaN if no other checks it."""

    residuals: Floats
    """The observation minus what the others predict for it."""
    u: Floats
    """The standard uncertainty of that difference, from the covariance as it was stated."""
    normalised: Floats
    """The residual divided by `u`. Dropping the observation lowers chi-squared by its square."""


class LinearFit:
    """The result of `least_squares`. It never changes: an update returns a new fit."""

    __slots__ = ("_details", "_fit")
    _details: dict[str, Floats]

    def __init__(self, fit: core.Fit) -> None:
        self._fit = fit

    @property
    def estimate(self) -> Floats:
        """The unknowns."""
        return self._fit.estimate()

    @property
    def covariance(self) -> Floats:
        """The covariance of the estimate, times `variance_factor`."""
        return self._fit.covariance()

    @property
    def u(self) -> Floats:
        """The standard uncertainties of the estimate."""
        return frozen(np.sqrt(np.diag(self.covariance)))

    @property
    def residuals(self) -> Floats:
        """observations − design @ estimate."""
        return self._fit.residuals()

    @property
    def chi2(self) -> float:
        """The minimised sum of squares, under the covariance as it was stated."""
        return self._fit.chi2()

    @property
    def dof(self) -> int:
        """The degrees of freedom of `chi2`."""
        return self._fit.dof()

    @property
    def variance_factor(self) -> float:
        """chi2 / dof for a fit with `rescale`; otherwise 1."""
        return self._fit.variance_factor()

    @property
    def multipliers(self) -> Floats:
        """The Lagrange multipliers λ of the restraints C, with Aᵀ U⁻¹ residuals = Cᵀ λ."""
        return self._detail("multipliers")

    @property
    def gain(self) -> Floats:
        """G in estimate = G @ observations + H @ restraint_values."""
        return self._detail("gain")

    @property
    def restraint_gain(self) -> Floats:
        """H in estimate = G @ observations + H @ restraint_values."""
        return self._detail("restraint_gain")

    @property
    def updated(self) -> bool:
        """True if this fit came from an update, and False if it was made from the data."""
        return self._fit.updated()

    def leave_one_out(self) -> LeaveOneOut:
        """Test every observation against the others, from one factorisation."""
        return LeaveOneOut(*self._fit.leave_one_out())

    def add(
        self,
        row: ArrayLike,
        observation: float,
        variance: float,
        *,
        factor: ArrayLike | None = None,
    ) -> "LinearFit":
        """The fit with one more observation, whose row of the fit's `factor` may be given."""
        effects = None if factor is None else as_floats(factor, "factor")
        given = _number(observation, "the observation"), _number(variance, "the variance")
        return LinearFit(self._fit.add(as_floats(row, "row"), *given, effects))

    def drop(self, index: int) -> "LinearFit":
        """The fit without an observation. Raises RankError if the others are not enough."""
        return LinearFit(self._fit.drop(_position(index)))

    def with_variance(self, index: int, variance: float) -> "LinearFit":
        """The fit with a new variance for one observation. Its covariances stay the same."""
        return LinearFit(self._fit.with_variance(_position(index), _number(variance, "variance")))

    def _detail(self, name: str) -> Floats:
        if not hasattr(self, "_details"):
            self._details = self._fit.details(True)
        return self._details[name]

    def __reduce__(self) -> tuple[type["LinearFit"], tuple[core.Fit]]:
        return LinearFit, (self._fit,)

    def __repr__(self) -> str:
        return (
            f"LinearFit(estimate={self.estimate}, u={self.u}, chi2={self.chi2:.6g}, dof={self.dof})"
        )


def _number(value: float, name: str) -> float:
    array = as_floats(value, name)
    if array.ndim:
        raise InputError(f"{name} must be one number, not an array of shape {array.shape}")
    return float(array)


def _position(index: int) -> int:
    try:
        if abs(position := operator.index(index)) < 2**62:
            return position
    except TypeError:
        pass
    raise InputError(f"there is no observation {index!r}; observations are numbered from 0")


def least_squares(
    design: ArrayLike,
    observations: ArrayLike,
    covariance: ArrayLike,
    *,
    factor: ArrayLike | None = None,
    restraints: ArrayLike | None = None,
    restraint_values: ArrayLike | None = None,
    rescale: bool = False,
    solver: Literal["qr", "svd"] = "qr",
) -> LinearFit:
    """Find the Gauss-Markov estimate of β in observations = design @ β + errors.

    Args:
        design: n × p.
        observations: n values.
        covariance: Of the observations: an n × n matrix, or n variances. It may be semi-definite;
            an observation with the variance 0 is met exactly.
        factor: n × r. Adds factor @ factor.T to the covariance without forming that matrix. Use it
            for errors that many observations share.
        restraints: m × p, with m `restraint_values`. The estimate meets
            restraints @ β = restraint_values exactly.
        rescale: Multiply the estimate's covariance by chi2 / dof. Use it only if the covariance is
            known but for a factor.
        solver: "svd" gives a second opinion on an ill-conditioned design. It is slower, and its
            last bits may differ between machines.

    Raises:
        RankError: Some unknowns are undetermined; `undetermined` lists them.
        InputError: A shape or a value cannot be right.

    >>> fit = least_squares([[1, 0], [1, -1], [0, 1]], [1.0, 0.5, 0.8], [0.01, 0.01, 0.01])
    >>> fit.estimate.round(6)
    array([1.1, 0.7])
    """
    if solver != "qr" and solver != "svd":
        raise InputError(f"the solver must be 'qr' or 'svd', not {solver!r}")
    return LinearFit(
        core.fit(
            as_floats(design, "design"),
            as_floats(observations, "observations"),
            as_floats(covariance, "covariance"),
            None if factor is None else as_floats(factor, "factor"),
            None if restraints is None else as_floats(restraints, "restraints"),
            None if restraint_values is None else as_floats(restraint_values, "restraint_values"),
            solver == "svd",
            bool(rescale),
        )
    )
