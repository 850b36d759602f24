"""The report of aerostatic weighing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from masscal.environment import software_versions
from masscal.montecarlo import MonteCarlo
from masscal.regression import Aerostatic
from masscal.report import aerostatic as tables
from masscal.report import job_tables
from masscal.report.calibration_tables import budget_tables
from masscal.report.monte_carlo_page import monte_carlo_blocks, refit_findings
from masscal.report.pictures import panel_pictures, picture
from masscal.view.page import (
    MOST_ROWS,
    Block,
    Page,
    Text,
    counted,
    footer,
    provenance,
    verdict_notices,
)


def summary(result: Aerostatic, trials: MonteCarlo | None = None) -> Iterator[Block]:
    failed, notes = refit_findings(trials)
    others = [text for text in result.warnings if text not in result.failed_checks]
    yield from verdict_notices([*result.failed_checks, *failed], [*others, *notes], result.dof > 0)
    table = tables.weight_table(result)
    for own, caption in ((False, "Results"), (True, "The laboratory's standards")):
        pairs = zip(result.weights, table.rows, strict=True)
        rows = [row for weight, row in pairs if (weight.role != "unknown") == own]
        yield replace(table, caption=f"{caption} at 20 °C, with standard uncertainties", rows=rows)
    if given := [w.name for w in result.weights if w.role == "unknown" and not w.volume_fitted]:
        yield Text(f"The volume was given, not fitted, for {', '.join(given)}.")
    yield from tables.en_tables(result)


def _fit(result: Aerostatic) -> Iterator[Block]:
    from masscal import plots

    loads = list(dict.fromkeys(point.loads for point in result.points))
    caption = (
        "Each difference against its air density. The line's slope is minus the difference of "
        "volume, and its value in a vacuum is the difference of mass."
    )
    yield from panel_pictures(caption, plots.aerostatic_fit, result, loads, most=10)
    caption = "Residuals with the differences' own u, and normalised against all the other rows."
    yield picture(caption, plots.aerostatic_residuals, result)
    yield tables.point_table(result, most=MOST_ROWS)


def _budgets(result: Aerostatic) -> Iterator[Block]:
    fitted = [one for one in result.weights if one.volume_fitted]
    masses = [(one.name, one.budget_mg2, one.u_mg) for one in result.weights]
    volumes = [(one.name, one.volume_budget_cm6, one.u_volume_cm3 or 0.0) for one in fitted]
    yield from budget_tables("Standard uncertainty of the mass by source [mg]", masses)
    yield from budget_tables("Standard uncertainty of the volume by source [cm³]", volumes)


def page(
    result: Aerostatic, *, trials: MonteCarlo | None = None, sources: Sequence[tuple[str, str]] = ()
) -> Page:
    """`sources` are files beyond the job's."""
    job, title = result.job, "Aerostatic weighing"
    volumes = counted(sum(one.volume_fitted for one in result.weights), "volume")
    failed = len(result.failed_checks) + len(refit_findings(trials)[0])
    return Page(
        job.settings.title or title,
        f"Masses and {volumes} by aerostatic weighing, from {len(result.points)} differences",
        {
            "": [job_tables.particulars(job), *summary(result, trials)],
            "Fit and residuals": [*_fit(result), *map(Text, tables.notes(result))],
            "Uncertainty budgets": list(_budgets(result)),
            "Monte Carlo": list(monte_carlo_blocks(trials, "output")),
            "Inputs": [*job_tables.inputs(job), job_tables.settings_text(job)],
            "Provenance": provenance(software_versions(), [*job.sources, *sources]),
        },
        footer(job.settings.certificate.number or title, failed),
    )
