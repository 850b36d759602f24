"""Tables as CSV or a workbook, in which text stays text and a number keeps every digit."""

import csv
import datetime as dt
import io
import math
import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from masscal.errors import InputError
from masscal.io.cells import FORMULA_START
from masscal.io.columns import columns_of, job_tables
from masscal.io.guidance import drop_downs, note_on
from masscal.io.spelling import quoted

# The header, then the rows. A cell is text, a Decimal, a date, a bool or None.
Sheet = list[Sequence[object]]
_SHEET_ROWS = 1_048_576
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# How the CSV file of a result begins. No table of a job can, so the reader passes over it.
RESULT_HEADER = ("name", "role", "nominal [mg]", "correction [mg]", "u [mg]")


def writable(place: str, text: str) -> str:
    """`text`, if XML can hold it."""
    if _UNWRITABLE.search(text):
        raise InputError(f"{place}: {quoted(text)} holds a character that cannot be written.")
    return text


def cell_of(place: str, value: Any) -> object:
    if isinstance(value, str):
        return writable(place, value) or None
    if value is None or isinstance(value, bool | dt.date):
        return value
    if math.isinf(value):
        return str(value)
    return None if math.isnan(value) else Decimal(repr(float(value))).normalize()


def _digits(number: Decimal) -> str:
    return f"{number:f}" if -8 < number.adjusted() < 16 else f"{number:e}"


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str):
        return "'" + cell if FORMULA_START.match(cell) else cell
    return _digits(cell) if isinstance(cell, Decimal) else cell


def csv_text(sheet: Sheet) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_csv_cell, row) for row in sheet)
    text = stream.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text if text.isascii() else "\ufeff" + text


def workbook_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if too_long := [name for name, rows in sheets.items() if len(rows) > _SHEET_ROWS]:
        raise InputError(
            f"{too_long[0]}: the table has more than the {_SHEET_ROWS} rows that a sheet can hold. "
            "Save it to a folder instead."
        )
    book = openpyxl.Workbook(write_only=True)

    def stored(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str | Decimal):
            return value
        # openpyxl would take "=A" for a formula, and would round a float to 16 digits.
        cell = WriteOnlyCell(sheet, _digits(value) if isinstance(value, Decimal) else value)
        cell.data_type = "n" if isinstance(value, Decimal) else "s"
        if isinstance(value, str):
            cell.number_format = "@"
        return cell

    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        columns = columns_of(job_tables()[name]) if name in job_tables() else ()
        texts = {column.title for column in columns if column.kind in (str, tuple)}
        for position, cells in enumerate(zip(*rows[:200], strict=True), 1):
            dimension = sheet.column_dimensions[get_column_letter(position)]
            dimension.width = min(60, max(12, *(len(str(cell)) + 3 for cell in cells)))
            if cells[0] in texts:
                # So that a name typed as 01 or 1-2 stays as typed.
                dimension.number_format = "@"
        header = [stored(sheet, title) for title in rows[0]]
        for cell in header:
            cell.font = Font(bold=True)
            if note := note_on(name, cell.value):
                cell.comment = Comment(note, "masscal", height=110, width=300)
        for validation in drop_downs(name, sheets):
            sheet.data_validations.append(validation)
        sheet.append(header)
        for row in rows[1:]:
            sheet.append([stored(sheet, value) for value in row])
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
