"""Aerostatic weighing: masses and volumes from comparisons at several air densities."""

import math
import os
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from masscal._core import regression as core
from masscal._core.assess import CONVENTIONAL_DENSITY_KG_M3
from masscal.arrays import Floats
from masscal.errors import InputError
from masscal.io import read_table
from masscal.job import Job
from masscal.job.places import locating, placed
from masscal.regression.curve import is_svd
from masscal.regression.weighing_result import (
    Aerostatic,
    AerostaticPoint,
    AerostaticWeight,
    Hydrostatic,
)
from masscal.results.fields import budgets_in, checks_in, records
from masscal.view.rounding import significant

# What the buoyancy of a steel kilogram needs of its volume (Chander, 3.1).
USUAL_RELATIVE_U = 2e-5
# With a span below this many uncertainties of the air density, the slope is far from normal.
LEAST_SPAN_IN_U = 20


def aerostatic(
    job: Job,
    *,
    hydrostatic: Sequence[Hydrostatic] | str | os.PathLike[str] = (),
    wanted_u_volume_cm3: float | None = None,
    solver: Literal["qr", "svd"] = "qr",
) -> Aerostatic:
    """Fit the masses of a job's weights, and the volume of each that has no volume or density.

    Args:
        job: From `masscal.load`. Its comparisons or readings need air densities that differ.
        hydrostatic: Independent values to compare with by En numbers, or a table of them.
        wanted_u_volume_cm3: Warns of each fitted volume that misses it, with the span it needs.
        solver: As for `masscal.least_squares`.

    Raises:
        RankError: The comparisons leave a mass or a volume undetermined.
        ConvergenceError: The regression found no minimum; the message says why.
    """
    with locating(job):
        fit = core.aerostatic(job, is_svd(solver))
    notes = [*job.warnings, *(placed(job, *warning) for warning in fit.warnings())]
    if isinstance(hydrostatic, str | os.PathLike):
        table = read_table(hydrostatic, Hydrostatic)
        hydrostatic = table.rows
        notes += table.warnings
    others = _by_name(job, hydrostatic)
    fit.compare_with([others.get(one.name, Hydrostatic(one.name)) for one in job.weights])
    covariance = np.nan_to_num(fit["covariance"])
    weights, points, checks = _weights(job, fit, covariance), _points(fit), checks_in(fit)
    for weight in weights:
        if weight.volume_fitted:
            notes += _volume_warnings(weight, points, wanted_u_volume_cm3)
    if any(row.role != "reference" for row in job.combinations):
        notes.append("Combinations other than references are not evaluated in aerostatic weighing.")
    if job.settings.accuracy_class or any(weight.accuracy_class for weight in job.weights):
        notes.append("Classes are not assessed here; calibrate the job with the fitted volumes.")
    return Aerostatic(
        job=job,
        weights=weights,
        covariance=covariance,
        points=points,
        chi2=fit["chi2"],
        dof=fit["dof"],
        p_value=fit["p_value"],
        suspects=tuple(points[index].name for index in fit["suspects"]),
        checks=checks,
        warnings=(*(check.message for check in checks if not check.passed), *notes),
    )


def _by_name(job: Job, rows: Sequence[Hydrostatic]) -> dict[str, Hydrostatic]:
    found: dict[str, Hydrostatic] = {}
    for index, row in enumerate(rows):
        place = row.origin or f"hydrostatic[{index}]"
        if row.name in found or row.name not in (weight.name for weight in job.weights):
            fault = "is listed twice" if row.name in found else "is not a weight of the job"
            raise InputError(f"{place}: '{row.name}' {fault}")
        pairs = {
            "volume": (row.volume_cm3, row.u_volume_cm3),
            "correction": (row.correction_mg, row.u_correction_mg),
        }
        for column, (value, u) in pairs.items():
            if (value is None) != (u is None):
                raise InputError(f"{place}: give both '{column}' and 'u {column}', or neither")
            if not (math.isfinite(value or 0) and 0 <= (u or 0) < math.inf):
                raise InputError(f"{place}: '{column}' must be finite, and its u not negative")
        found[row.name] = row
    return found


