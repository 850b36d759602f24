"""A view as a workbook or a CSV file, with every digit."""

import re
from collections.abc import Iterator

from masscal.errors import InputError
from masscal.io.sheets import cell_of, csv_text
from masscal.report.xlsx import xlsx_bytes
from masscal.view import Facts, Level, Notice, Table, Text, View
from masscal.view.cells import Cell, Pair, with_unit
from masscal.view.sections import Sheet


def _unrounded(header: str, cell: Cell) -> Iterator[tuple[str, object]]:
    if isinstance(cell, Pair):
        for name, number in zip(cell.names, cell.numbers, strict=True):
            yield f"{header}, {name}", number.value
    elif isinstance(cell, str):
        yield header, cell
    else:
        yield with_unit(header, cell.unit), cell.value


def _sheet(table: Table) -> Sheet:
    columns: dict[str, list[object]] = {}
    for header, cells in table.columns.items():
        for row, cell in enumerate(cells):
            for title, value in _unrounded(header, cell) if cell else ():
                columns.setdefault(title, [None] * len(cells))[row] = value
    return [list(columns), *zip(*columns.values(), strict=True)]


def workbook_bytes(view: View) -> bytes:
    """The sheet "about" has the findings and statements, and says what each other sheet holds."""
    if view.sheets:
        return xlsx_bytes(view.sheets())
    about = [("key", "value"), ("title", view.title), ("subtitle", view.subtitle)]
    sheets: dict[str, Sheet] = {"about": about}
    for block in (*view.findings.notices(), *view.blocks(*Level)):
        if isinstance(block, Table):
            # The name of a sheet is unique and short, and cannot hold certain signs.
            words = re.match(r"[A-Za-z0-9 ]*", block.caption)
            name = f"{len(sheets)} {words[0] if words else ''}"[:31].strip()
            sheets[name] = _sheet(block)
            about.append((f"sheet {name}", block.caption))
        elif isinstance(block, Notice):
            about += [(block.level, text) for text in (block.title, *block.items)]
        elif isinstance(block, Facts):
            about += [fact for fact in block.values.items() if fact[1]]
        elif isinstance(block, Text):
            about.append(("note", block.text))
    return xlsx_bytes(sheets)


def _first_table(view: View) -> Sheet:
    tables = (block for block in view.blocks(*Level) if isinstance(block, Table))
    if (table := next(tables, None)) is None:
        raise InputError("this result has no table for a CSV file. Write it as .json or .xlsx.")
    header, *rows = _sheet(table)
    return [[*header, "all checks passed"], *([*row, not view.findings.failed] for row in rows)]


def csv_bytes(view: View) -> bytes:
    rows = view.csv() if view.csv else _first_table(view)
    return csv_text([[cell_of("the result", cell) for cell in row] for row in rows]).encode()
