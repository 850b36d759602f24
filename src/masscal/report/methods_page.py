"""The report of the methods side by side."""

from collections.abc import Iterator

from masscal.calibration import Calibration, MethodComparison
from masscal.report import job_tables, statements
from masscal.report.calibration_tables import correlation_table
from masscal.report.calibration_text import METHOD_TITLES
from masscal.report.methods_text import method_columns, methods_notes, overview_columns
from masscal.report.pictures import panel_pictures
from masscal.view.page import (
    Block,
    Page,
    Text,
    counted,
    footer,
    provenance,
    table_of,
    verdict_notices,
)

_MOST_CORRELATIONS = 10


def _failed(comparison: MethodComparison) -> list[str]:
    """Each failed check once, with its methods unless all share it."""
    methods: dict[str, list[str]] = {}
    for method, result in comparison.results.items():
        for message in statements.failed_checks(result):
            methods.setdefault(message, []).append(method)
    return [
        message if len(some) == len(comparison.results) else f"{', '.join(some)}: {message}"
        for message, some in methods.items()
    ]


def summary(comparison: MethodComparison) -> Iterator[Block]:
    results = comparison.results.values()
    others = dict.fromkeys(text for one in results for text in statements.other_warnings(one))
    yield from verdict_notices(
        _failed(comparison), list(others), any(one.checks for one in results)
    )
    yield table_of(
        "Corrections in mg, ± their standard uncertainties", overview_columns(comparison)
    )
    yield from map(Text, methods_notes(comparison))


def _method(comparison: MethodComparison, result: Calibration) -> Iterator[Block]:
    columns = method_columns(result, comparison.traditional_u_mg.get(result.method))
    yield table_of(f"Corrections ({result.method})", columns)
    if len(result.names) <= _MOST_CORRELATIONS:
        yield correlation_table(
            f"Correlations ({result.method}), matrix", result.names, result.correlation.tolist()
        )
        if trials := result.monte_carlo:
            matrix = trials.correlation.tolist()
            yield correlation_table(
                f"Correlations ({result.method}), Monte Carlo", result.names, matrix
            )


def page(comparison: MethodComparison) -> Page:
    from masscal import plots

    first = next(iter(comparison.results.values()))
    job, failed = first.job, len(_failed(comparison))
    names = [weight.name for weight in first.weights if weight.role in ("unknown", "check")]
    caption = (
        "Each method has a colour, with Monte Carlo first and the matrix result second. The bars "
        "are standard uncertainties (k = 1)."
    )
    title = "Comparison of methods"
    return Page(
        job.settings.title or title,
        f"One job by {counted(len(comparison.results), 'method')}",
        {
            "": list(summary(comparison)),
            "Weight by weight": list(panel_pictures(caption, plots.methods, comparison, names)),
            **{
                f"By {METHOD_TITLES[method]}": list(_method(comparison, result))
                for method, result in comparison.results.items()
            },
            "Assumptions": [
                Text(statements.buoyancy_statement(first)),
                job_tables.settings_text(job),
            ],
            "Provenance": provenance(first.software, job.sources),
        },
        footer(title, failed),
    )
