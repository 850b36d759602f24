"""Where a grid's header and columns are."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from masscal.errors import InputError
from masscal.io.columns import Column, Heading
from masscal.io.dates import SERIAL_EPOCH
from masscal.io.grid import Cells, Grid
from masscal.io.headers import find_header, is_log, read_header, with_units_from
from masscal.io.spelling import listed, quoted


@dataclass(frozen=True, slots=True)
class Layout:
    """A table's cells by column, with the row number of each."""

    place: str
    separator: str | None
    numbers: list[int]
    cells: dict[Heading, Cells]
    epoch: dt.datetime = SERIAL_EPOCH
    is_log: bool = False


def lay_out(grid: Grid, columns: tuple[Column, ...], warnings: list[str]) -> Layout:
    required = ", ".join(column.title for column in columns if column.required)
    if not grid.rows:
        raise InputError(f"{grid.place}: the table is empty. It needs the columns {required}.")
    named, start = find_header(grid.rows, columns)
    if not named:
        raise InputError(
            f"{grid.place}: no header row was found. It needs the columns {required}, "
            "separated by commas, semicolons or tabs."
        )
    header = [str(cell) for cell in grid.rows[start]]
    # A table in memory has its header as row 0, which no user would count.
    place = f"{grid.place}, row {grid.numbers[start]}" if grid.numbers[start] else grid.place
    logged = is_log(columns)
    if logged:
        header = _joined_with_units(header, grid.rows[start + 1 : start + 2])
    headings = read_header(place, header, columns, warnings)
    if not logged:
        _refuse_data_above(grid, start, headings)

    numbers, rows = _data_rows(grid, start, warnings)
    if rows and (with_units := with_units_from(rows[0], headings)):
        headings, numbers, rows = with_units, numbers[1:], rows[1:]
    if grid.separator:
        _refuse_short_rows(grid.place, numbers, rows, headings)
    if grid.separator == ",":
        _refuse_split_numbers(grid.place, numbers, rows, headings, len(header))
    width = max([len(header), *map(len, rows)])
    padded = (row if len(row) == width else (*row, *[""] * (width - len(row))) for row in rows)
    by_column = list(map(Cells.of, list(zip(*padded, strict=True)) or [()] * width))
    if grid.more_columns:
        numbers += grid.more_numbers
        by_column = list(map(Cells.followed_by, by_column, grid.more_columns))
    for position, cells in enumerate(by_column):
        if position >= len(header) or not header[position]:
            _refuse_unheaded(grid, numbers, position, cells)
    cells_by_heading = {heading: by_column[position] for position, heading in headings.items()}
    _warn_of_formulas(grid, numbers, headings, warnings)
    return Layout(grid.place, grid.separator, numbers, cells_by_heading, grid.epoch, logged)


def _joined_with_units(header: list[str], below: list[Sequence[object]]) -> list[str]:
    """A logger's headers with the units from the next row, which help to tell what they are."""
    if not below or any(re.match(r"[-+]?\d|# ", str(cell)) for cell in below[0]):
        return header
    units = [str(cell).strip("[]() ") for cell in below[0]] + [""] * len(header)
    return [
        f"{text} [{unit}]" if unit and unit not in text else text
        for text, unit in zip(header, units, strict=False)
    ]


def _warn_of_formulas(
    grid: Grid, numbers: list[int], headings: dict[int, Heading], warnings: list[str]
) -> None:
    cells = [(number, headings[at]) for number, at in grid.doubtful if at in headings]
    read = set(numbers) if cells else set()
    if cells := [(number, heading) for number, heading in cells if number in read]:
        more = f" (and {len(cells) - 1} more cells)" if len(cells) > 1 else ""
        warnings.append(
            f"{grid.place}, row {cells[0][0]}, column '{cells[0][1].column.header}'{more}: "
            f"{grid.doubt}"
        )


