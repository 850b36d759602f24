"""Calibration of a continuous scale, after Palenčár and Jankura."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from masscal._core.assess import t_limit
from masscal._core.linalg import cholesky, gram, multiply
from masscal.arrays import Floats, as_floats, frozen
from masscal.errors import InputError
from masscal.linalg import least_squares, least_squares_batch
from masscal.regression.scale_plan import Components, ScalePlan, Situation, TypeA, decide

_NOTHING = TypeA()


@dataclass(frozen=True, slots=True)
class VarianceComponents:
    """σ_Y², σ_X² and σ_XY of one replicate, pooled over the points."""

    variance_y: float
    variance_x: float
    covariance_xy: float
    dof: int


@dataclass(frozen=True, slots=True, eq=False)
class ScaleFit:
    """The parameters β of a scale."""

    plan: ScalePlan
    estimate: Floats
    covariance: Floats
    dof: Floats
    """The effective degrees of freedom of each parameter's uncertainty (GUM G.4)."""
    residuals: Floats
    variance_factor: float | None
    """The factor that the residuals gave, if one was unknown."""
    components: VarianceComponents | None
    """From the replicates, on that branch."""

    @property
    def u(self) -> Floats:
        return frozen(np.sqrt(self.covariance.diagonal()))

    def expanded_u(self, coverage: float = 0.95) -> Floats:
        """The half-widths of the parameters' coverage intervals, by Student's t."""
        if not 0 < coverage < 1:
            raise InputError(f"coverage must be a probability such as 0.95, not {coverage!r}")
        return frozen(np.array([t_limit(1 - coverage, dof) for dof in self.dof]) * self.u)


