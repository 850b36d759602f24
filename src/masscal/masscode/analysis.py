"""The Mass Code's arithmetic: one restrained fit for each series, chained by the restraints."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from masscal._core.assess import chi2_limit
from masscal.errors import ConvergenceError, RankError
from masscal.linalg import LinearFit, least_squares
from masscal.masscode.differences import air_density_kg_m3, differences_mg
from masscal.masscode.series import Run, Series

Floats = NDArray[np.float64]

_SIGNIFICANCE = 0.05
T_CRITICAL = 1.96
_COVERAGE_FACTOR = 2.0
_STANDARD_AIR_G_CM3 = 0.0012
_CONVENTIONAL_G_CM3 = 8.0
# Normal brass: 8.4 g/cm³ at 0 °C, with a cubic expansion of 0.000 054 /K.
_BRASS_G_CM3 = 8.4 / (1 + 0.000054 * 20)
# Each pass shrinks the error by the ratio of the densities of air and weight.
_MOST_PASSES = 50


@dataclass(frozen=True, slots=True, kw_only=True)
class WeightResult:
    """The result for one weight of a series, as the Mass Code reports it."""

    name: str
    nominal_g: float
    correction_mg: float
    u_type_a_mg: float
    u_type_b_mg: float
    # Twice the root sum of the squares of the two.
    expanded_uncertainty_mg: float
    # At 20 °C.
    volume_cm3: float
    # The reports' COR.B and COR.A: apparent mass against 8.0 g/cm³ and against brass.
    conventional_correction_mg: float
    brass_correction_mg: float
    # Whether the report vector names it.
    reported: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class SeriesResult:
    """The result of one series. A test that the series does not allow has None for its figures."""

    _DERIVED = ("precision_in_control", "check_in_control")

    weights: tuple[WeightResult, ...]
    air_density_kg_m3: float
    # Of each row of the design: the difference in air, and what the fit leaves of it.
    differences_mg: tuple[float, ...]
    residuals_mg: tuple[float, ...]
    restraint_correction_mg: float
    dof: int
    observed_deviation_mg: float | None
    accepted_deviation_mg: float
    f_ratio: float | None
    f_critical: float | None
    check_observed_mg: float | None
    check_accepted_mg: float | None
    u_check_mg: float | None
    t_value: float | None

    @property
    def precision_in_control(self) -> bool | None:
        if self.f_ratio is None or self.f_critical is None:
            return None
        return self.f_ratio < self.f_critical

    @property
    def check_in_control(self) -> bool | None:
        return None if self.t_value is None else abs(self.t_value) < T_CRITICAL


@dataclass(frozen=True, slots=True)
class _Value:
    correction_mg: float
    u_type_a_mg: float
    u_type_b_mg: float


def analyse(run: Run) -> tuple[SeriesResult, ...]:
    """The results that the Mass Code gives for each series of `run`.

    As in that program, the uncertainties follow from the accepted standard deviations and the
    restraint alone: the air density and the volumes add none.
    """
    first = run.series[0]
    restraint = _Value(first.accepted_mg(first.restraint), run.u_type_a_mg, run.u_type_b_mg)
    results = []
    for series in run.series:
        result, restraint = _analyse_series(series, restraint)
        results.append(result)
    return tuple(results)


def _product(matrix: Floats, vector: Floats) -> Floats:
    """Summed exactly, so that the bits do not depend on the machine's BLAS."""
    return np.array([math.fsum(row) for row in matrix * vector])


def _fit(series: Series, in_air_mg: Floats, air_mg_cm3: float, restraint_mg: float) -> LinearFit:
    """The volumes follow from the masses, so the buoyancy correction is iterated."""
    design = np.array(series.design, dtype=float)
    nominal_mg = np.array([float(item.nominal_mg) for item in series.items])
    warming = series.temperature_c - 20
    cm3_per_mg = np.array(
        [(1 + item.expansion_per_k * warming) / item.density_g_cm3 / 1000 for item in series.items]
    )
    # Apart from the corrections' share, whose last digits the sum would otherwise lose.
    nominal_cm3 = _product(design, nominal_mg * cm3_per_mg)
    corrections_mg = np.zeros(len(series.items))
    for _ in range(_MOST_PASSES):
        volumes_cm3 = nominal_cm3 + _product(design, corrections_mg * cm3_per_mg)
        try:
            fit = least_squares(
                design,
                in_air_mg + air_mg_cm3 * volumes_cm3,
                np.ones(len(design)),
                restraints=[series.restraint],
                restraint_values=[restraint_mg],
            )
        except RankError as error:
            names = ", ".join(f"'{series.items[i].name}'" for i in error.undetermined)
            raise RankError(
                f"{series.place}: the design and the restraint do not determine "
                f"{names or 'the weights'}.",
                error.undetermined,
            ) from None
        change_mg = np.abs(fit.estimate - corrections_mg).max()
        corrections_mg = fit.estimate
        if change_mg <= 1e-12 * np.abs(corrections_mg).max():
            return fit
    raise ConvergenceError(f"{series.place}: the buoyancy correction does not converge.")


