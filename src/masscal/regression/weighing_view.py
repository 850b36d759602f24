"""The view of aerostatic weighing."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from masscal.io.view import inputs, particulars, settings_text
from masscal.sampling.view import monte_carlo_section
from masscal.view import Block, Columns, Figure, Findings, Level, Section, Table, Text, View
from masscal.view.blocks import panels
from masscal.view.cells import counted, matched, uncertainty
from masscal.view.rounding import significant
from masscal.view.tables import budget_blocks, residual_table

if TYPE_CHECKING:
    from masscal.regression.weighing_result import Aerostatic, AerostaticWeight


def _correlation(weight: "AerostaticWeight") -> float | None:
    scale = weight.u_mg * (weight.u_volume_cm3 or 0)
    return weight.covariance_mg_cm3 / scale if scale else None


def _results(result: "Aerostatic") -> Iterator[Block]:
    for own, caption in ((False, "Results"), (True, "The laboratory's standards")):
        rows = [one for one in result.weights if (one.role != "unknown") == own]
        columns: Columns = {
            "weight": [one.name for one in rows],
            "role": [one.role * own for one in rows],
            "correction [mg]": [matched(one.correction_mg, one.u_mg) for one in rows],
            "u [mg]": [uncertainty(one.u_mg) for one in rows],
            "volume [cm³]": [matched(one.volume_cm3, one.u_volume_cm3) for one in rows],
            "u [cm³]": [uncertainty(one.u_volume_cm3) for one in rows],
            "density [kg/m³]": [matched(one.density_kg_m3, one.u_density_kg_m3) for one in rows],
            "u [kg/m³]": [uncertainty(one.u_density_kg_m3) for one in rows],
            "r(m, V)": [matched(_correlation(one), 0.1) for one in rows],
        }
        yield Table(f"{caption} at 20 °C, with standard uncertainties", columns)
    if given := [w.name for w in result.weights if w.role == "unknown" and not w.volume_fitted]:
        yield Text(f"The volume was given, not fitted, for {', '.join(given)}.")
    rows = [one for one in result.weights if (one.en_correction, one.en_volume) != (None, None)]
    columns = {
        "weight": [one.name for one in rows],
        "mass": [matched(one.en_correction, 0.1) for one in rows],
        "volume": [matched(one.en_volume, 0.1) for one in rows],
    }
    yield Table("En against independent values", columns)


def _fit(result: "Aerostatic") -> Iterator[Block]:
    probability = "" if result.p_value is None else f" (p = {result.p_value:.2g})"
    yield Text(f"chi2 = {result.chi2:.1f} on {result.dof} degrees of freedom{probability}.")
    for one in result.weights:
        if one.span_kg_m3 is not None:
            yield Text(
                f"The air densities of '{one.name}' span {significant(one.span_kg_m3)} kg/m³. "
                "However wide the span, the u of its volume cannot fall below "
                f"{significant(one.floor_u_volume_cm3 or 0)} cm³."
            )
    if result.job.settings.model.convection:
        yield Text("Convection is common to a weight's comparisons and is added after the fit.")


def _residuals(result: "Aerostatic") -> Iterator[Block]:
    points = result.points
    caption = (
        "Each difference against its air density. The slope of the line is minus the difference of "
        "volume, and its value in a vacuum is the difference of mass."
    )
    loads = list(dict.fromkeys(point.loads for point in points))
    yield from panels(caption, "aerostatic_fit", result, loads, most=10)
    caption = "The residuals with the u of their differences, and the normalised residuals."
    yield Figure(caption, "aerostatic_residuals", result)
    columns: Columns = {
        "comparison": [point.name for point in points],
        "air [kg/m³]": [matched(p.air_density_kg_m3, p.u_air_density_kg_m3) for p in points],
        "difference [mg]": [matched(p.difference_mg, p.u_difference_mg) for p in points],
        "in x": [matched(point.x_residual, 0.1) for point in points],
        "in y": [matched(point.y_residual, 0.1) for point in points],
    }
    suspects = [at for at, point in enumerate(points) if point.name in result.suspects]
    caption = "Residuals divided by their uncertainties"
    yield residual_table(caption, columns, [point.normalised for point in points], suspects)


def _budgets(result: "Aerostatic") -> Iterator[Block]:
    fitted = [one for one in result.weights if one.volume_fitted]
    masses = [(one.name, one.budget_mg2, one.u_mg) for one in result.weights]
    volumes = [(one.name, one.volume_budget_cm6, one.u_volume_cm3 or 0.0) for one in fitted]
    yield from budget_blocks("Standard uncertainty of the mass by source [mg]", masses)
    yield from budget_blocks("Standard uncertainty of the volume by source [cm³]", volumes)


def aerostatic_view(result: "Aerostatic") -> View:
    job, evidence = result.job, Level.ATTENTION if result.suspects else Level.DETAILS
    volumes = counted(sum(one.volume_fitted for one in result.weights), "volume")
    return View(
        job.settings.title or "Aerostatic weighing",
        f"Masses and {volumes} by aerostatic weighing, from {len(result.points)} differences",
        [
            Section("", lambda: [particulars(job)], Level.PAGE),
            Section("", lambda: _results(result)),
            Section("Fit and residuals", lambda: _fit(result), Level.DETAILS),
            Section("", lambda: _residuals(result), evidence),
            Section("Uncertainty budgets", lambda: _budgets(result), Level.DETAILS),
            monte_carlo_section(result.trials),
            Section("Inputs", lambda: [*inputs(job), settings_text(job)], Level.PAGE),
        ],
        Findings.of(result.checks, result.warnings),
        job.settings.certificate.number,
        sources=job.sources,
    )
