"""The views of weighing schemes, and of what the searches say of them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import TYPE_CHECKING

from masscal.schemes.arguments import Row, Rows
from masscal.schemes.catalogue import CATALOGUE
from masscal.schemes.problem import Problem, names_of
from masscal.view import Findings, Level, Section, View
from masscal.view.blocks import Block, Columns, Facts, Figure, Notice, Table, Text
from masscal.view.cells import Cell, Number, counted, uncertainty

if TYPE_CHECKING:
    from masscal.schemes.results import Design, LossTable, Ranking, Scheme

# Another scheme to compare with, and its name.
Rival = tuple[str, "Scheme"]

_LOSSES = {
    "absolute": "the sum of the weights' variances",
    "relative": "the sum of the weights' variances, each divided by the square of the weight's "
    "share of the reference",
    "worst": "the largest variance of a weight",
    "determinant": "the determinant of the weights' covariance",
}


def side(problem: Problem, row: Row, sign: int) -> tuple[str, ...]:
    return tuple(name for name, entry in zip(names_of(problem), row, strict=True) if entry == sign)


def _loss(scheme: "Scheme") -> str:
    exact = scheme.exact_loss
    return f"{scheme.loss:.12g}" + (f" = {exact}" if 1 < exact.denominator < 10**9 else "")


def gap(design: "Design") -> Number:
    """It is rounded up, because it is an upper limit."""
    return Number(design.gap, lambda share: f"{math.ceil(share * 1e4) / 100:.2f} %")


def _weighings(caption: str, problem: Problem, rows: Rows, *, times: bool = True) -> Table:
    groups = [(row, len(list(repeats))) for row, repeats in groupby(rows)]
    columns: Columns = {
        "minus": [" + ".join(side(problem, row, -1)) for row, _ in groups],
        "plus": [" + ".join(side(problem, row, 1)) for row, _ in groups],
        "times": [Number(count) for _, count in groups if times],
    }
    return Table(caption, columns)


def _scheme(scheme: "Scheme", rival: Rival | None = None) -> Iterator[Block]:
    problem = scheme.problem
    length = f" of {scheme.readings} readings" if scheme.readings else ""
    count = counted(len(scheme.rows), "weighing") + length
    yield _weighings(f"{count}, {problem.loss} loss {_loss(scheme)}", problem, scheme.rows)
    in_mg = bool(problem.variance and problem.variance.ranges)

    def cells(factors: Sequence[float]) -> list[Cell]:
        numbers = (uncertainty(u, 3) if in_mg else Number(u, ".4f") for u in factors)
        return [number if number.value else "known" for number in numbers]

    ours, theirs = scheme.uncertainty_factors, rival[1].uncertainty_factors if rival else ()
    columns: Columns = {
        "weight": names_of(problem),
        "nominal [g]": list(map(Number, problem.nominal_g)),
        "u [mg]" if in_mg else "u factor": cells(ours),
        "other scheme": cells(theirs),
        "ratio": [Number(a / b, ".3f") if b else "" for a, b in zip(ours, theirs, strict=False)],
    }
    yield Table("The standard uncertainties that the scheme gives", columns)
    if rival:
        name, other = rival
        saved = scheme._gain(other)
        change = f"{100 * abs(saved):.1f} % {'lower' if saved > 0 else 'higher'}"
        yield Text(
            f"The other scheme, {name}, has {len(other.rows)} weighings and the loss "
            f"{_loss(other)}. The loss of this scheme is {change if saved else 'the same'}."
        )


def _losses(table: "LossTable", chosen: int | None = None) -> Iterator[Block]:
    caption = "The least loss that was found for each number of weighings."
    yield Figure(caption, "losses", table, {"chosen": chosen})
    columns: Columns = {
        "weighings": list(map(Number, table.weighings)),
        "loss": [Number(loss, ".8g") for loss in table.losses],
        "gap to the optimum": ["proved" if d.proved_optimal else gap(d) for d in table.designs],
    }
    yield Table("The least loss", columns)
    for number, reason in table.omitted:
        if number >= min(table.weighings, default=0) - 1:
            yield Text(f"No scheme of {counted(number, 'weighing')} is listed ({reason}).")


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
    if model and (ranges := model.ranges):
        columns = {
            "repeatability [mg]": [Number(one.repeatability_mg) for one in ranges],
            "between-sequence deviation [mg]": [Number(one.between_sequence_mg) for one in ranges],
            "capacity [g]": [Number(one.capacity_g) for one in ranges],
        }
        yield Table("Balances", columns)
    else:
        unit = "reading" if model and model.readings else "comparison"
        yield Text(f"A u factor is a weight's standard uncertainty divided by that of one {unit}.")


def _view(problem: Problem, *sections: Section) -> View:
    assumptions = Section("Assumptions", lambda: _assumptions(problem), Level.DETAILS)
    title = f"Weighing scheme for {len(problem.nominal_g)} weights"
    return View(title, "", [*sections, assumptions])


def scheme_view(scheme: "Scheme") -> View:
    return _view(scheme.problem, Section("", lambda: _scheme(scheme)))


def design_view(
    design: "Design", *, table: "LossTable | None" = None, rival: Rival | None = None
) -> View:
    """With `table`, the page shows the design among other numbers of weighings."""
    scheme = design.scheme
    sections = [Section("", lambda: _scheme(scheme, rival))]
    if table:
        losses = partial(_losses, table, len(scheme.rows))
        sections.append(Section("Loss against weighings", losses, Level.PAGE))
    proved = Notice("passed", "Proved optimal") if design.proved_optimal else None
    return replace(_view(scheme.problem, *sections), findings=Findings((), design.warnings, proved))


def loss_view(table: "LossTable") -> View:
    losses = Section("", lambda: _losses(table))
    if not table.designs:
        return View(sections=[losses])
    return _view(table.designs[0].scheme.problem, losses)


def ranking_view(ranking: "Ranking") -> View:
    places: dict[Fraction, int] = {}
    tables = []
    for place, scheme in enumerate(ranking.schemes, 1):
        caption = f"Place {places.setdefault(scheme.exact_loss, place)}: loss {_loss(scheme)}"
        tables.append(_weighings(caption, scheme.problem, scheme.rows))
    counts = f"{ranking.total} schemes, of which {ranking.valid} are valid."
    return View("The best weighing schemes", counts, [Section("", lambda: tables)])


def comparisons_view(problem: Problem, rows: Rows) -> View:
    table = _weighings("", problem, rows, times=False)
    return View(counted(len(rows), "balanced comparison"), "", [Section("", lambda: [table])])


def catalogue_view(scores: Mapping[str, "Scheme"]) -> View:
    columns: Columns = {
        "name": list(scores),
        "source": [CATALOGUE[name].source for name in scores],
        "weights": [" ".join(f"{g:g}" for g in one.problem.nominal_g) for one in scores.values()],
        "weighings": [Number(len(one.rows)) for one in scores.values()],
        "loss": [Number(one.loss, ".6g") for one in scores.values()],
    }
    return View("Standard schemes", "", [Section("", lambda: [Table("", columns)])])