def _apparent_mg(nominal_mg: float, correction_mg: float, density: float, against: float) -> float:
    """m (1 − ρₐ/ρ)/(1 − ρₐ/ρ₀) − nominal, arranged so that the nominal mass never cancels."""
    air = _STANDARD_AIR_G_CM3
    excess = air * (1 / against - 1 / density) / (1 - air / against)
    return correction_mg + (nominal_mg + correction_mg) * excess


def _analyse_series(series: Series, restraint: _Value) -> tuple[SeriesResult, _Value]:
    air = air_density_kg_m3(series)
    differences = differences_mg(series)
    fit = _fit(series, np.array(differences), air, restraint.correction_mg)
    design = np.array(series.design, dtype=float)

    def value_of(vector: Floats) -> _Value:
        # With the gain G = Q Xᵀ, the type A covariance is
        # s_within² G Gᵀ + s_between² (G X)(G X)ᵀ + h hᵀ uA².
        by_row = _product(fit.gain.T, vector)
        by_weight = _product(design.T, by_row)
        share = abs(float(_product(fit.restraint_gain.T, vector)[0]))
        type_a = math.hypot(
            *series.within_mg * by_row,
            *series.between_mg * by_weight,
            share * restraint.u_type_a_mg,
        )
        # What the restraint itself fixes has no scatter, but for rounding.
        if type_a < 1e-12 * (series.within_mg + series.between_mg):
            type_a = 0.0
        return _Value(math.fsum(vector * fit.estimate), type_a, share * restraint.u_type_b_mg)

    weights = []
    units = np.eye(len(series.items))
    for item, unit, reported in zip(series.items, units, series.reported, strict=True):
        value, nominal_mg = value_of(unit), float(item.nominal_mg)
        mass = (nominal_mg, value.correction_mg, item.density_g_cm3)
        weights.append(
            WeightResult(
                name=item.name,
                nominal_g=float(item.nominal_mg / 1000),
                correction_mg=value.correction_mg,
                u_type_a_mg=value.u_type_a_mg,
                u_type_b_mg=value.u_type_b_mg,
                expanded_uncertainty_mg=_COVERAGE_FACTOR
                * math.hypot(value.u_type_a_mg, value.u_type_b_mg),
                volume_cm3=(nominal_mg + value.correction_mg) / item.density_g_cm3 / 1000,
                conventional_correction_mg=_apparent_mg(*mass, _CONVENTIONAL_G_CM3),
                brass_correction_mg=_apparent_mg(*mass, _BRASS_G_CM3),
                reported=bool(reported),
            )
        )

    deviation = math.sqrt(fit.chi2 / fit.dof) if fit.dof else None
    check = value_of(np.array(series.check_standard, float)) if any(series.check_standard) else None
    accepted_mg = series.accepted_mg(series.check_standard)
    result = SeriesResult(
        weights=tuple(weights),
        air_density_kg_m3=air,
        differences_mg=tuple(differences),
        residuals_mg=tuple(fit.residuals.tolist()),
        restraint_correction_mg=restraint.correction_mg,
        dof=fit.dof,
        observed_deviation_mg=deviation,
        accepted_deviation_mg=series.within_mg,
        f_ratio=fit.chi2 / fit.dof / series.within_mg**2 if fit.dof and series.within_mg else None,
        f_critical=chi2_limit(_SIGNIFICANCE, fit.dof) / fit.dof if fit.dof else None,
        check_observed_mg=check.correction_mg if check else None,
        check_accepted_mg=accepted_mg if check else None,
        u_check_mg=check.u_type_a_mg if check else None,
        t_value=(check.correction_mg - accepted_mg) / check.u_type_a_mg
        if check and check.u_type_a_mg
        else None,
    )
    return result, value_of(np.array(series.next_restraint, float))
