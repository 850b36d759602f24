"""A job as a folder or a workbook."""

import datetime as dt
import json
import os
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from operator import attrgetter
from pathlib import Path
from typing import Any

from masscal.errors import InputError
from masscal.io.atomic import write_file, write_folder
from masscal.io.columns import Column, columns_of, job_tables
from masscal.io.settings import declared_settings
from masscal.io.sheets import Sheet, cell_of, csv_text, workbook_bytes
from masscal.io.spelling import quoted
from masscal.io.workbook import is_workbook
from masscal.job import Job, Settings


def save(job: Job, path: str | os.PathLike[str]) -> None:
    """Write a job as a new folder or, if `path` ends in .xlsx, as a new workbook.

    `load` gives back an equal job. Columns that hold only their default are left out. A NaN
    becomes an empty cell, to be filled in, in a column that is kept. Nothing is overwritten.
    """
    write_sheets(Path(path), sheets_of(job), job.settings)


def sheets_of(job: Job) -> dict[str, Sheet]:
    return {
        table: _sheet(table, columns_of(row_class), getattr(job, table))
        for table, row_class in job_tables().items()
        if getattr(job, table)
    }


def write_sheets(
    path: Path,
    sheets: Mapping[str, Sheet],
    settings: Settings,
    other_files: Mapping[str, str] | None = None,
) -> None:
    if is_workbook(path):
        if path.suffix.lower() != ".xlsx":
            raise InputError(f"{path}: a workbook is written as .xlsx.")
        write_file(path, workbook_bytes({**sheets, "settings": _settings(settings)}), replace=False)
    else:
        files = {f"{table}.csv": csv_text(sheet) for table, sheet in sheets.items()}
        write_folder(path, {**files, "job.toml": _toml(settings), **(other_files or {})})


def _cell(table: str, value: Any) -> object:
    if isinstance(value, tuple | list):
        if any("+" in name for name in value):
            raise InputError(f"{table}: a name in the load {quoted(value)} holds a '+'.")
        value = " + ".join(value)
    if isinstance(value, str) and value.startswith("# ") and table != "settings":
        raise InputError(f"{table}: {quoted(value)} would be read back as a comment.")
    return cell_of(table, value)


def _sheet(table: str, columns: Sequence[Column], rows: Sequence[object]) -> Sheet:
    titled: dict[str, list[Any]] = {}
    for column in columns:
        if (values := column.stated_in(rows)) is None:
            continue
        cells: list[Any] = [_cell(table, value) for value in values]
        title = column.title
        # Grams read better, and serve if a spreadsheet's double keeps every digit of them.
        if column.field == "nominal_mg" and all(
            isinstance(cell, Decimal) and len(cell.as_tuple().digits) <= 15 for cell in cells
        ):
            title, cells = "nominal [g]", [cell.scaleb(-3) for cell in cells]
        titled[title] = cells
    return [list(titled), *zip(*titled.values(), strict=True)]


def _each_setting(settings: Settings) -> Iterator[tuple[str, Column, Any]]:
    for key, column in declared_settings().items():
        try:
            yield key, column, attrgetter(key)(settings)
        except AttributeError:
            # An optional section that the job does not have.
            continue


def _hint(column: Column) -> str:
    kinds = {float: "a number", int: "a whole number", bool: "true or false", dt.date: "a date"}
    return ", ".join(map(str, column.choices)) or kinds.get(column.kind, "text")


def _toml_value(value: object) -> str:
    if isinstance(value, str):
        # JSON's escapes are TOML's too, but only TOML wants one for the delete character.
        return json.dumps(_cell("settings", value) or "", ensure_ascii=False).replace(
            "\x7f", r"\u007f"
        )
    if isinstance(value, dt.date):
        return value.isoformat()
    return repr(float(value)) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)


def _toml(settings: Settings) -> str:
    sections: dict[str, list[str]] = {
        "": ["# A line that starts with # shows a default. Remove the # to change the setting."]
    }
    for key, column, value in _each_setting(settings):
        section, _, name = key.rpartition(".")
        lines = sections.setdefault(section, [f"\n[{section}]"])
        if value is None:
            lines.append(f"# {name} =  # {_hint(column)}")
            continue
        line = f"{name} = {_toml_value(value)}" + (f"  # {_hint(column)}" if column.choices else "")
        lines.append(f"# {line}" if value == column.default else line)
    return "".join(f"{line}\n" for lines in sections.values() for line in lines)


def _settings(settings: Settings) -> Sheet:
    sheet: Sheet = [("setting", "value", "comment")]
    for key, column, value in _each_setting(settings):
        default = "" if column.default in (None, "") else f"; default {_toml_value(column.default)}"
        cell = None if value == column.default else _cell("settings", value)
        sheet.append((key, cell, _hint(column) + default))
    return sheet
