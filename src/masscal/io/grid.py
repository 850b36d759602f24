"""A table's cells before they have a meaning, from delimited text or from memory."""

import csv
import datetime as dt
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from masscal._core import tables
from masscal.errors import InputError
from masscal.io import limits
from masscal.io.columns import Column
from masscal.io.dates import SERIAL_EPOCH
from masscal.io.headers import find_header

_SEPARATORS = ",;\t|"


@dataclass(frozen=True, slots=True)
class Cells:
    """A column of cells. Loads and climates repeat, so most cells are listed only once."""

    # In the order of their first rows. A cell may still be listed twice.
    distinct: Sequence[Any]
    # For each row, the position of its cell in `distinct`.
    codes: NDArray[np.integer]

    @classmethod
    def of(cls, cells: Sequence[object]) -> "Cells":
        # Only texts are merged. As keys, 1 and True would be the same cell.
        if set(map(type, cells)) != {str}:
            return cls(cells, np.arange(len(cells)))
        positions = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
        return cls(list(positions), np.fromiter(map(positions.__getitem__, cells), np.int32))

    def followed_by(self, more: "Cells") -> "Cells":
        codes = np.concatenate([self.codes, more.codes + len(self.distinct)])
        return Cells([*self.distinct, *more.distinct], codes)

    def by_row(self, values: Sequence[Any]) -> list[Any]:
        """From one value for each distinct cell to one for each row."""
        if len(values) == len(self.codes):
            return list(values)
        rows: list[Any] = np.fromiter(values, object, len(values))[self.codes].tolist()
        return rows

    def first_row(self, position: int) -> int:
        return int(np.argmax(self.codes == position))


@dataclass(slots=True)
class Grid:
    """The filled rows, each with its number as an editor shows it. An empty cell is ""."""

    place: str
    numbers: list[int]
    rows: list[Sequence[object]]
    # Of delimited text. Only there can a row be short of cells.
    separator: str | None = None
    # A long table goes on here, by column, if all its further rows are data of one width.
    more_numbers: Sequence[int] = ()
    more_columns: Sequence[Cells] = ()
    # Of a workbook: the day from which it counts.
    epoch: dt.datetime = SERIAL_EPOCH
    # Of a workbook: the row and position of each formula whose stored value is in doubt, and why.
    doubtful: Sequence[tuple[int, int]] = ()
    doubt: str = ""


def filled_rows(
    place: str, rows: Iterable[tuple[int, Sequence[object]]], separator: str | None = None
) -> Grid:
    grid = Grid(place, [], [], separator)
    for number, cells in rows:
        if len(cells) > limits.COLUMNS:
            if any(cell != "" for cell in cells[limits.COLUMNS :]):
                raise InputError(
                    f"{place}, row {number}: the row has more than the limit of {limits.COLUMNS} "
                    "columns."
                )
            cells = cells[: limits.COLUMNS]
        if cells.count("") < len(cells):
            grid.numbers.append(number)
            grid.rows.append(cells)
    return grid


def refuse_too_many_rows(place: str, rows: int) -> None:
    if rows > limits.ROWS:
        raise InputError(
            f"{place}: the table has more than the limit of {limits.ROWS} rows below its header. "
            "Divide the work into several jobs."
        )


