"""The methods side by side, as plain text."""

from collections.abc import Iterator

from masscal.arrays import Floats
from masscal.calibration import Calibration, Estimate, MethodComparison
from masscal.report.calibration_text import METHOD_TITLES, bullets, correlation_table
from masscal.view.rounding import round_to_match, significant
from masscal.view.table import text_table

_MOST_CORRELATIONS = 10


def _columns(title: str, values: Floats, u: Floats) -> dict[str, list[str]]:
    return {
        f"{title} [mg]": [round_to_match(*pair) for pair in zip(values, u, strict=True)],
        f"{title} u [mg]": [significant(one) for one in u],
    }


def _with_u(weight: Estimate) -> str:
    return f"{round_to_match(weight.correction_mg, weight.u_mg)} ± {significant(weight.u_mg)}"


def method_columns(result: Calibration, traditional: Floats | None) -> dict[str, list[str]]:
    columns = {"weight": list(result.names)}
    columns |= _columns("matrix", result.corrections_mg, result.u_mg)
    if trials := result.monte_carlo:
        columns |= _columns("Monte Carlo", trials.mean_mg, trials.u_mg)
    if traditional is not None:
        columns["traditional u [mg]"] = [significant(u) for u in traditional]
    return columns


def overview_columns(comparison: MethodComparison) -> dict[str, list[str]]:
    results = comparison.results
    columns = {"weight": list(next(iter(results.values())).names)}
    return columns | {method: list(map(_with_u, one.weights)) for method, one in results.items()}


def methods_notes(comparison: MethodComparison) -> list[str]:
    notes = [
        "The matrix and Monte Carlo columns take every source of uncertainty with its covariances. "
        "The traditional recipes do not, and are shown for comparison only.",
        *comparison.notes,
    ]
    if trials := next(iter(comparison.results.values())).monte_carlo:
        notes.append(
            f"Monte Carlo: {trials.trials} trials, seed {trials.seed}, kernel {trials.kernel}."
        )
    return notes


def _method(result: Calibration, traditional: Floats | None) -> Iterator[str]:
    columns, trials = method_columns(result, traditional), result.monte_carlo
    table = text_table(list(columns), zip(*columns.values(), strict=True))
    yield f"By {METHOD_TITLES[result.method]}\n{table}"
    if len(result.names) <= _MOST_CORRELATIONS:
        blocks = [f"Correlations, matrix\n{correlation_table(result.names, result.correlation)}"]
        if trials:
            blocks += [f"Monte Carlo\n{correlation_table(result.names, trials.correlation)}"]
        lines = [block.splitlines() for block in blocks]
        width = max(map(len, lines[0])) + 6
        yield "\n".join(
            "".join(part.ljust(width) for part in parts).rstrip()
            for parts in zip(*lines, strict=True)
        )


def methods_text(comparison: MethodComparison) -> str:
    results = comparison.results
    columns = overview_columns(comparison)
    overview = text_table(list(columns), zip(*columns.values(), strict=True))
    sections = [f"Corrections in mg, ± their standard uncertainties\n{overview}"]
    warnings = dict.fromkeys(text for result in results.values() for text in result.warnings)
    if warnings:
        sections.append("WARNINGS\n" + bullets(warnings))
    for method, result in results.items():
        sections += _method(result, comparison.traditional_u_mg.get(method))
    return "\n\n".join([*sections, bullets(methods_notes(comparison))])
