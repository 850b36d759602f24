"""A run's results as text."""

from collections.abc import Iterator, Sequence

from masscal.masscode.analysis import T_CRITICAL, SeriesResult
from masscal.masscode.series import Run, Series
from masscal.view.table import text_table

_HEADER = ("weight", "nominal", "correction", "u type A", "u type B", "U (k = 2)", "conventional")


def as_text(run: Run, results: Sequence[SeriesResult]) -> str:
    parts = ["\n".join(run.heading)] if run.heading else []
    for number, (series, result) in enumerate(zip(run.series, results, strict=True), 1):
        parts.append("\n".join(_series_lines(number, series, result)))
    parts += [f"Warning: {warning}" for warning in run.warnings]
    return "\n\n".join(parts)


def _mg(value: float | None) -> str:
    """To the five places of the Mass Code's reports, beside which this one is meant to be laid."""
    return f"{value:z.5f}"


def _verdict(in_control: bool | None) -> str:
    return "in control" if in_control else "NOT IN CONTROL"


def _series_lines(number: int, series: Series, result: SeriesResult) -> Iterator[str]:
    yield (
        f"Series {number}: design {series.design_id}, balance {series.balance}, "
        f"{series.method.replace('-', ' ')}, air density {result.air_density_kg_m3:.4f} kg/m3; "
        "results in mg"
    )
    unit, grams = ("lb", 453.59237) if series.in_pounds else ("g", 1.0)
    rows = (
        (
            weight.name,
            f"{weight.nominal_g / grams:.10g} {unit}",
            _mg(weight.correction_mg),
            _mg(weight.u_type_a_mg),
            _mg(weight.u_type_b_mg),
            _mg(weight.expanded_uncertainty_mg),
            _mg(weight.conventional_correction_mg),
        )
        for weight in result.weights
    )
    yield text_table(_HEADER, rows)
    if result.f_ratio is None:
        yield "Precision: no F test, for want of a degree of freedom or an accepted deviation"
    else:
        yield (
            f"Precision: s = {_mg(result.observed_deviation_mg)}, accepted "
            f"{_mg(result.accepted_deviation_mg)}; F = {result.f_ratio:.3f} on {result.dof} dof, "
            f"limit {result.f_critical:.2f}: {_verdict(result.precision_in_control)}"
        )
    if result.t_value is None:
        yield "Check standard: no t test, for want of a check standard with an uncertainty"
    else:
        yield (
            f"Check standard: {_mg(result.check_observed_mg)}, accepted "
            f"{_mg(result.check_accepted_mg)}; t = {result.t_value:z.2f}, limit {T_CRITICAL}: "
            f"{_verdict(result.check_in_control)}"
        )
