"""The report of a calibration: results and conformity first, then the evidence, then the inputs."""

from collections.abc import Iterator

from masscal import plots
from masscal.calibration import Calibration
from masscal.report import calibration_tables as tables
from masscal.report import job_tables, statements
from masscal.report.calibration_text import METHOD_TITLES
from masscal.report.monte_carlo_page import monte_carlo_blocks
from masscal.report.pictures import picture
from masscal.view.page import Block, Page, Text, counted, footer, provenance


def _results(result: Calibration) -> Iterator[Block]:
    yield from tables.weight_tables(result, own=False)
    yield from tables.combination_tables(result)
    items = [weight for weight in result.weights if weight.role == "unknown"]
    uncertainty = statements.uncertainty_statement(result.job)
    yield Text(f"A correction is the mass less the nominal mass. {uncertainty}")
    if not statements.is_in_air(result.job):
        yield Text(statements.buoyancy_statement(result))
    if any(weight.conventional for weight in items):
        yield Text(statements.CONVENTIONAL_MASS)
    if lacking := [weight.name for weight in items if not weight.conventional]:
        names = ", ".join(lacking) if len(lacking) < len(items) else "these weights"
        yield Text(f"The conventional mass of {names} needs their volumes and the air density.")
    if any(weight.conformity for weight in items):
        yield Text(statements.DECISION_RULE)
        caption = "Conventional corrections with U, over the maximum permissible error (MPE)."
        yield picture(caption, plots.conformity, result)
    else:
        yield Text("Conformity to an accuracy class was not assessed.")


def _standards(result: Calibration) -> Iterator[Block]:
    if found := list(tables.weight_tables(result, own=True)):
        yield Text("These served the calibration and are not among the items calibrated.")
        yield from found


def _fit(result: Calibration) -> Iterator[Block]:
    yield tables.check_table(result)
    if any(row.normalised is not None for row in result.residuals):
        caption = (
            "Above, each residual with its comparison's own u. Below, how many standard deviations "
            "the comparison is from what all the others predict, and the limit of that test."
        )
        yield picture(caption, plots.residuals, result)
    yield tables.residual_table(result)
    yield tables.sequence_table(result)


def _budgets(result: Calibration) -> Iterator[Block]:
    if result.u_mg.any():
        yield picture("Each source's share of the variance.", plots.budget, result)
        budgets = [(e.name, e.budget_mg2, e.u_mg) for e in (*result.weights, *result.combinations)]
        yield from tables.budget_tables("Standard uncertainty by source [mg]", budgets)
        if any("correlation" in weight.budget_mg2 for weight in result.weights):
            yield Text("'correlation' is the term between correlated sources; it may be negative.")
        yield tables.contribution_table(result)


def page(result: Calibration) -> Page:
    job, trials = result.job, result.monte_carlo
    items = counted(sum(weight.role == "unknown" for weight in result.weights), "weight")
    run: dict[str, str] = {"backend": result.backend}
    if trials:
        run |= {"kernel": trials.kernel, "stream version": str(trials.stream_version)}
        run |= {"model fingerprint": trials.fingerprint}
    heat_map = "Correlation coefficients. --output writes the covariances with every digit."
    title = job.settings.title or "Calibration report"
    return Page(
        title,
        f"Calibration of {items} by {METHOD_TITLES[result.method]}",
        {
            "": [job_tables.particulars(job), *tables.verdict(result)],
            "Results": list(_results(result)),
            "The laboratory's standards": list(_standards(result)),
            "Correlations": [picture(heat_map, plots.correlations, result)],
            "Checks and residuals": list(_fit(result)),
            "Uncertainty budgets": list(_budgets(result)),
            "Monte Carlo": list(monte_carlo_blocks(trials, "weight", result)),
            "Inputs": list(job_tables.inputs(job)),
            "Assumptions": [
                *map(Text, statements.method_statements(result)),
                job_tables.settings_text(job),
            ],
            "Provenance": provenance(result.software | run, job.sources),
        },
        footer(job.settings.certificate.number or title, len(statements.failed_checks(result))),
    )