def _matrix(values: ArrayLike, name: str, rows: int, columns: int | None = None) -> Floats:
    """A square matrix may be given as one number or as its diagonal."""
    array = as_floats(values, name)
    if rows == columns and array.shape in ((), (rows,)):
        array = np.diag(np.broadcast_to(array, rows))
    if array.ndim != 2 or array.shape != (rows, array.shape[1] if columns is None else columns):
        wanted = f"{rows} × {'m' if columns is None else columns}"
        raise InputError(f"{name} must be a {wanted} matrix, not an array of shape {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"every value of {name} must be finite")
    return array.copy()


def _root(matrix: Floats, name: str) -> Floats:
    try:
        return cholesky(matrix)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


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
        design = as_floats(design, "design")
        n = len(design) if design.ndim else 0
        self._design, self._transfer = design.copy(), _matrix(transfer, "transfer", n, n)
        plain = least_squares(design, np.zeros(n), np.ones(n))

        self._roots = [
            _root(_matrix(weights, name, n, n), name)
            for weights, name in ((weights_y, "weights_y"), (weights_x, "weights_x"))
        ]
        if not all(root[:, -1].any() for root in self._roots):
            raise InputError("weights_y and weights_x must be positive definite")
        self._weights_xy = (
            multiply(self._roots[1], self._roots[0].T)
            if weights_xy is None
            else _matrix(weights_xy, "weights_xy", n, n)
        )
        cross = multiply(self._transfer, self._weights_xy)
        of_y, of_x = gram(self._roots[0]), gram(multiply(self._transfer, self._roots[1]))
        self._type_a = (of_y, of_x, cross + cross.T)

        c_y, c_x = (
            np.zeros((n, 0)) if values is None else _matrix(values, name, n)
            for values, name in ((influences_y, "influences_y"), (influences_x, "influences_x"))
        )
        m_y, m_x = c_y.shape[1], c_x.shape[1]
        for name, u, count in (("y", u_y, m_y), ("x", u_x, m_x)):
            if not 0 <= u < math.inf or (u and not count):
                raise InputError(
                    f"u_{name} must be finite and not negative, and needs influences_{name}"
                )
        type_b = Components(u_y**2, u_x**2, u_xy)
        h_xy = np.zeros((m_x, m_y))
        if u_xy:
            h_xy = u_xy * _matrix(influence_weights_xy, "influence_weights_xy", m_x, m_y)
        h_y = type_b.y * _matrix(influence_weights_y, "influence_weights_y", m_y, m_y)
        h_x = type_b.x * _matrix(influence_weights_x, "influence_weights_x", m_x, m_x)
        self._influences = (c_y, multiply(self._transfer, c_x))
        root = _root(np.block([[h_y, h_xy.T], [h_xy, h_x]]), "the type B uncertainties")
        self._factor = multiply(np.hstack(self._influences), root)

        outside = self._factor - multiply(design, multiply(plain.gain, self._factor))
        present = bool(self._factor.any())
        absorbed = present and bool((abs(outside) <= 1e-10 * abs(self._factor).max(axis=0)).all())
        same = abs(of_x * of_y.trace() - of_y * of_x.trace()) <= 1e-10 * of_x.max() * of_y.trace()
        matters = present and not (absorbed or negligible_type_b)
        self._situation = Situation(type_b, matters, absorbed, bool(same.all()), plain.dof)

    def covariance(
        self, variance_y: float, variance_x: float, covariance_xy: float = 0.0
    ) -> Floats:
        """U_W for these type A components: the paper's eq. 3, which is also its eq. 5."""
        type_a = self._type_a_part(Components(variance_y, variance_x, covariance_xy))
        return frozen(type_a + gram(self._factor))

    def _type_a_part(self, components: Components) -> Floats:
        of_y, of_x, cross = self._type_a
        return components.y * of_y + components.x * of_x + components.xy * cross

    def plan(self, known: TypeA = _NOTHING, *, replicates: int = 1) -> ScalePlan:
        """Say, before measuring, whether the experiment can be evaluated and what it lacks."""
        return decide(known, self._situation, replicates)[0]

    def _readings(self, y: ArrayLike, x: ArrayLike) -> tuple[Floats, Floats]:
        n, given = len(self._design), (as_floats(y, "y"), as_floats(x, "x"))
        of_y, of_x = (values[:, None] if values.ndim == 1 else values for values in given)
        of_y = _matrix(of_y, "y", n)
        return of_y, _matrix(of_x, "x", n, of_y.shape[1])

    def variance_components(self, y: ArrayLike, x: ArrayLike) -> VarianceComponents:
        """Unbiased estimates from n × r readings: r replicates at each point."""
        readings = self._readings(y, x)
        n, replicates = readings[0].shape
        if replicates < 2:
            raise InputError("variance components need at least two replicates at each point")

        def whiten(root: Floats, columns: Floats) -> Floats:
            return least_squares_batch([root], columns.T, [np.ones(n)], threads=1).estimate.T

        scatter = [
            whiten(root, values - _mean(values)[:, None]).ravel()
            for root, values in zip(self._roots, readings, strict=True)
        ]
        sums = gram(np.array(scatter)) / (replicates - 1)
        # The whitened errors have the cross-covariance σ_XY L_X⁻¹ H_XY L_Y⁻ᵀ.
        overlap = math.fsum(
            whiten(self._roots[0], whiten(self._roots[1], self._weights_xy).T).diagonal()
        )
        if abs(overlap) < 1e-9 * n and self._weights_xy.any():
            raise InputError("σ_XY cannot be estimated: weights_xy links no point with itself")
        covariance = float(sums[0, 1]) / overlap if overlap else 0.0
        return VarianceComponents(
            float(sums[0, 0]) / n, float(sums[1, 1]) / n, covariance, n * (replicates - 1)
        )

    def evaluate(
        self,
        y: ArrayLike,
        x: ArrayLike,
        known: TypeA = _NOTHING,
        *,
        influence_values_y: ArrayLike | None = None,
        influence_values_x: ArrayLike | None = None,
    ) -> ScaleFit:
        """Estimate β from the readings Y₁ and X₁: n of each, or n × r for r replicates.

        The values Y₂ and X₂ of the influences are 0 unless given. An experiment that cannot be
        evaluated is an InputError that says what it lacks.
        """
        y, x = self._readings(y, x)
        replicates, situation = y.shape[1], self._situation
        plan, type_a = decide(known, situation, replicates)
        if not plan.evaluable:
            raise InputError(str(plan))
        observed = _mean(y) + multiply(self._transfer, _mean(x)[:, None])[:, 0]
        for axis, matrix, values in zip(
            "yx", self._influences, (influence_values_y, influence_values_x), strict=True
        ):
            if values is not None:
                column = as_floats(values, name := f"influence_values_{axis}").reshape(-1, 1)
                observed += multiply(matrix, _matrix(column, name, matrix.shape[1], 1))[:, 0]

        components = None
        if type_a is None:
            components = self.variance_components(y, x)
            type_a = Components(
                components.variance_y, components.variance_x, components.covariance_xy
            )
        rescale = plan.branch.startswith("B")
        own = self._type_a_part(type_a) / replicates
        # Where the scale of type A is unknown, a type B part that cannot move the estimate stays
        # out of the fit. In B.2a the two are known in proportion, and share the factor.
        apart = rescale and not situation.type_b_matters
        fit = least_squares(
            self._design, observed, own, factor=None if apart else self._factor, rescale=rescale
        )

        covariance, estimated = fit.covariance, fit.covariance.diagonal()
        if apart:
            covariance = frozen(covariance + gram(multiply(fit.gain, self._factor)))
        elif components:
            estimated = gram(multiply(fit.gain, cholesky(own))).diagonal()
        dof = np.full(len(covariance), math.inf)
        if components or rescale:
            shares = np.divide(covariance.diagonal(), estimated, out=dof, where=estimated > 0)
            dof = (components.dof if components else fit.dof) * shares**2
        factor = fit.variance_factor if rescale else None
        return ScaleFit(
            plan, fit.estimate, covariance, frozen(dof), fit.residuals, factor, components
        )


def _mean(readings: Floats) -> Floats:
    return np.array([math.fsum(row) / len(row) for row in readings.tolist()])
