"""The view of the methods side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from masscal.arrays import Floats
from masscal.calibration.result import Calibration
from masscal.calibration.statements import METHOD_TITLES, buoyancy_statement
from masscal.io.view import settings_text
from masscal.sampling.view import run_text
from masscal.view import Block, Columns, Findings, Level, Section, Table, Text, View
from masscal.view.blocks import panels
from masscal.view.cells import Pair, counted, matched, uncertainty
from masscal.view.tables import correlation_table

if TYPE_CHECKING:
    from masscal.calibration.methods import MethodComparison

_MOST_CORRELATIONS = 10


def _findings(results: Sequence[Calibration]) -> Findings:
    """Each failed check stands once, with its methods unless it fails in all of them."""
    methods: dict[str, list[str]] = {}
    for result in results:
        for message in result.failed_checks:
            methods.setdefault(message, []).append(result.method)
    failed = [
        message if len(some) == len(results) else f"{', '.join(some)}: {message}"
        for message, some in methods.items()
    ]
    others = [text for result in results for text in result.warnings if text not in methods]
    return replace(Findings.of(results[0].checks, others), failed=failed)


def _overview(comparison: "MethodComparison", first: Calibration) -> Iterator[Block]:
    columns: Columns = {"weight": first.names}
    for method, result in comparison.results.items():
        pairs = ((matched(w.correction_mg, w.u_mg), uncertainty(w.u_mg)) for w in result.weights)
        columns[method] = list(map(Pair, pairs))
    yield Table("Corrections in mg, ± their standard uncertainties", columns)
    yield Text(
        "The matrix and Monte Carlo results include every source of uncertainty with its "
        "covariances. The traditional uncertainties do not, and are shown for comparison only."
    )
    yield from map(Text, comparison.notes)
    if first.monte_carlo:
        yield Text(f"{run_text(first.monte_carlo)}.")
    caption = (
        "Each method has a colour, with Monte Carlo first and the matrix result second. The bars "
        "are standard uncertainties (k = 1)."
    )
    names = [weight.name for weight in first.weights if weight.role in ("unknown", "check")]
    yield from panels(caption, "methods", comparison, names)


def _corrections(result: Calibration, traditional: Floats | None) -> Iterator[Block]:
    ways = {"matrix": (result.corrections_mg, result.u_mg)}
    if run := result.monte_carlo:
        ways["Monte Carlo"] = run.mean_mg, run.u_mg
    columns: Columns = {"weight": result.names}
    for way, (values, u) in ways.items():
        columns[f"{way} [mg]"] = list(map(matched, values, u))
        columns[f"{way} u [mg]"] = list(map(uncertainty, u))
    if traditional is not None:
        columns["traditional u [mg]"] = list(map(uncertainty, traditional))
    yield Table(f"Corrections by {METHOD_TITLES[result.method]}", columns)


def _correlations(result: Calibration) -> Iterator[Block]:
    for way, found in (("matrix", result), ("Monte Carlo", result.monte_carlo)):
        if found and len(result.names) <= _MOST_CORRELATIONS:
            caption = f"Correlations ({result.method}), {way}"
            yield correlation_table(caption, result.names, found.correlation.tolist())


def methods_view(comparison: "MethodComparison") -> View:
    results = list(comparison.results.values())
    first, job = results[0], results[0].job
    sections = [Section("", partial(_overview, comparison, first))]
    for result in results:
        corrections = partial(_corrections, result, comparison.traditional_u_mg.get(result.method))
        sections.append(Section(f"By {METHOD_TITLES[result.method]}", corrections))
        sections.append(Section("", partial(_correlations, result), Level.DETAILS))
    assumptions = [Text(buoyancy_statement(first)), settings_text(job)]
    return View(
        job.settings.title or "Comparison of methods",
        f"One job by {counted(len(results), 'method')}",
        [*sections, Section("Assumptions", lambda: assumptions, Level.PAGE)],
        _findings(results),
        software=first.software,
        sources=job.sources,
    )
