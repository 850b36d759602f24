"""The view of a Mass Code run, which is meant to be laid beside that program's own report."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from masscal.masscode.analysis import T_CRITICAL, SeriesResult
from masscal.masscode.series import Series
from masscal.view import Block, Columns, Findings, Section, Table, Text, View
from masscal.view.cells import Number

if TYPE_CHECKING:
    from masscal.masscode.evaluation import Evaluation

_VERDICTS: dict[bool | None, str] = {True: "in control", False: "NOT IN CONTROL"}
# The Mass Code's reports have five decimal places.
_MG = "z.5f"
_FIELDS = {
    "correction": "correction_mg",
    "u type A": "u_type_a_mg",
    "u type B": "u_type_b_mg",
    "U (k = 2)": "expanded_uncertainty_mg",
    "conventional": "conventional_correction_mg",
}


def _precision(result: SeriesResult) -> str:
    if result.f_ratio is None:
        return "There is no F test, because it needs degrees of freedom and an accepted deviation."
    return (
        f"Precision: s = {result.observed_deviation_mg:{_MG}}, accepted "
        f"{result.accepted_deviation_mg:{_MG}}; F = {result.f_ratio:.3f} on {result.dof} dof, "
        f"limit {result.f_critical:.2f}: {_VERDICTS[result.precision_in_control]}."
    )


def _check_standard(result: SeriesResult) -> str:
    if result.t_value is None:
        return "There is no t test, because it needs a check standard with an uncertainty."
    return (
        f"Check standard: {result.check_observed_mg:{_MG}}, accepted "
        f"{result.check_accepted_mg:{_MG}}; t = {result.t_value:z.2f}, limit {T_CRITICAL}: "
        f"{_VERDICTS[result.check_in_control]}."
    )


def _series(number: int, series: Series, result: SeriesResult) -> Iterator[Block]:
    unit, grams = ("lb", 453.59237) if series.in_pounds else ("g", 1.0)
    columns: Columns = {
        "weight": [weight.name for weight in result.weights],
        f"nominal [{unit}]": [Number(w.nominal_g / grams, ".10g") for w in result.weights],
    }
    for header, field in _FIELDS.items():
        columns[header] = [Number(getattr(weight, field), _MG) for weight in result.weights]
    caption = (
        f"Series {number}: design {series.design_id}, balance {series.balance}, "
        f"{series.method.replace('-', ' ')}, air density {result.air_density_kg_m3:.4f} kg/m3; "
        "results in mg"
    )
    yield Table(caption, columns)
    yield Text(_precision(result))
    yield Text(_check_standard(result))


def evaluation_view(found: "Evaluation") -> View:
    pairs = enumerate(zip(found.run.series, found.series, strict=True), 1)
    sections = [Section("", partial(_series, number, *pair)) for number, pair in pairs]
    findings = Findings.of(found.checks, found.warnings)
    return View("Mass Code run", "\n".join(found.run.heading), sections, findings)
