"""Aerostatic weighing: masses and volumes from comparisons at several air densities."""

import math
import os
from collections.abc import Iterator, Sequence
from typing import Any, Literal

import numpy as np

from masscal._core import regression as core
from masscal.arrays import Floats
from masscal.errors import InputError
from masscal.io import read_table
from masscal.job import Job
from masscal.job.places import locating, placed
from masscal.regression.consistency import consistency
from masscal.regression.curve import is_svd
from masscal.regression.weighing_result import (
    Aerostatic,
    AerostaticPoint,
    AerostaticWeight,
    Hydrostatic,
)
from masscal.results.check import Check, checked_against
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
    if not 0 < (level := job.settings.significance) < 1:
        raise InputError(placed(job, "significance must be between 0 and 1", "settings", None))
    notes = [*job.warnings, *(placed(job, *warning) for warning in fit["warnings"])]
    if isinstance(hydrostatic, str | os.PathLike):
        table = read_table(hydrostatic, Hydrostatic)
        hydrostatic = table.rows
        notes += table.warnings
    others = _by_name(job, hydrostatic)
    weights = tuple(_weight(job, fit, i, others.get(w.name)) for i, w in enumerate(job.weights))
    points = tuple(_point(*point) for point in fit["points"])

    normalised = np.array([point[-1] for point in fit["points"]])
    tests = consistency(fit["chi2"], fit["dof"], normalised, [f"'{p.name}'" for p in points], level)
    checks = (*tests.checks, *_en_tests(weights))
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
        covariance=fit["covariance"],
        points=points,
        chi2=fit["chi2"],
        dof=fit["dof"],
        p_value=tests.p_value,
        suspects=tuple(points[index].name for index in tests.suspects),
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


def _en(value: float, u: float, other: float | None, other_u: float | None) -> float | None:
    spread = 2 * math.hypot(u, other_u or 0)
    return None if other is None or not spread else (value - other) / spread


def _budget(lines: dict[str, float]) -> dict[str, float]:
    ranked = sorted(lines.items(), key=lambda line: -abs(line[1]))
    return {source: variance for source, variance in ranked if variance}


def _weight(
    job: Job, fit: dict[str, Any], index: int, other: Hydrostatic | None
) -> AerostaticWeight:
    weight, places = job.weights[index], [index, len(job.weights) + index]
    has_volume, fitted, budget, volume_budget, span, floor, deviation = fit["weights"][index]
    correction, volume = fit["values"][places].tolist()
    covariance: Floats = fit["covariance"][np.ix_(places, places)]
    u, u_volume = np.sqrt(covariance.diagonal()).tolist()
    density = u_density = None
    if has_volume and volume > 0:
        density = (weight.nominal_mg + correction) / volume
        variance = u**2 - 2 * density * covariance[0, 1] + (density * u_volume) ** 2
        u_density = math.sqrt(max(variance, 0)) / volume
    other = other or Hydrostatic(weight.name)
    en_correction = _en(correction, u, other.correction_mg, other.u_correction_mg)
    if deviation and en_correction is None:
        en_correction = _en(deviation[0], deviation[1], 0.0, 0.0)
    return AerostaticWeight(
        name=weight.name,
        role=weight.role,
        nominal_mg=weight.nominal_mg,
        correction_mg=correction,
        u_mg=u,
        volume_cm3=volume if has_volume else None,
        u_volume_cm3=u_volume if has_volume else None,
        volume_fitted=fitted,
        covariance_mg_cm3=float(covariance[0, 1]),
        density_kg_m3=density,
        u_density_kg_m3=u_density,
        dof=budget[1],
        volume_dof=volume_budget[1],
        budget_mg2=_budget(budget[0]),
        volume_budget_cm6=_budget(volume_budget[0]),
        span_kg_m3=span if fitted else None,
        floor_u_volume_cm3=math.sqrt(max(floor, 0)) if fitted else None,
        en_correction=en_correction,
        en_volume=_en(volume, u_volume, other.volume_cm3, other.u_volume_cm3)
        if has_volume
        else None,
    )


def _point(name: str, loads: str, *figures: float) -> AerostaticPoint:
    x, u_x, x_error, y, u_y, y_error, normalised = figures
    return AerostaticPoint(
        name=name,
        loads=loads,
        air_density_kg_m3=x,
        u_air_density_kg_m3=u_x,
        fitted_air_density_kg_m3=x - x_error,
        difference_mg=y,
        u_difference_mg=u_y,
        fitted_difference_mg=y - y_error,
        x_residual=x_error / (u_x or 1.0),
        y_residual=y_error / (u_y or 1.0),
        normalised=None if math.isnan(normalised) else normalised,
    )


def _en_tests(weights: Sequence[AerostaticWeight]) -> Iterator[Check]:
    for weight in weights:
        for quantity, en in (("mass", weight.en_correction), ("volume", weight.en_volume)):
            if en is not None:
                test = f"En test of the {quantity} of '{weight.name}'"
                yield checked_against("en", weight.name, en, 1.0, test, f"En = {en:.2f} (limit 1).")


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
        # Without a stated aim: the span should not be what limits the volume.
        wanted = math.hypot(floor, max(floor, USUAL_RELATIVE_U * weight.nominal_mg / 8000))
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
