"""A job that is still to be measured, with all its columns and a sheet to print.

A measurement that is still to come is NaN in the job, and an empty cell in its file.
"""

import math
import os
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from masscal.io.sheets import Sheet
from masscal.io.workbook import is_workbook
from masscal.io.write import sheets_of, write_sheets
from masscal.job import Job
from masscal.job.tables import Climate
from masscal.view import Block, Facts, Section, Table, Text, View

SHEET_FILE = "weighing-sheet.html"
_LINE = "_" * 12
_TEXT_COLUMNS = {
    "weights": ("class",),
    "comparisons": ("balance", "excluded"),
    "readings": ("balance", "excluded"),
    "balances": ("indicates",),
}
_AIR_HEADERS = {
    "temperature_c": "t [°C]",
    "pressure_pa": "p [hPa]",
    "humidity_percent": "humidity [%]",
    "dew_point_c": "dew point [°C]",
    "air_density_kg_m3": "air [kg/m³]",
    "time_s": "time",
}


def _air_fields(job: Job) -> tuple[str, ...]:
    """The air is recorded in the way that the job has begun with. A logger needs only the time."""
    rows = (*job.comparisons, *job.readings)

    def is_used(name: str) -> bool:
        return any(getattr(row, name) is not None for row in rows)

    values = [row.difference_mg for row in job.comparisons]
    values += [row.indication_mg for row in job.readings]
    has_air = job.climate or is_used("air_density_kg_m3") or is_used("pressure_pa")
    began_without_air = not has_air and not all(map(math.isnan, values))
    if began_without_air or job.settings.air.buoyancy == "corrected":
        return ()
    if is_used("air_density_kg_m3") and not is_used("pressure_pa"):
        return ("air_density_kg_m3",)
    if job.climate and not is_used("pressure_pa"):
        return ("time_s",)
    moisture = "dew_point_c" if is_used("dew_point_c") else "humidity_percent"
    return "temperature_c", "pressure_pa", moisture


def _with_blanks(rows: Sequence[Any], *names: str) -> tuple[Any, ...]:
    return tuple(
        replace(row, **{name: math.nan for name in names if getattr(row, name) is None})
        for row in rows
    )


def _with_columns(sheet: Sheet, titles: Sequence[str]) -> Sheet:
    new = [title for title in titles if title not in sheet[0]]
    return [[*sheet[0], *new], *([*row, *[None] * len(new)] for row in sheet[1:])]


def _in_hectopascals(sheet: Sheet) -> Sheet:
    """That is the unit of a barometer, and of the weighing sheet."""
    if "pressure [Pa]" not in sheet[0]:
        return sheet
    at = sheet[0].index("pressure [Pa]")
    rows = [list(row) for row in sheet]
    for row in rows:
        cell = row[at]
        row[at] = cell.scaleb(-2) if isinstance(cell, Decimal) else cell
    rows[0][at] = "pressure [hPa]"
    return [*rows]


def _columns_to_fill(job: Job) -> dict[str, Sheet]:
    air = _air_fields(job)
    by_volume = any(weight.volume_cm3 is not None for weight in job.weights)
    size = ("volume_cm3", "u_volume_cm3") if by_volume else ("density_kg_m3", "u_density_kg_m3")
    weights = _with_blanks(job.weights, *size)
    # Most certificates state the conventional mass, which must not be taken for the mass.
    if any(math.isnan(weight.correction_mg or 0) for weight in weights):
        weights = _with_blanks(weights, "conventional_correction_mg")
    sheets = sheets_of(
        replace(
            job,
            weights=weights,
            comparisons=_with_blanks(job.comparisons, *air),
            readings=_with_blanks(job.readings, *air, "time_s"),
            balances=_with_blanks(job.balances, "resolution_mg"),
        )
    )
    return {
        table: _in_hectopascals(_with_columns(sheet, _TEXT_COLUMNS.get(table, ())))
        for table, sheet in sheets.items()
    }


class _Weighing(NamedTuple):
    name: str
    balance: str
    loads: list[tuple[str, ...]]
    # A letter for each reading. It is empty for a comparison.
    order: str


def _weighings(job: Job) -> Iterator[_Weighing]:
    only = job.balances[0].name if len(job.balances) == 1 else ""
    for number, row in enumerate(job.comparisons, 1):
        if math.isnan(row.difference_mg):
            yield _Weighing(row.name or str(number), row.balance or only, [row.minus, row.plus], "")
    for name, group in groupby(job.readings, lambda reading: reading.sequence):
        readings = list(group)
        if math.isnan(readings[0].indication_mg):
            loads = list(dict.fromkeys(reading.load for reading in readings))
            order = "".join("AB"[loads.index(reading.load)] for reading in readings)
            yield _Weighing(name, readings[0].balance or only, loads, order)


