"""Calibration of a continuous scale, after Palenčár and Jankura."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from masscal._core import scale as core
from masscal.arrays import Floats, as_floats, frozen
from masscal.errors import InputError
from masscal.regression.scale_plan import ScalePlan, TypeA, plan_of
from masscal.regression.scale_view import scale_view
from masscal.results import Check, Result
from masscal.results.codec import require_shape
from masscal.results.fields import checks_in
from masscal.view import View

_NOTHING = TypeA()


@dataclass(frozen=True, slots=True)
class VarianceComponents:
    """σ_Y², σ_X² and σ_XY of one replicate, pooled over the points."""

    variance_y: float
    variance_x: float
    covariance_xy: float
    dof: int


def _read_dof(data: Any) -> Floats:
    """Reads degrees of freedom. JSON has null for those that are infinite."""
    return np.nan_to_num(as_floats(data, "dof"), nan=np.inf)


def _none() -> Floats:
    return np.zeros(0)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class ScaleFit(Result):
    """The parameters β of a scale, and what they give at its points."""

    _FORMAT = "masscal-scale/1"
    _DERIVED = ("u",)

    plan: ScalePlan
    estimate: Floats
    covariance: Floats
    dof: Floats = field(metadata={"read": _read_dof})
    """The effective degrees of freedom of each parameter's uncertainty (GUM G.4)."""
    residuals: Floats
    variance_factor: float | None
    """The factor that the residuals gave, if one was unknown."""
    components: VarianceComponents | None
    """From the replicates, on that branch."""
    observed: Floats = field(default_factory=_none)
    """W at each point. With the default `transfer`, it is the standard less the device."""
    fitted: Floats = field(default_factory=_none)
    """A β at each point."""
    u_fitted: Floats = field(default_factory=_none)
    fitted_dof: Floats = field(default_factory=_none, metadata={"read": _read_dof})
    normalised_residuals: Floats = field(default_factory=_none)
    """For each point, how many standard deviations it is from the fit of all the others."""
    suspects: tuple[int, ...] = ()
    """If a test fails, the position of the point with the largest normalised residual."""
    checks: tuple[Check, ...] = ()
    """The tests at the 5 % level. There are none if the residuals gave the variance factor."""
    warnings: tuple[str, ...] = ()

    @property
    def u(self) -> Floats:
        return frozen(np.sqrt(self.covariance.diagonal()))

    def expanded_u(self, coverage: float = 0.95) -> Floats:
        """The half-widths of the parameters' coverage intervals, by Student's t."""
        return core.expanded_u(self.u, self.dof, coverage)

    def expanded_u_fitted(self, coverage: float = 0.95) -> Floats:
        """The same for `fitted`."""
        return core.expanded_u(self.u_fitted, self.fitted_dof, coverage)

    def _require_whole(self) -> None:
        require_shape(self, (len(self.dof),), "estimate")
        require_shape(self, (len(self.dof),) * 2, "covariance")
        require_shape(self, self.fitted_dof.shape, "observed", "fitted", "u_fitted", "residuals")

    def _view(self, **extras: Any) -> View:
        return scale_view(self, **extras)


def _if_given(**arrays: ArrayLike | None) -> dict[str, Floats | None]:
    return {
        name: None if values is None else as_floats(values, name).copy()
        for name, values in arrays.items()
    }


