"""Aerostatic weighing as tables and plain text."""

import math
from collections.abc import Iterator

from masscal.regression.weighing_result import Aerostatic
from masscal.report.calibration_text import bullets
from masscal.report.curve import residual_text
from masscal.view.page import Table
from masscal.view.rounding import round_to_match, significant
from masscal.view.table import text_table

_MOST_POINTS = 30


def _pair(value: float | None, u: float | None) -> tuple[str, str]:
    return ("-", "-") if value is None or u is None else (round_to_match(value, u), significant(u))


def weight_table(result: Aerostatic) -> Table:
    header = (
        "weight",
        "",
        "correction [mg]",
        "u",
        "volume [cm³]",
        "u",
        "density [kg/m³]",
        "u",
        "r(m, V)",
    )
    rows = []
    for one in result.weights:
        scale = one.u_mg * (one.u_volume_cm3 or 0)
        rows.append(
            (
                one.name,
                "" if one.role == "unknown" else one.role,
                *_pair(one.correction_mg, one.u_mg),
                *_pair(one.volume_cm3, one.u_volume_cm3),
                *_pair(one.density_kg_m3, one.u_density_kg_m3),
                residual_text(one.covariance_mg_cm3 / scale if scale else None),
            )
        )
    return Table("", header, rows, left=2)


def en_tables(result: Aerostatic) -> Iterator[Table]:
    rows = [
        (one.name, residual_text(one.en_correction), residual_text(one.en_volume))
        for one in result.weights
        if (one.en_correction, one.en_volume) != (None, None)
    ]
    if rows:
        yield Table("En against independent values", ("weight", "mass", "volume"), rows)


def _budget(result: Aerostatic) -> str:
    columns = {}
    for one in result.weights:
        if one.volume_fitted:
            columns[f"{one.name} [mg]"] = one.budget_mg2, one.u_mg
            columns[f"{one.name} [cm³]"] = one.volume_budget_cm6, one.u_volume_cm3 or 0.0
    sources = dict.fromkeys(
        source
        for budget, u in columns.values()
        for source in budget
        if abs(budget[source]) > 1e-6 * u**2
    )

    def cell(variance: float, u: float) -> str:
        return round_to_match(math.copysign(math.sqrt(abs(variance)), variance), u, 3)

    rows = ((s, *(cell(budget.get(s, 0.0), u) for budget, u in columns.values())) for s in sources)
    return "Uncertainty by source\n" + text_table(("source", *columns), rows)


def point_table(result: Aerostatic, most: int = _MOST_POINTS) -> Table:
    points, title = list(result.points), "Residuals over their uncertainties"
    if len(points) > most:
        title = f"The 10 largest of {len(points)} residuals, over their uncertainties"
        points = sorted(points, key=lambda point: -abs(point.normalised or 0))[:10]
    header = ("comparison", "air [kg/m³]", "difference [mg]", "in x", "in y", "normalised", "")
    rows = (
        (
            point.name,
            round_to_match(point.air_density_kg_m3, point.u_air_density_kg_m3),
            round_to_match(point.difference_mg, point.u_difference_mg),
            *map(residual_text, (point.x_residual, point.y_residual, point.normalised)),
            "suspect" * (point.name in result.suspects),
        )
        for point in points
    )
    suspects = [at for at, point in enumerate(points) if point.name in result.suspects]
    return Table(title, header, list(rows), marked=suspects)


def notes(result: Aerostatic) -> Iterator[str]:
    probability = "" if result.p_value is None else f" (p = {result.p_value:.2g})"
    yield f"chi2 = {result.chi2:.1f} on {result.dof} degrees of freedom{probability}."
    for one in result.weights:
        if one.span_kg_m3 is not None:
            yield (
                f"The air densities of '{one.name}' span {significant(one.span_kg_m3)} kg/m³. "
                "No span would take u of its volume below "
                f"{significant(one.floor_u_volume_cm3 or 0)} cm³."
            )
    if result.job.settings.model.convection:
        yield "Convection is common to all comparisons of a weight, and is added after the fit."


def aerostatic_text(result: Aerostatic) -> str:
    """The results first, then the warnings, then the evidence."""
    title = "\n".join(filter(None, [result.job.settings.title, "Aerostatic weighing, at 20 °C"]))
    sections = [f"{title}\n{weight_table(result)}"]
    if result.warnings:
        sections.append("WARNINGS\n" + bullets(result.warnings))
    sections += [
        *map(str, en_tables(result)),
        _budget(result),
        str(point_table(result)),
        "Fit\n" + bullets(notes(result)),
    ]
    return "\n\n".join(sections)