def _refuse_data_above(grid: Grid, start: int, headings: dict[int, Heading]) -> None:
    """Sorting a sheet can move its header down, and the rows above must not pass for a title."""
    required = {p: h.column for p, h in headings.items() if h.column.required}
    numeric = [position for position, column in required.items() if column.kind is float]
    for number, row in zip(grid.numbers[:start], grid.rows, strict=False):
        if (
            numeric
            and all(position < len(row) and row[position] != "" for position in required)
            and all(re.fullmatch(r"[-+−]?[\d.,]+(?:[eE].\d+)?", str(row[p])) for p in numeric)
            and not str(row[0]).startswith("#")
            and (grid.separator is None or len(row) == len(grid.rows[start]))
        ):
            raise InputError(
                f"{grid.place}, row {number}: this looks like data but stands above the header, "
                f"which is row {grid.numbers[start]}. If it is a title, start it with '#'."
            )


def _data_rows(
    grid: Grid, start: int, warnings: list[str]
) -> tuple[list[int], list[Sequence[object]]]:
    numbers, rows, left_out = [], [], []
    header = grid.rows[start]
    margin = next(position for position, cell in enumerate(header) if cell != "")
    for number, row in zip(grid.numbers[start + 1 :], grid.rows[start + 1 :], strict=True):
        first = row[margin] if row[0] == "" and margin < len(row) else row[0]
        if isinstance(first, str) and first.startswith("#"):
            if row.count("") == len(row) - 1:
                continue
            # "#1" is a name.
            if first.startswith("# "):
                left_out.append(number)
                continue
        # Files that were joined repeat their header.
        if row != header:
            numbers.append(number)
            rows.append(row)
    if left_out:
        warnings.append(
            f"{grid.place}: rows that start with '# ' are left out: {listed('row', left_out)}."
        )
    return numbers, rows


def _refuse_short_rows(
    place: str, numbers: list[int], rows: list[Sequence[object]], headings: dict[int, Heading]
) -> None:
    """A row may stop after its last value. But one that stops before a column which the other
    rows fill has more likely lost a separator, and its numbers then stand in the wrong columns."""
    width = max(headings) + 1
    full = [row for row in rows if len(row) >= width]
    if len(full) == len(rows):
        return
    keeps_empty_ends = any(row[-1] == "" for row in full if len(row) == width)
    lengths = Counter(map(len, rows))
    optional = [p for p, h in headings.items() if h.column.kind is float and not h.column.required]
    for number, row in zip(numbers, rows, strict=True):
        is_odd = keeps_empty_ends or (lengths[len(row)] == 1 and len(full) > len(rows) / 2)
        if len(row) >= width or not is_odd:
            continue
        # A file that was cut short may end between a value and its uncertainty.
        lacks_u = len(row) in headings and headings[len(row)].column.is_uncertainty
        if lacks_u or any(p < len(row) and row[p] != "" for p in optional):
            raise InputError(
                f"{place}, row {number}: the row has {len(row)} cells, but the header has "
                f"{width}. A value may stand in the wrong column. Write a separator for each "
                "empty cell."
            )


def _refuse_split_numbers(
    place: str,
    numbers: list[int],
    rows: list[Sequence[object]],
    headings: dict[int, Heading],
    width: int,
) -> None:
    """An unquoted decimal comma makes two cells of one, even if only an empty one is left over."""
    usual = max(width, min(map(len, rows), default=0))
    numeric = [position for position, h in headings.items() if h.column.kind is float]
    for number, row in zip(numbers, rows, strict=True):
        for position in numeric if len(row) > usual else ():
            if re.fullmatch(r"[-+−]?\d+,\d+", pair := f"{row[position]},{row[position + 1]}"):
                raise InputError(
                    f"{place}, row {number}: the row has {len(row)} cells, but the header has "
                    f"{width}. If {quoted(pair)} is one number with a decimal comma, put it in "
                    "quotation marks."
                )


def _refuse_unheaded(grid: Grid, numbers: list[int], column: int, cells: Cells) -> None:
    # pandas and R write the row numbers in a first column without a header.
    if column == 0 and all(str(cell).isdecimal() for cell in cells.distinct):
        return
    for position, cell in enumerate(cells.distinct):
        if cell != "":
            number = numbers[cells.first_row(position)]
            hint = " A number with a decimal comma needs quotation marks, or semicolons between "
            raise InputError(
                f"{grid.place}, row {number}: {quoted(cell)} stands in column {column + 1}, "
                f"which has no header.{hint + 'the cells.' if grid.separator == ',' else ''}"
            )
