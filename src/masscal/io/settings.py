"""Settings from job.toml, from a workbook's sheet or from a dict."""

import codecs
import dataclasses
import datetime as dt
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from masscal.errors import InputError
from masscal.io.cells import CellReader, Unreadable
from masscal.io.columns import Column, Heading, columns_of
from masscal.io.conventions import DECIMAL_MARKS, Conventions, FileSettings
from masscal.io.dates import SERIAL_EPOCH
from masscal.io.grid import Cells, Grid
from masscal.io.layout import Layout, lay_out
from masscal.io.numbers import CellError
from masscal.io.spelling import closest, keyword, quoted, suggestion
from masscal.io.times import time_zone
from masscal.job import Settings

_SHEET_COLUMNS = tuple(
    Column(name, name, None, str, (), optional=False, default=dataclasses.MISSING)
    for name in ("setting", "value")
)
_FILES = "files."


@dataclass(frozen=True, slots=True)
class Entry:
    """One setting as it was written. The key of a setting in a section is "section.key"."""

    place: str
    key: str
    value: object
    epoch: dt.datetime = SERIAL_EPOCH


def declared_settings(section: type = Settings, prefix: str = "") -> dict[str, Column]:
    declared: dict[str, Column] = {}
    for column in columns_of(section):
        if isinstance(column.kind, type) and dataclasses.is_dataclass(column.kind):
            declared |= declared_settings(column.kind, f"{prefix}{column.field}.")
        else:
            declared[prefix + column.field] = column
    return declared


def entries_from_mapping(place: str, table: Mapping[str, Any], prefix: str = "") -> Iterator[Entry]:
    for key, value in table.items():
        if isinstance(value, Mapping) and prefix.count(".") < 8:
            yield from entries_from_mapping(place, value, f"{prefix}{key}.")
        else:
            yield Entry(place, f"{prefix}{key}", "" if value is None else value)


def entries_from_toml(place: str, text: str) -> list[Entry]:
    try:
        try:
            table = tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            # A word processor's quotation marks, blanks and minus signs.
            table = tomllib.loads(text.translate(str.maketrans("“”„‘’\u00a0−", '"""\'\' -')))
    except RecursionError:
        raise InputError(f"{place}: the values are nested too deeply.") from None
    except ValueError as error:
        at = re.search(r"at line (\d+)", str(error))
        line = f" The line is {quoted(text.split(chr(10))[int(at[1]) - 1])}." if at else ""
        raise InputError(
            f"{place}: this is not valid TOML: {error}.{line} Text needs quotation marks, and "
            "numbers a decimal point."
        ) from None
    return list(entries_from_mapping(place, table))


def entries_from_grid(grid: Grid, warnings: list[str]) -> list[Entry]:
    if not grid.rows:
        return []
    layout = lay_out(grid, _SHEET_COLUMNS, warnings)
    columns = (layout.cells[Heading(column, "")] for column in _SHEET_COLUMNS)
    keys, values = (cells.by_row(cells.distinct) for cells in columns)
    return [
        Entry(f"{grid.place}, row {number}", str(key), value, grid.epoch)
        for number, key, value in zip(layout.numbers, keys, values, strict=True)
        if (key, value) != ("", "")
    ]


def _by_key(entries: list[Entry]) -> dict[str, tuple[Entry, Column]]:
    declared = declared_settings() | declared_settings(FileSettings, _FILES)
    by_keyword = {keyword(key): key for key in declared}
    found: dict[str, tuple[Entry, Column]] = {}
    for entry in entries:
        key = by_keyword.get(keyword(entry.key))
        if key is None:
            # The right key in the wrong section is the commonest slip.
            by_last = {key.rpartition(".")[2]: key for key in declared}
            last = closest(entry.key.rpartition(".")[2], by_last, cutoff=0.9)
            hint = f"Did you mean '{by_last[last]}'?" if last else suggestion(entry.key, declared)
            raise InputError(f"{entry.place}: unknown setting {quoted(entry.key)}. {hint}")
        if key in found:
            raise InputError(f"{entry.place}: the setting '{key}' appears twice.")
        found[key] = (entry, declared[key])
    return found


def _value(key: str, entry: Entry, column: Column, conventions: Conventions) -> object:
    value = entry.value
    if isinstance(value, list | tuple) and column.kind is tuple:
        value = " + ".join(map(str, value))
    heading = Heading(column, column.unit or "")
    layout = Layout(entry.place, None, [0], {heading: Cells.of([str(value)])})
    read = CellReader(
        column,
        heading.unit,
        conventions.mark_chooser(layout, heading),
        conventions.order_chooser(layout, heading),
        epoch=entry.epoch,
    )
    try:
        if not isinstance(value, str | int | float | dt.date | Unreadable):
            raise CellError(f"{quoted(value)} is not a single value.")
        # "95 %" is a probability of 0.95, but a key that ends in _percent counts in per cent.
        if isinstance(value, str) and column.kind is float and key.endswith("_percent"):
            value = value.removesuffix("%").strip()
        result = read(value)
        if key == "files.time_zone" and result is not None:
            time_zone(result)
    except CellError as error:
        raise InputError(f"{entry.place}, setting '{key}': {error}") from None
    if key == "files.decimal" and result is not None and result not in DECIMAL_MARKS:
        raise InputError(f'{entry.place}, setting \'{key}\': write "point" or "comma".')
    if key == "files.encoding" and result is not None:
        try:
            codecs.lookup(result)
        except (LookupError, ValueError):
            raise InputError(
                f"{entry.place}, setting '{key}': {quoted(result)} is not the name of an encoding. "
                "Write a name such as cp1250."
            ) from None
    return str(result) if isinstance(result, str) else result


def _section(section: type, prefix: str, values: Mapping[str, object]) -> Any:
    fields = {}
    for column in columns_of(section):
        key = prefix + column.field
        if isinstance(column.kind, type) and dataclasses.is_dataclass(column.kind):
            if any(other.startswith(key + ".") for other in values):
                fields[column.field] = _section(column.kind, key + ".", values)
        elif key in values:
            fields[column.field] = values[key]
    return section(**fields)


def _read(section: type, prefix: str, entries: list[Entry], conventions: Conventions) -> Any:
    values = {
        key: _value(key, entry, column, conventions)
        for key, (entry, column) in _by_key(entries).items()
        if key.startswith(_FILES) == (prefix == _FILES)
    }
    return _section(section, prefix, values)


def read_file_settings(entries: list[Entry]) -> FileSettings:
    stated: FileSettings = _read(FileSettings, _FILES, entries, Conventions([], FileSettings(), []))
    return stated


def read_settings(entries: list[Entry], conventions: Conventions) -> Settings:
    settings: Settings = _read(Settings, "", entries, conventions)
    return settings
