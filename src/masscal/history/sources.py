"""A history from result files or from tables of runs."""

import datetime as dt
import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, cast

from masscal.calibration import load_result
from masscal.calibration.statements import states_mass
from masscal.errors import InputError
from masscal.history.charts import (
    BalanceChart,
    CheckChart,
    History,
    Point,
    Time,
    TimeUnit,
    balance_chart,
    check_chart,
    findings,
)
from masscal.io.grid import filled_rows
from masscal.io.read import Table, read_table, table_from_grid
from masscal.io.text import decode, read_file
from masscal.job.tables import Row

# With fewer runs none of them can lie 3 s from their own mean: (n − 1)/√n < 3.
_FEWEST_RUNS = 11

Kind = Literal["check", "comparison", "reading"]


def _column(header: str, unit: str | None = None) -> Any:
    return field(default=None, metadata={"header": header, "unit": unit})


@dataclass(frozen=True, slots=True)
class _Run(Row):
    correction_mg: float = field(metadata={"header": "correction", "unit": "mg"})
    date: dt.date | None = None
    year: float | None = None
    check: str | None = None
    balance: str | None = None
    deviation_mg: float | None = _column("deviation", "mg")
    dof: float | None = None


class _Entry(NamedTuple):
    kind: Kind
    name: str
    time: Time | None
    value_mg: float
    origin: str
    dof: float = 0.0
    # For a check standard. A job that compared conventional masses without air gives no mass.
    is_mass: bool = True
    conventional_mg: float | None = None


def _from_result(path: Path, nominals: dict[str, float], warnings: list[str]) -> Iterator[_Entry]:
    result, origin = load_result(path), str(path)
    day, roles = result.job.settings.date, (*result.job.weights, *result.job.combinations)
    if not result.passed:
        warnings.append(f"{path}: this result failed a check, but it is included in the history.")
    for row, one in zip(roles, (*result.weights, *result.combinations), strict=True):
        if cast(Any, row).role == "check":
            if nominals.setdefault(one.name, one.nominal_mg) != one.nominal_mg:
                raise InputError(
                    f"{path}: '{one.name}' has a different nominal mass in earlier files."
                )
            conventional = getattr(one, "conventional", None)
            yield _Entry("check", one.name, day, one.correction_mg, origin)._replace(
                is_mass=states_mass(result),
                conventional_mg=conventional and conventional.correction_mg,
            )
    for balance in result.balances:
        name = balance.name or "balance"
        # Below one degree of freedom the residuals say next to nothing of this balance.
        if balance.observed_deviation_mg is not None and balance.dof > 0.5:
            yield _Entry(
                "comparison", name, day, balance.observed_deviation_mg, origin, balance.dof
            )
        own = [row for row in result.sequences if row.balance == balance.name]
        if dof := sum(row.own_dof for row in own):
            squares = math.fsum(row.own_dof * (row.own_deviation_mg or 0) ** 2 for row in own)
            yield _Entry("reading", name, day, math.sqrt(squares / dof), origin, dof)


def _headerless(path: Path, columns: Sequence[str]) -> Table[_Run]:
    """Numbers between blanks. What stands above the first such row is a title."""
    warnings: list[str] = []
    file = read_file(path)
    lines = [line.split() for line in decode(file, warnings).split("\n")]

    def is_data(cells: list[str]) -> bool:
        """A damaged first row counts as data, so that it is refused and not read as a title."""
        numbers = sum(bool(re.fullmatch(r"[-+−]?[.,]?\d[\d.,eE+/-]*", cell)) for cell in cells)
        return numbers > 0 and 2 * numbers >= len(cells) and 2 * len(cells) > len(columns)

    start = next((at for at, cells in enumerate(lines) if is_data(cells)), None)
    if start is None:
        raise InputError(f"{path}: no line holds numbers that are separated by blanks.")
    rows = [(at, cells) for at, cells in enumerate(lines[start:], start + 1) if cells]
    for number, cells in rows:
        if len(cells) != len(columns):
            raise InputError(
                f"{path}, row {number}: {len(cells)} values for {len(columns)} columns."
            )
    grid = filled_rows(str(path), [(0, [name.strip() for name in columns]), *rows])
    return table_from_grid(grid, _Run, file.source, warnings)


def _from_table(table: Table[_Run], dof: float | None) -> Iterator[_Entry]:
    seen: set[_Entry] = set()
    for row in table.rows:
        if row.date and row.year is not None:
            raise InputError(f"{row.origin}: give a date or a year, not both.")
        time, check = row.date or row.year, (row.check or "check").removesuffix(".")
        yield _Entry("check", check, time, row.correction_mg, row.origin)
        if row.deviation_mg is None:
            continue
        own = dof if row.dof is None else row.dof
        if own is None or not 0 < own < math.inf or row.deviation_mg < 0:
            raise InputError(
                f"{row.origin}: a deviation must not be negative, and needs its finite degrees of "
                "freedom, from a column 'dof' or from --dof."
            )
        balance = (row.balance or "balance").removesuffix(".")
        entry = _Entry("comparison", balance, time, row.deviation_mg, "", own)
        # The rows of one run's check standards repeat its deviation, which counts once.
        if time is None or entry not in seen or entry._replace(origin=check) in seen:
            yield entry._replace(origin=row.origin)
        seen |= {entry, entry._replace(origin=check)}


