"""A polynomial calibration curve, and its use from x to y and back."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from masscal._core import regression as core
from masscal._core.assess import assess_curve
from masscal.arrays import Floats, as_floats, frozen
from masscal.errors import InputError
from masscal.executors import Progress
from masscal.model.model import FirstOrder
from masscal.regression.curve_view import curve_view
from masscal.regression.trials import refit_trials
from masscal.results import Check, Result
from masscal.results.codec import Codec, require_shape
from masscal.results.fields import Fields, checks_in
from masscal.sampling.result import MonteCarlo, warnings_with
from masscal.view import View

_OF_POINTS = ("x", "u_x", "y", "u_y", "fitted_x", "fitted_y", "x_residuals", "y_residuals")


@dataclass(frozen=True, slots=True, eq=False)
class CurveValues:
    """What a curve makes of given values. `values` and `u` have the shape of those."""

    values: Floats
    u: Floats
    extrapolated: Any
    """True for each result whose x is outside the calibrated range."""
    warnings: tuple[str, ...]
    _own_u: Floats
    _sensitivities: Floats
    _covariance: Floats

    @property
    def covariance(self) -> Floats:
        """Of all the results, which share the curve's errors."""
        shared = self._sensitivities @ self._covariance @ self._sensitivities.T
        return frozen((shared + shared.T) / 2 + np.diag(self._own_u**2))

    def __repr__(self) -> str:
        return f"CurveValues(values={self.values}, u={self.u}, warnings={self.warnings})"


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Curve(Result):
    """The result of `fit_curve`: y = coefficients[0] + coefficients[1] x + …"""

    _FORMAT = "masscal-curve/1"

    coefficients: Floats
    covariance: Floats
    """Of the coefficients, times `variance_factor`."""
    chi2: float
    dof: int
    variance_factor: float
    """chi2 / dof for a fit with `rescale`; otherwise 1."""
    iterations: int
    normalised_residuals: Floats
    """For each point, how many standard deviations it is from the curve of all the others, by the
    uncertainties as stated. NaN where they do not fix that curve."""
    _errors: Floats = field(metadata={"key": "errors"})
    _u: Floats = field(metadata={"key": "u_points"})
    _series: tuple[float, float, Floats, Floats] = field(metadata={"key": "chebyshev_series"})
    _points: tuple[Floats | None, ...] = field(metadata={"key": "stated_points"})
    rescaled: bool
    trials: MonteCarlo | None = field(default=None, metadata={"key": "monte_carlo"})
    """The run that `with_monte_carlo` added."""
    second_minimum: tuple[Floats, float] | None = None
    """The coefficients and chi-squared of any other curve that fits almost as well."""
    _remarks: tuple[str, ...] = field(default=(), metadata={"key": "remarks"})

    def __post_init__(self) -> None:
        """The core's arrays are read-only already, and a small fit must stay quick."""

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    @property
    def u(self) -> Floats:
        """The standard uncertainties of the coefficients."""
        return frozen(np.sqrt(self.covariance.diagonal()))

    @property
    def x(self) -> Floats:
        return frozen(np.array(self._points[0]))

    @property
    def y(self) -> Floats:
        return frozen(np.array(self._points[1]))

    @property
    def u_x(self) -> Floats:
        """The whole stated uncertainty of each x, shared errors included."""
        return self._u[0, :]

    @property
    def u_y(self) -> Floats:
        return self._u[1, :]

    @property
    def fitted_x(self) -> Floats:
        """With `fitted_y`, the point of the curve that each point is taken to have measured."""
        return frozen(self.x - self._errors[0])

    @property
    def fitted_y(self) -> Floats:
        return frozen(self.y - self._errors[1])

    @property
    def x_residuals(self) -> Floats:
        """(x − fitted_x) / u_x, and 0 for an exact x."""
        return frozen(self._errors[0] / np.where(self.u_x > 0, self.u_x, 1.0))

    @property
    def y_residuals(self) -> Floats:
        """(y − fitted_y) / u_y, and 0 for an exact y."""
        return frozen(self._errors[1] / np.where(self.u_y > 0, self.u_y, 1.0))

    @property
    def p_value(self) -> float | None:
        """Of chi-squared; None without degrees of freedom, or if it was used to rescale."""
        p_value: float | None = self._assessment()["p_value"]
        return p_value

    @property
    def suspects(self) -> tuple[int, ...]:
        """If a test fails, the position of the point with the largest normalised residual."""
        return tuple(self._assessment()["suspects"])

    @property
    def checks(self) -> tuple[Check, ...]:
        """The tests of the fit, at the 5 % level. A rescaled fit cannot be tested."""
        return (*checks_in(self._assessment()), *(self.trials.checks if self.trials else ()))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The messages of failed checks, and the warnings of the fit and of a Monte Carlo run."""
        failed = (check.message for check in checks_in(self._assessment()) if not check.passed)
        return warnings_with(self.trials, (*failed, *self._remarks))

    def _assessment(self) -> Fields:
        return assess_curve(self.x, self.chi2, self.dof, self.normalised_residuals, self.rescaled)

    def y_at(self, x: ArrayLike, u: ArrayLike = 0.0) -> CurveValues:
        """y for new values of x, whose uncertainties `u` are independent of the calibration."""
        return self._use(x, u, inverse=False)

    def x_at(self, y: ArrayLike, u: ArrayLike = 0.0) -> CurveValues:
        """x for new values of y. A y that the curve takes twice, or never, is refused."""
        return self._use(y, u, inverse=True)

    def _use(self, values: ArrayLike, u: ArrayLike, *, inverse: bool) -> CurveValues:
        given, given_u = as_floats(values, "y" if inverse else "x"), as_floats(u, "u")
        if given_u.ndim and given_u.shape != given.shape:
            raise InputError(f"u has the shape {given_u.shape}, but the values have {given.shape}")
        found, found_u, own_u, sensitivities = core.use_curve(
            self._series, given.ravel(), np.broadcast_to(given_u, given.shape).ravel(), inverse
        )
        low, high, _, covariance = self._series
        x, margin = found if inverse else given.ravel(), 1e-12 * (high - low)
        outside = (x < low - margin) | (x > high + margin)
        warnings: tuple[str, ...] = ()
        if count := np.count_nonzero(outside):
            more = f", as are {count - 1} more" if count > 1 else ""
            warnings = (
                f"Extrapolation: x = {x[outside][0]:.6g} is outside the calibrated range from "
                f"{low:.12g} to {high:.12g}{more}. The uncertainty assumes that the polynomial "
                "holds there.",
            )
        shaped: list[Any] = [each.reshape(given.shape)[()] for each in (found, found_u, outside)]
        return CurveValues(
            shaped[0], shaped[1], shaped[2], warnings, own_u, sensitivities, covariance
        )

    def monte_carlo(
        self,
        trials: int = 100_000,
        *,
        seed: int | None = 0,
        threads: int | None = None,
        coverage: float | None = 0.95,
        accelerate: bool = False,
        progress: Progress | None = None,
    ) -> MonteCarlo:
        """Draw the points as normal, refit every trial, and validate the coefficients' covariance.

        The arguments are those of `masscal.monte_carlo`.
        """
        names = tuple(f"a{power}" for power in range(self.degree + 1))
        return refit_trials(
            lambda *how: core.curve_trials(self._points, self.degree, self.rescaled, *how),
            FirstOrder(names, "", self.coefficients, self.covariance, np.full(len(names), np.inf)),
            trials,
            seed,
            threads,
            coverage,
            accelerate,
            progress,
        )

    def with_monte_carlo(self, trials: MonteCarlo) -> "Curve":
        """This result with the check of a run that its `monte_carlo` made."""
        return replace(self, trials=trials)

    def _to_keys(self, data: dict[str, Any]) -> dict[str, Any]:
        points = {name: Codec().write(getattr(self, name)) for name in _OF_POINTS}
        points["normalised_residuals"] = data.pop("normalised_residuals")
        return data | {"p_value": self.p_value, "points": points}

    @classmethod
    def _from_keys(cls, data: dict[str, Any]) -> dict[str, Any]:
        return data | {"normalised_residuals": data["points"]["normalised_residuals"]}

    def _require_whole(self) -> None:
        require_shape(self, (self.degree + 1,) * 2, "covariance")
        require_shape(self, (2, self.normalised_residuals.size), "_errors", "_u")

    def _view(self, **extras: Any) -> View:
        return curve_view(self, **extras)


def is_svd(solver: str) -> bool:
    if solver not in ("qr", "svd"):
        raise InputError(f"the solver must be 'qr' or 'svd', not {solver!r}")
    return solver == "svd"


def fit_curve(
    x: ArrayLike,
    y: ArrayLike,
    *,
    u_x: ArrayLike | None = None,
    u_y: ArrayLike | None = None,
    degree: int = 1,
    correlation: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
    factor: ArrayLike | None = None,
    rescale: bool = False,
    solver: Literal["qr", "svd"] = "qr",
) -> Curve:
    """Fit a polynomial to n points by generalised distance regression (ISO/TS 28037).

    The covariance of the points is the sum of the three forms that may be given. If chi-squared has
    several minima, the result is the lowest, and it warns of another that is nearly as low.

    Args:
        u_x, u_y: Independent standard uncertainties: one for all points, or one for each.
        correlation: Of each point's `u_x` and `u_y`.
        covariance: 2n × 2n, of all x and then all y.
        factor: 2n × r, in that order, for r errors that points share. It stands for
            factor @ factor.T and keeps the cost linear in n.
        rescale: Multiply the coefficients' covariance by chi2 / dof. Use it only if the points'
            covariance is known but for a factor, or if they have no uncertainties at all.
        solver: As for `masscal.least_squares`.

    Raises:
        ConvergenceError: The iteration found no minimum; the message says why.

    >>> fit_curve([1, 2, 3], [2.1, 3.9, 6.0], u_x=0.05, u_y=0.1).coefficients.round(3)
    array([0.096, 1.952])
    """
    if not isinstance(degree, (int, np.integer)) or abs(degree) > 2**31:
        raise InputError(f"the degree must be a whole number from 0 to 20, not {degree!r}")
    points = (
        as_floats(x, "x"),
        as_floats(y, "y"),
        None if u_x is None else as_floats(u_x, "u_x"),
        None if u_y is None else as_floats(u_y, "u_y"),
        None if correlation is None else as_floats(correlation, "correlation"),
        None if covariance is None else as_floats(covariance, "covariance"),
        None if factor is None else as_floats(factor, "factor"),
    )
    rescale = bool(rescale)
    figures, second = core.fit_curve(points, degree, rescale, is_svd(solver))
    return Curve(*figures, rescale, None, *second)


def with_degree(curve: Curve, degree: int) -> Curve:
    """The same points, fitted with another degree."""
    figures, second = core.fit_curve(curve._points, degree, curve.rescaled, False)
    return Curve(*figures, curve.rescaled, None, *second)