def _lines(place: str, text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        if end - start > limits.COLUMNS * limits.CELL_CHARACTERS:
            raise InputError(
                f"{place}: a row is longer than the limit of {limits.COLUMNS} columns of "
                f"{limits.CELL_CHARACTERS} characters."
            )
        yield text[start:end]
        start = end


def _records(place: str, text: str, separator: str) -> Iterator[tuple[int, Sequence[object]]]:
    lines = _lines(place, text)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, tuple(map(str.strip, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        cause = (
            f"a cell is longer than the limit of {limits.CELL_CHARACTERS} characters"
            if "field limit" in str(error)
            else "a quotation mark is not closed at the end of its cell"
        )
        raise InputError(f"{place}, row {line}: {cause}.") from None


def _separator(place: str, text: str, columns: tuple[Column, ...]) -> str:
    """The separator that the first line states, or else the one that finds most of the header."""
    if stated := re.fullmatch(
        rf'(?i)"?sep=([{_SEPARATORS}])"?[,;\s]*', next(_lines(place, text), "")
    ):
        return stated[1]
    filled = (line[:100_000] for line in _lines(place, text) if line.strip(_SEPARATORS + ' "\n'))
    start = list(itertools.islice(filled, limits.TITLE_ROWS))

    def named(separator: str) -> int:
        try:
            return find_header(csv.reader(start, delimiter=separator), columns)[0]
        except csv.Error:
            return 0

    return max((one for one in _SEPARATORS if one in "".join(start)), key=named, default=",")


def _add_columns(grid: Grid, text: str, start: int, separator: str) -> bool:
    """Add the lines after the grid's rows as whole columns, if none needs a closer look.

    That is so if every row below the header, which is row `start`, has the same number of cells,
    and none is a comment or a second header. Empty lines are passed over.
    """
    header, width = grid.rows[start], len(grid.rows[-1])
    if width < len(header) or any(len(row) != width for row in grid.rows[start + 1 :]):
        return False
    *_, last, rest = text.split("\n", grid.numbers[-1])
    # The last row that was read must end on the line on which it starts.
    if last.count('"') % 2 or not (found := tables.split(rest, separator, width, 10_000)):
        return False
    if not rest.isascii() or (separator != "\t" and "\t" in rest):
        columns = [Cells(list(map(str.strip, texts)), codes) for texts, codes in found[1]]
    else:
        columns = [Cells(texts, codes) for texts, codes in found[1]]
    first = next(position for position, cell in enumerate(header) if cell != "")
    if "" in columns[first].distinct or header[first] in columns[first].distinct:
        return False
    starts = (column.distinct for column in columns[: first + 1])
    if "#" in rest and any(cell.startswith("#") for cells in starts for cell in cells):
        return False
    grid.more_numbers, grid.more_columns = (found[0] + grid.numbers[-1] + 1).tolist(), columns
    return True


def grid_from_text(place: str, text: str, columns: tuple[Column, ...]) -> Grid:
    """Split delimited text into cells."""
    lines = text.count("\n") + (not text.endswith("\n"))
    refuse_too_many_rows(place, lines - limits.TITLE_ROWS)
    separator = _separator(place, text, columns)
    if '"' in text:
        # A quotation mark followed by blanks still ends its cell.
        text = re.sub(f'"(?<!"") +(?=[{separator}\n]|$)', '"', text)
    records = _records(place, text, separator)
    filled = (record for record in records if any(record[1]))
    grid = filled_rows(place, itertools.islice(filled, limits.TITLE_ROWS + 2), separator)
    named, start = find_header(grid.rows, columns)
    if named:
        refuse_too_many_rows(place, lines - grid.numbers[start])
    is_long = len(grid.rows) == limits.TITLE_ROWS + 2 and lines > grid.numbers[-1]
    if not (named and is_long and _add_columns(grid, text, start, separator)):
        rest = filled_rows(place, records)
        grid.numbers += rest.numbers
        grid.rows += rest.rows
    return grid


def _memory_cell(value: Any, *, nan_is_empty: bool) -> object:
    if isinstance(value, str):
        return value.strip()
    if type(value) is float and not math.isnan(value):
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if type(value).__module__ == "numpy" and value.ndim == 0:
        # By its digits, so that a float32's 0.1 stays 0.1 and a datetime64 stays a date.
        value = {"f": lambda: float(str(value)), "M": lambda: str(value)}.get(
            value.dtype.kind, value.item
        )()
    if isinstance(value, list | tuple):
        return " + ".join(map(str, value))
    if nan_is_empty and isinstance(value, float) and math.isnan(value):
        return ""
    return value if getattr(value, "__hash__", None) else str(value)


def grid_from_memory(place: str, table: Any) -> Grid:
    """From a pandas table, a list of dicts or a dict of columns. Rows count from 1."""
    is_pandas = hasattr(table, "itertuples")
    rows: Iterable[Iterable[object]]
    if is_pandas:
        if any(name is not None for name in table.index.names):
            table = table.reset_index(allow_duplicates=True)
        refuse_too_many_rows(place, len(table))
        header, rows = list(table.columns), table.itertuples(index=False, name=None)
    elif isinstance(table, Mapping):
        sizes = {
            len(cells) if hasattr(cells, "__len__") and not isinstance(cells, str) else None
            for cells in table.values()
        }
        if len(sizes) > 1 or None in sizes:
            raise InputError(f"{place}: the columns must be lists of one length.")
        refuse_too_many_rows(place, next(iter(sizes), 0) or 0)
        header, rows = list(table), zip(*table.values(), strict=True)
    else:
        given = table if isinstance(table, Iterable) else [table]
        records = list(itertools.islice(given, limits.ROWS + 1))
        refuse_too_many_rows(place, len(records))
        if not all(isinstance(record, Mapping) for record in records):
            raise InputError(
                f"{place}: expected a pandas table, a list of dicts or a dict of columns, "
                f"not this {type(table).__name__}."
            )
        header = list(dict.fromkeys(key for record in records for key in record))
        rows = ([record.get(key) for key in header] for record in records)
    cells = (tuple(_memory_cell(v, nan_is_empty=is_pandas) for v in row) for row in rows)
    return filled_rows(place, enumerate(itertools.chain([tuple(map(str, header))], cells)))