def _in_order(entries: list[_Entry], warnings: list[str]) -> tuple[TimeUnit, list[Point]]:
    points = [Point(e.time, e.value_mg, e.origin, e.dof) for e in entries if e.time is not None]
    kinds = {isinstance(point.time, dt.date) for point in points}
    if len(points) == len(entries) and len(kinds) == 1:
        return "date" if kinds.pop() else "year", sorted(points, key=lambda point: point.time)
    if points:
        warnings.append(
            f"Not every run of '{entries[0].name}' has a date, so the runs keep the order given."
        )
    return "run", [Point(at, e.value_mg, e.origin, e.dof) for at, e in enumerate(entries, 1)]


def _of_one_kind(runs: list[_Entry], warnings: list[str]) -> list[_Entry]:
    """The difference between a mass and a conventional mass must not count as a change."""
    without_air = next((run for run in runs if not run.is_mass), None)
    if without_air is None or not any(run.is_mass for run in runs):
        return runs
    cause = f"{without_air.origin}: this run gives only the conventional mass of '{runs[0].name}'"
    if lacking := [run.origin for run in runs if run.is_mass and run.conventional_mg is None]:
        warnings.append(f"{cause}. Check that {lacking[0]} gives the same kind of mass.")
    else:
        warnings.append(
            f"{cause}, so its chart shows conventional masses. Enter its mean as the "
            "'conventional correction'."
        )
    return [
        run if run.conventional_mg is None else run._replace(value_mg=run.conventional_mg)
        for run in runs
    ]


def _history(entries: list[_Entry], baseline: int | None, warnings: list[str]) -> History:
    series: dict[tuple[Kind, str], list[_Entry]] = {}
    for entry in entries:
        series.setdefault((entry.kind, entry.name), []).append(entry)
    checks, balances, short = [], [], []
    for (kind, name), runs in series.items():
        if len(runs) < 2:
            warnings.append(f"'{name}' has only one run, so it gets no chart.")
            continue
        unit, points = _in_order(_of_one_kind(runs, warnings), warnings)
        used = min(baseline or len(points), len(points))
        if kind == "check":
            checks.append(check_chart(name, unit, points, used))
            short += [f"'{name}'"] * (used < _FEWEST_RUNS)
        else:
            balances.append(balance_chart(name, kind, unit, points, used))
    if not checks and not balances:
        raise InputError("a history needs two or more runs of a check standard or of a balance.")
    if short:
        warnings.append(
            f"The limits of {', '.join(short)} are based on fewer than {_FEWEST_RUNS} runs. They "
            "are rough. With so few runs, none can be over 3 standard deviations from the mean."
        )
    charts: list[CheckChart | BalanceChart] = [*checks, *balances]
    return History(
        checks=tuple(checks),
        balances=tuple(balances),
        failures=tuple(text for chart in charts for text in findings(chart, len(checks))),
        warnings=tuple(dict.fromkeys(warnings)),
        sources=(),
    )


def load(
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    baseline: int | None = None,
    columns: Sequence[str] | None = None,
    dof: float | None = None,
) -> History:
    """Chart the check standards and balances of result files (.json) or of tables of runs.

    The first `baseline` runs of each chart, by default all, give its accepted figures and limits.
    `columns` gives the headers of a file that holds only numbers separated by blanks. `dof` is used
    for the rows of a table that state no degrees of freedom.
    """
    if baseline is not None and (not isinstance(baseline, int) or baseline < 2):
        raise InputError(f"the baseline must be two or more runs, not {baseline!r}.")
    entries: list[_Entry] = []
    warnings: list[str] = []
    nominals: dict[str, float] = {}
    files: dict[str, str] = {}
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        name, digest = read_file(path).source
        if digest in files:
            raise InputError(f"{path}: this is the same as {files[digest]}, and would count twice.")
        files[digest] = name
        if path.suffix.lower() == ".json":
            entries += _from_result(path, nominals, warnings)
            continue
        try:
            table = _headerless(path, columns) if columns else read_table(path, _Run)
        except InputError as error:
            if "no header row" not in str(error):
                raise
            raise InputError(
                f"{error} If the file has only numbers and no headers, give --columns."
            ) from None
        warnings += table.warnings
        entries += _from_table(table, dof)
    sources = tuple((name, digest) for digest, name in files.items())
    return replace(_history(entries, baseline, warnings), sources=sources)