def _weights(job: Job, fit: core.Solution, covariance: Floats) -> tuple[AerostaticWeight, ...]:
    nominals = [weight.nominal_mg for weight in job.weights]
    corrections, u = fit["corrections_mg"], fit["u_mg"]
    volumes, u_volumes = fit["volumes_cm3"], fit["u_volumes_cm3"]
    joint = covariance.diagonal(len(nominals))
    positive = np.where(volumes > 0, volumes, np.nan)
    densities = (nominals + corrections) / positive
    variances = u**2 - 2 * densities * joint + (densities * u_volumes) ** 2
    return records(
        AerostaticWeight,
        fit,
        name=fit["names"],
        role=[weight.role for weight in job.weights],
        nominal_mg=nominals,
        correction_mg=corrections,
        volume_cm3=volumes,
        u_volume_cm3=u_volumes,
        covariance_mg_cm3=joint,
        density_kg_m3=densities,
        u_density_kg_m3=np.sqrt(np.maximum(variances, 0)) / positive,
        dof=fit["effective_dof"],
        volume_dof=fit["volume_effective_dof"],
        budget_mg2=budgets_in(fit, "", "mg2", np.zeros_like(u)),
        volume_budget_cm6=budgets_in(fit, "volume_", "cm6", np.zeros_like(u)),
    )


def _points(fit: core.Solution) -> tuple[AerostaticPoint, ...]:
    def adjusted(quantity: str, unit: str) -> tuple[Floats, Floats]:
        """The fitted values, and the residuals over their uncertainties."""
        residuals = np.array(fit[f"points.{quantity}_residual_{unit}"])
        u = np.array(fit[f"points.u_{quantity}_{unit}"])
        return fit[f"points.{quantity}_{unit}"] - residuals, residuals / np.where(u > 0, u, 1.0)

    (x, x_residuals), (y, y_residuals) = (
        adjusted("air_density", "kg_m3"),
        adjusted("difference", "mg"),
    )
    return records(
        AerostaticPoint,
        fit,
        "points.",
        fitted_air_density_kg_m3=x,
        fitted_difference_mg=y,
        x_residual=x_residuals,
        y_residual=y_residuals,
    )


def _volume_warnings(
    weight: AerostaticWeight, points: Sequence[AerostaticPoint], wanted: float | None
) -> Iterator[str]:
    name, span = weight.name, weight.span_kg_m3 or 0.0
    volume, u, floor = (
        weight.volume_cm3 or 0,
        weight.u_volume_cm3 or 0,
        weight.floor_u_volume_cm3 or 0,
    )
    if volume <= 0:
        yield f"The fitted volume of '{name}' is not positive; check the signs of the differences."
    if wanted is None:
        # Without a stated aim, the span should not be what limits the volume's uncertainty.
        usual = USUAL_RELATIVE_U * weight.nominal_mg / CONVENTIONAL_DENSITY_KG_M3
        wanted = math.hypot(floor, max(floor, usual))
    needed = weight.span_needed(wanted)
    if math.isinf(needed):
        yield (
            f"No span of air density gives the volume of '{name}' u = {significant(wanted)} cm³: "
            f"the known volumes and other shared errors alone give it {significant(floor)} cm³."
        )
    elif u > wanted:
        yield (
            f"The air densities span too little for '{name}': {significant(span)} kg/m³ gives its "
            f"volume u = {significant(u)} cm³, and u = {significant(wanted)} cm³ needs a span of "
            f"{significant(needed)} kg/m³."
        )
    if span < LEAST_SPAN_IN_U * min(point.u_air_density_kg_m3 for point in points):
        yield (
            f"The air densities of '{name}' span less than {LEAST_SPAN_IN_U} times their "
            "uncertainty, so its first-order uncertainties may not hold; check them by Monte Carlo."
        )
