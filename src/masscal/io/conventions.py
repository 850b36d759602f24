"""How 1,234 and 01/02/2024 are read: as the settings say, or else as the other cells show."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from masscal.io.columns import Heading
from masscal.io.dates import DateOrder, orders_shown
from masscal.io.layout import Layout
from masscal.io.numbers import CellError, DecimalMark, marks_shown
from masscal.io.spelling import quoted


@dataclass(frozen=True, slots=True, kw_only=True)
class FileSettings:
    """The section [files] of job.toml. It concerns the reader only, and is no part of the Job."""

    # For files that are not Unicode.
    encoding: str | None = None
    decimal: str | None = None
    date_order: DateOrder | None = None
    # For times that state no zone of their own: a name such as "Europe/Berlin", or an offset.
    time_zone: str | None = None


DECIMAL_MARKS: dict[str, DecimalMark] = {"point": ".", ".": ".", "comma": ",", ",": ","}


@dataclass(slots=True)
class Conventions:
    """Evidence is sought only when a cell needs it: in its column, its table, then the job."""

    layouts: Sequence[Layout]
    stated: FileSettings
    warnings: list[str]
    _shown: dict[tuple[object, ...], set[Any]] = field(default_factory=dict)

    def _in_column(self, layout: Layout, heading: Heading, *, dates: bool) -> set[Any]:
        key = (id(layout), heading, dates)
        if key not in self._shown:
            column = heading.column
            relevant = column.kind is dt.date or column.is_time if dates else column.kind is float
            cells = layout.cells[heading].distinct if relevant else ()
            self._shown[key] = orders_shown(cells) if dates else marks_shown(cells)
        return self._shown[key]

    def _in_tables(self, layouts: Iterable[Layout], *, dates: bool) -> set[Any]:
        shown = (self._in_column(t, h, dates=dates) for t in layouts for h in t.cells)
        return set().union(*shown)

    def _marks(self, layout: Layout, heading: Heading, written: str) -> Iterator[set[Any]]:
        if self.stated.decimal:
            yield {DECIMAL_MARKS[self.stated.decimal]}
        yield self._in_column(layout, heading, dates=False)
        yield self._in_tables([layout], dates=False)
        # Whoever groups thousands with points does not separate cells with commas.
        if written == "." and layout.separator == ",":
            yield {"."}
        yield self._in_tables(self.layouts, dates=False)
        if written == "." and layout.separator != ";":
            yield {"."}

    def mark_chooser(self, layout: Layout, heading: Heading) -> Callable[[str], DecimalMark]:
        chosen: dict[str, DecimalMark] = {}

        def choose(text: str) -> DecimalMark:
            written = "," if "," in text else "."
            if written in chosen:
                return chosen[written]
            marks = next(filter(None, self._marks(layout, heading, written)), set())
            whole = text.replace(written, "")
            if len(marks) != 1:
                raise CellError(
                    f"{quoted(text)} may mean {whole} or {text.replace(',', '.')}0, and the other "
                    f"numbers do not show which. Write it in one of these ways, or state "
                    'decimal = "comma" or "point" under [files] in the job\'s settings.'
                )
            (chosen[written],) = marks
            if chosen[written] != written and not self.stated.decimal:
                self.warnings.append(
                    f"{layout.place}, column '{heading.column.header}': {quoted(text)} is read as "
                    f"{whole}, since other numbers have '{chosen[written]}' as their decimal mark."
                )
            return chosen[written]

        return choose

    def order_chooser(self, layout: Layout, heading: Heading) -> Callable[[str], DateOrder]:
        def choose(text: str) -> DateOrder:
            orders: set[DateOrder] = (
                {self.stated.date_order}
                if self.stated.date_order
                else self._in_column(layout, heading, dates=True)
                or self._in_tables(self.layouts, dates=True)
            )
            if len(orders) != 1:
                raise CellError(
                    f"{quoted(text)} may have the day or the month first, and the other dates do "
                    "not show which. Write it as year-month-day, or state date_order = "
                    '"day-first" or "month-first" under [files] in the job\'s settings.'
                )
            return next(iter(orders))

        return choose