class Scale:
    """The model W = Y₁ + C₁ Y₂ + D (X₁ + C₂ X₂), with E(W) = A β, for n points.

    Y₁ and X₁ are what the standard and the device read, with type A errors. Y₂ and X₂ are the
    influences on them, with type B errors. A square matrix may be given as a number or a diagonal.

    Args:
        design: A, n × p.
        transfer: D, n × n. With −1, W is the standard less the device.
        weights_y, weights_x: H_Y1 and H_X1, so that Y₁ has the covariance σ_Y² H_Y1.
        weights_xy: H_X1,Y1. By default L_X L_Yᵀ, from the Cholesky factors of the other two.
        influences_y, influences_x: C₁ and C₂, with n rows.
        u_y, u_x, u_xy: The type B uncertainties of the influences, and their covariance.
        influence_weights_y, influence_weights_x, influence_weights_xy: H_Y2, H_X2 and H_X2,Y2.
        negligible_type_b: The type B part is too small to move the estimate, so that the case is
            B.1. It still adds to the covariance.
    """

    def __init__(
        self,
        design: ArrayLike,
        *,
        transfer: ArrayLike = -1.0,
        weights_y: ArrayLike = 1.0,
        weights_x: ArrayLike = 1.0,
        weights_xy: ArrayLike | None = None,
        influences_y: ArrayLike | None = None,
        influences_x: ArrayLike | None = None,
        u_y: float = 0.0,
        u_x: float = 0.0,
        u_xy: float = 0.0,
        influence_weights_y: ArrayLike = 1.0,
        influence_weights_x: ArrayLike = 1.0,
        influence_weights_xy: ArrayLike = 1.0,
        negligible_type_b: bool = False,
    ) -> None:
        given = _if_given(
            transfer=transfer,
            weights_y=weights_y,
            weights_x=weights_x,
            weights_xy=weights_xy,
            influences_y=influences_y,
            influences_x=influences_x,
            influence_weights_y=influence_weights_y,
            influence_weights_x=influence_weights_x,
            influence_weights_xy=influence_weights_xy,
        )
        type_b = {"u_y": float(u_y), "u_x": float(u_x), "u_xy": float(u_xy)}
        negligible = {"negligible_type_b": bool(negligible_type_b)}
        self.__setstate__((as_floats(design, "design").copy(), {**given, **type_b, **negligible}))

    def __getstate__(self) -> tuple[Floats, dict[str, object]]:
        return self._given

    def __setstate__(self, given: tuple[Floats, dict[str, object]]) -> None:
        self._given, self._model = given, core.Scale(*given)

    def covariance(
        self, variance_y: float, variance_x: float, covariance_xy: float = 0.0
    ) -> Floats:
        """U_W for these type A components: the paper's eq. 3, which is also its eq. 5."""
        return self._model.covariance(variance_y, variance_x, covariance_xy)

    def plan(self, known: TypeA = _NOTHING, *, replicates: int = 1) -> ScalePlan:
        """Say, before measuring, whether the experiment can be evaluated and what it lacks."""
        if not isinstance(replicates, int) or replicates < 1:
            raise InputError(f"replicates must be a whole number from 1, not {replicates!r}")
        return plan_of(self._model.plan(known, min(replicates, 2**62)))

    def variance_components(self, y: ArrayLike, x: ArrayLike) -> VarianceComponents:
        """Unbiased estimates from n × r readings: r replicates at each point."""
        readings = as_floats(y, "y"), as_floats(x, "x")
        return VarianceComponents(*self._model.variance_components(*readings))

    def evaluate(
        self,
        y: ArrayLike,
        x: ArrayLike,
        known: TypeA = _NOTHING,
        *,
        influence_values_y: ArrayLike | None = None,
        influence_values_x: ArrayLike | None = None,
        names: Sequence[str] = (),
    ) -> ScaleFit:
        """Estimate β from the readings Y₁ and X₁: n of each, or n × r for r replicates.

        The values Y₂ and X₂ of the influences are 0 unless given. Messages call the points by their
        `names`, or else by their positions from 0. An experiment that cannot be evaluated is an
        InputError that says what it lacks.
        """
        values = _if_given(
            influence_values_y=influence_values_y, influence_values_x=influence_values_x
        )
        columns = (None if each is None else each.ravel() for each in values.values())
        found = self._model.evaluate((as_floats(y, "y"), as_floats(x, "x"), *columns), known, names)
        parts = ("variance_y", "variance_x", "covariance_xy", "dof")
        components = VarianceComponents(*(found[f"components.{part}"] for part in parts))
        checks = checks_in(found)
        return ScaleFit(
            plan_of(found),
            found["estimate"],
            found["covariance"],
            found["effective_dof"],
            found["residuals"],
            found["variance_factor"],
            components if components.dof else None,
            **{name: found[name] for name in ("observed", "fitted", "u_fitted", "fitted_dof")},
            normalised_residuals=found["normalised"],
            suspects=(*found["suspects"],),
            checks=checks,
            warnings=(*(one.message for one in checks if not one.passed), *found["warnings"]),
        )
