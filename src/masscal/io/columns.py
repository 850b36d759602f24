"""The columns that a row class declares, and the headers that stand for them."""

import dataclasses
import functools
import re
import types
import typing
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from masscal.io.spelling import clean_name, keyword
from masscal.io.units import ANY_UNIT, conversion
from masscal.job import Job
from masscal.job.tables import Assumed

# Columns for the laboratory's own use, which are not read. So is any that starts with "#".
FREE_TEXT = (
    "comment",
    "note",
    "remark",
    "description",
    "serial number",
    "manufacturer",
    "material",
    "certificate",
    "operator",
)
_FREE_TEXT = re.compile(rf"(?:{'|'.join(map(keyword, FREE_TEXT))}|serial|serialno)s?\d*")
_BRACKETS = re.compile(r"(.+?)[\[(]([^\[\]()]*)[\])]")


@dataclass(frozen=True, slots=True)
class Column:
    """A field of a row class or of a section of the settings."""

    field: str
    header: str
    unit: str | None
    # float, int, bool, str, datetime.date, tuple (a load), Literal, or a section's class.
    kind: Any
    choices: tuple[Any, ...]
    optional: bool
    # dataclasses.MISSING in a required column.
    default: Any

    @property
    def required(self) -> bool:
        return self.default is dataclasses.MISSING

    def stated_in(self, rows: Iterable[object]) -> list[Any] | None:
        """The rows' values, with None for one that is only assumed. None if all are the default."""
        values = [getattr(row, self.field) for row in rows]
        if isinstance(self.default, Assumed):
            values = [None if isinstance(value, Assumed) else value for value in values]
            return values if any(values) else None
        return None if all(value == self.default for value in values) else values

    @property
    def is_time(self) -> bool:
        return self.unit == "s" and self.header == "time"

    @property
    def is_uncertainty(self) -> bool:
        return self.header.partition(" ")[0] in ("u", "U")

    @property
    def title(self) -> str:
        """The header as masscal writes it."""
        return self.header if self.unit in (None, "1", ANY_UNIT) else f"{self.header} [{self.unit}]"


@dataclass(frozen=True, slots=True)
class Heading:
    column: Column
    # As written; empty if the header has none.
    unit: str
    # Of an uncertainty: whether it is an expanded one, and any coverage factor in its header.
    expanded: bool = False
    k: float | None = None
    # Of a time: whether the header shows a clock's format, and any zone's offset in microseconds.
    is_clock: bool = False
    offset: float | None = None


@functools.cache
def columns_of(declaration: type) -> tuple[Column, ...]:
    hints = typing.get_type_hints(declaration)
    columns = []
    # A base class's keyword-only fields, such as the climate, follow the class's own.
    for field in sorted(dataclasses.fields(declaration), key=lambda field: field.kw_only is True):
        if field.name == "origin":
            continue
        hint = hints[field.name]
        optional = typing.get_origin(hint) in (typing.Union, types.UnionType)
        if optional:
            (hint,) = (part for part in typing.get_args(hint) if part is not types.NoneType)
        kind = typing.get_origin(hint) or hint
        factory = field.default_factory
        columns.append(
            Column(
                field=field.name,
                header=field.metadata.get("header", field.name),
                unit=field.metadata.get("unit"),
                kind=kind,
                choices=typing.get_args(hint) if kind is Literal else (),
                optional=optional,
                default=field.default if factory is dataclasses.MISSING else factory(),
            )
        )
    return tuple(columns)


@functools.cache
def job_tables() -> dict[str, type]:
    """The row class of each table of a job, by the table's name."""
    parts = {name: typing.get_args(hint) for name, hint in typing.get_type_hints(Job).items()}
    return {name: p[0] for name, p in parts.items() if p and hasattr(p[0], "__dataclass_fields__")}


def is_free_text(header: str) -> bool:
    return header.startswith("#") or bool(_FREE_TEXT.fullmatch(keyword(header.partition(":")[0])))


@functools.lru_cache(maxsize=64)
def _by_keyword(columns: tuple[Column, ...]) -> tuple[dict[str, Column], dict[str, Column]]:
    """The columns by their headers and by the names of their fields."""
    return {keyword(c.header): c for c in columns}, {keyword(c.field): c for c in columns[::-1]}


def match_header(header: str, columns: tuple[Column, ...]) -> Heading | None:
    """The column that a header names, and its unit, which may yet be a wrong one."""
    header = clean_name(header)
    if len(header) > 100 or not keyword(header):
        return None
    by_keyword, by_field = _by_keyword(columns)
    if (parts := _BRACKETS.fullmatch(header)) and keyword(parts[1]) in by_keyword:
        return Heading(by_keyword[keyword(parts[1])], parts[2].strip())
    # "difference / mg", "difference_mg", "difference in mg", "humidity %".
    for gap in reversed(list(re.finditer(r"(?i) in |[ _/,]+|(?=[%°])", header))):
        column = by_keyword.get(keyword(header[: gap.start()]))
        unit = header[gap.end() :]
        if column is None or column.unit is None or not unit:
            continue
        if column.unit == ANY_UNIT and "/" in gap[0]:
            return Heading(column, unit)
        for spelling in (unit, unit.replace("_", "/"), "1/" + unit if "/" in gap[0] else unit):
            if conversion(spelling, column.unit):
                return Heading(column, spelling)
    if keyword(header) in by_keyword:
        return Heading(by_keyword[keyword(header)], "")
    if column := by_field.get(keyword(header)):
        return Heading(column, "" if column.unit == ANY_UNIT else column.unit or "")
    return None
