"""The report of a weighing scheme, or of the best loss for each number of weighings."""

from collections.abc import Iterator
from dataclasses import fields
from itertools import groupby

from masscal.environment import software_versions
from masscal.report.pictures import picture
from masscal.report.schemes import rival_verdict
from masscal.schemes import Design, LossTable, Problem, Scheme
from masscal.schemes.problem import names_of
from masscal.schemes.results import side
from masscal.view.page import (
    Block,
    Facts,
    Notice,
    Page,
    Table,
    Text,
    counted,
    provenance,
    table_of,
)

_LOSSES = {
    "absolute": "the sum of the weights' variances",
    "relative": "the sum of the weights' variances, each over its squared share of the reference",
    "worst": "the largest variance of a weight",
    "determinant": "the determinant of the weights' covariance",
}


def _scheme_tables(scheme: Scheme, rival: Scheme | None = None) -> Iterator[Table]:
    problem = scheme.problem
    rows = [
        (*(" + ".join(side(problem, row, sign)) for sign in (-1, 1)), str(len(list(repeats))))
        for row, repeats in groupby(scheme.rows)
    ]
    length = f" of {scheme.readings} readings" if scheme.readings else ""
    yield Table(counted(len(scheme.rows), "weighing") + length, ("minus", "plus", "times"), rows, 2)
    title, *cells = scheme._uncertainty_column()
    columns = {
        "weight": list(names_of(problem)),
        "nominal [g]": [f"{mass:.12g}" for mass in problem.nominal_g],
        title: cells,
        "with the other scheme": rival._uncertainty_column()[1:] if rival else [],
    }
    yield table_of("The standard uncertainties that it gives", columns)


def _design(design: Design, rival: tuple[str, Scheme] | None = None) -> Iterator[Block]:
    loss = f"the {design.scheme.problem.loss} loss is {design.scheme._loss_text()}"
    if design.proved_optimal:
        yield Notice("passed", f"Proved optimal: {loss}")
    else:
        gap = f"No scheme is better by more than {design._gap_text()}."
        yield Notice("warning", f"NOT proved optimal: {loss}", [gap])
    if rival:
        yield Text(rival_verdict(design.scheme, rival[1], rival[0]))
    yield from _scheme_tables(design.scheme, rival[1] if rival else None)


def _losses(table: LossTable) -> Iterator[Block]:
    rows = [
        (str(number), f"{d.scheme.loss:.8g}", "proved" if d.proved_optimal else d._gap_text())
        for number, d in zip(table.weighings, table.designs, strict=True)
    ]
    yield Table("The least loss", ("weighings", "loss", "gap to the optimum, at most"), rows)
    for number, reason in table.omitted:
        if number >= min(table.weighings, default=0) - 1:
            yield Text(f"{counted(number, 'weighing')}: {reason}.")


def summary(result: Design | LossTable) -> Iterator[Block]:
    return _design(result) if isinstance(result, Design) else _losses(result)


def _assumptions(problem: Problem) -> Iterator[Block]:
    names, model = names_of(problem), problem.variance
    known = (" + " if problem.restraint else ", ").join(names[at] for at in problem.references)
    in_mg = ", with variances in mg²" if model and model.ranges else ""
    facts = {"Loss": _LOSSES[problem.loss] + in_mg, "Known exactly": known}
    for key in ("max_on_pan", "max_repeats", "total_readings", "orthogonal", "robust"):
        value = getattr(problem, key)
        facts[key.replace("_", " ").capitalize()] = "yes" if value is True else str(value or "")
    for key in ("required", "forbidden"):
        facts[key.capitalize()] = "; ".join(
            " = ".join(" + ".join(side(problem, row, sign)) for sign in (-1, 1))
            for row in getattr(problem, key)
        )
    if model and model.convection:
        per = "reading" if model.convection_per_reading else "comparison"
        facts["Convection"] = f"{model.convection:g} of the load in each {per}"
    yield Facts(facts)
    if model and model.ranges:
        header = ("repeatability [mg]", "between-sequence deviation [mg]", "capacity [g]")
        rows = [[f"{getattr(one, f.name):g}" for f in fields(one)] for one in model.ranges]
        yield Table("Balances", header, rows, left=0)
    else:
        unit = "reading" if model and model.readings else "comparison"
        yield Text(f"A u factor is the weight's standard uncertainty over that of one {unit}.")


def page(
    result: Design | LossTable,
    *,
    table: LossTable | None = None,
    rival: tuple[str, Scheme] | None = None,
) -> Page:
    """With a Design, `table` shows it among other numbers of weighings."""
    from masscal import plots

    sections: dict[str, list[Block]] = {}
    if isinstance(result, Design):
        problem, chosen = result.scheme.problem, len(result.scheme.rows)
        sections[""] = list(_design(result, rival))
    else:
        problem, chosen, table = result.designs[0].scheme.problem, None, result
    if table:
        caption = f"The least {problem.loss} loss found for each number of weighings."
        plot = picture(caption, plots.losses, table, chosen=chosen)
        sections["Loss against weighings"] = [plot, *_losses(table)]
    sections["Assumptions"] = list(_assumptions(problem))
    sections["Provenance"] = provenance(software_versions(), ())
    return Page("Weighing scheme", f"For {len(problem.nominal_g)} weights", sections)