def _comparison_table(caption: str, weighings: Sequence[_Weighing], air: Sequence[str]) -> Table:
    columns = {
        "name": [one.name for one in weighings],
        "minus (A)": [" + ".join(one.loads[0]) for one in weighings],
        "plus (B)": [" + ".join(one.loads[1]) for one in weighings],
        "B − A [mg]": [_LINE] * len(weighings),
    }
    return Table(caption, columns | {header: [_LINE[:6]] * len(weighings) for header in air})


def _sequence_table(caption: str, weighing: _Weighing, air: Sequence[str]) -> Table:
    """The readings go from left to right, with a cycle or a few of them in each line."""
    order = weighing.order
    across = 3 if order.startswith("ABAA") or order == "ABA" else 4
    lines = [order[start : start + across] for start in range(0, len(order), across)]
    columns = {}
    for at, letter in enumerate(lines[0]):
        cells = [_LINE if at < len(line) else "" for line in lines]
        columns[f"{at + 1}: {letter} [mg]"] = cells
        # A sequence has a time for every reading or for none, but one air for a cycle is enough.
        if "time" in air:
            columns[f"{at + 1}: time"] = [cell[:6] for cell in cells]
    columns |= {header: [_LINE[:6]] * len(lines) for header in air if header != "time"}
    first, second = (" + ".join(load) for load in weighing.loads)
    return Table(f"{weighing.name}, {caption}: A is {first}, and B is {second}", columns)


def _sheet_blocks(job: Job) -> Iterator[Block]:
    air = [_AIR_HEADERS[name] for name in _air_fields(job)]
    yield Facts(dict.fromkeys(("Date", "Operator"), 3 * _LINE))
    if job.settings.air.buoyancy != "corrected":
        yield Text("Write down what the balance shows. Do not correct it for buoyancy.")
    else:
        yield Text("The job's settings say that these values are already corrected for buoyancy.")
    yield Text(
        "The job's columns are in mg. If the balance shows another unit, write it down too, and "
        "type it into the cell, as in 100.00012 g."
    )
    if "time" in air:
        last_s = max(record.time_s for record in job.climate)
        yield Text(
            f"The job counts its times in seconds, and its table 'climate' ends at {last_s:.0f} s. "
            "Continue both on that clock. To keep dates or clock times instead, copy the new rows "
            "into the job that you began with."
        )
    for (balance, has_readings), group in groupby(
        _weighings(job), lambda one: (one.balance, bool(one.order))
    ):
        if has_readings:
            yield from (_sequence_table(balance, one, air) for one in group)
        else:
            yield _comparison_table(balance, list(group), air)


def _as_cells(blocks: Iterator[Block]) -> Sheet:
    rows: list[Sequence[object]] = [["Weighing sheet"]]
    for block in blocks:
        if isinstance(block, Table):
            rows += [[], [block.caption], list(block.columns), *block.rows]
        elif isinstance(block, Facts):
            rows += block.values.items()
        else:
            rows.append([" ".join(str(block).split())])
    width = max(map(len, rows))
    return [[*row, *[""] * (width - len(row))] for row in rows]


def save_blank(
    job: Job, path: str | os.PathLike[str], expected_air: Sequence[Climate] = ()
) -> None:
    """As `save`. The weighing sheet is a page in the folder, or a sheet of the workbook.

    The measurements get an empty column for everything that `expected_air` states.
    """
    stated = [
        field.name
        for field in fields(Climate)
        if field.compare and any(getattr(row, field.name) is not None for row in expected_air)
    ]
    job = replace(
        job,
        comparisons=_with_blanks(job.comparisons, *stated),
        readings=_with_blanks(job.readings, *stated),
    )
    path, sheets = Path(path), _columns_to_fill(job)
    if is_workbook(path):
        sheets["_weighing sheet"] = _as_cells(_sheet_blocks(job))
        write_sheets(path, sheets, job.settings)
        return
    sheet = View(
        "Weighing sheet", job.settings.title or "", [Section("", lambda: _sheet_blocks(job))]
    )
    write_sheets(path, sheets, job.settings, {SHEET_FILE: sheet.page_html(str)})
