"""The sheets of an .xlsx workbook as grids.

python-calamine is faster than openpyxl, but it reads an error such as #REF! as an empty cell, does
not tell a cell in per cent, and can end the process on a sheet with one far-off cell.
"""

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from masscal.errors import InputError
from masscal.io import limits
from masscal.io.cells import Unreadable
from masscal.io.grid import Grid, filled_rows, refuse_too_many_rows
from masscal.io.spelling import quoted
from masscal.io.text import File
from masscal.job.characters import refuse_control_characters

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_STALE = re.compile(
    rb"<(?:\w+:)?calcPr\b[^>]*\b(?:fullCalcOnLoad=.(?:1|true)|calc(?:OnSave|Completed)=.(?:0|false))"
)
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
# How the format writes a control character, which XML cannot hold.
_ESCAPED_CONTROL = re.compile(r"_x(00[0189][0-9A-Fa-f]|007[Ff])_")
_RECALCULATE = (
    "Open the workbook in a spreadsheet program, recalculate it (Ctrl+Alt+F9 in Excel, "
    "Ctrl+Shift+F9 in LibreOffice) and save it."
)
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|\\.')


def is_workbook(path: Path) -> bool:
    if path.suffix.lower() in (".xls", ".xlsb", ".ods", ".numbers"):
        raise InputError(f"{path}: this kind of workbook cannot be read. Save it as .xlsx.")
    return path.suffix.lower() in (".xlsx", ".xlsm")


@contextlib.contextmanager
def _library_faults(file: File) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # They concern styles and extensions, which carry no values.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    # A damaged file raises whatever zipfile, zlib, the XML parser or openpyxl happen to meet.
    except Exception as error:
        raise InputError(
            f"{file.path}: this cannot be read as an .xlsx workbook. It is damaged, protected by a "
            f"password or of another format. The cause was {quoted(error)}."
        ) from None


def _value(cell: Any) -> object:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"the cell holds the error {value}.")
    if isinstance(value, str):
        if "_x00" in value:
            value = _ESCAPED_CONTROL.sub(lambda code: chr(int(code[1], 16)), value)
        return value.strip()
    if cell.data_type == "n":
        shown = cell.number_format
        if "%" in shown and "%" in _LITERAL_IN_FORMAT.sub("", shown):
            # Shown as 45 % and stored as 0.45. The exponent keeps 45.125 from being ambiguous.
            return f"{Decimal(repr(value)).scaleb(2):f}e0 %"
    return value


class Workbook:
    def __init__(self, file: File) -> None:
        self._file = file
        with _library_faults(file):
            self._archive = zipfile.ZipFile(io.BytesIO(file.data))
            unpacked = sum(member.file_size for member in self._archive.infolist())
            if unpacked > limits.UNPACKED_WORKBOOK_BYTES:
                raise InputError(
                    f"{file.path}: the workbook unpacks to more than the limit of "
                    f"{limits.UNPACKED_WORKBOOK_BYTES >> 20} MiB."
                )
            self._values = self._open(data_only=True)
            self.sheets: list[str] = [sheet.title for sheet in self._values.worksheets]
            for name in self.sheets:
                refuse_control_characters(f"{file.path}, the name of a sheet", name, lines=False)
            # A program that cannot calculate asks the next one to do so. openpyxl does not tell
            # whether that request is in the file or is its own default.
            parts = [name for name in self._archive.namelist() if name.endswith("workbook.xml")]
            self._is_stale = any(_STALE.search(self._archive.read(name)) for name in parts)

    def _open(self, *, data_only: bool) -> Any:
        import openpyxl

        return openpyxl.load_workbook(
            io.BytesIO(self._file.data), read_only=True, data_only=data_only, keep_links=False
        )

    def grid(self, name: str) -> Grid:
        place = f"{self._file.path}, sheet {name}"
        formulas: dict[tuple[int, int], object] = {}
        with _library_faults(self._file):
            grid = filled_rows(place, self._rows(place, name, formulas))
        grid.epoch = self._values.epoch
        self._judge_formulas(grid, formulas)
        return grid

    def _judge_formulas(self, grid: Grid, formulas: dict[tuple[int, int], object]) -> None:
        """Programs that write workbooks store 0 for a formula, or keep a value that is outdated."""
        all_zero = all(value in (0, "0", "") for value in formulas.values())
        if self._is_stale and all_zero:
            rows = dict(zip(grid.numbers, grid.rows, strict=True))
            for number, position in formulas:
                if isinstance(row := rows.get(number), list) and position < len(row):
                    row[position] = Unreadable(
                        "the formula has not been calculated. The program that wrote the workbook "
                        f"stored only a placeholder for its value. {_RECALCULATE}"
                    )
        elif self._is_stale:
            grid.doubtful = list(formulas)
            grid.doubt = (
                "the formula's stored value is used, but the workbook says that its formulas need "
                f"to be calculated again. {_RECALCULATE}"
            )
        elif all_zero:
            grid.doubtful = [cell for cell, value in formulas.items() if value != ""]
            grid.doubt = (
                "every formula in this sheet has the stored value 0, so they may never have been "
                f"calculated. {_RECALCULATE} If 0 is right, type it in place of the formula."
            )

    def _rows(
        self, place: str, name: str, stored: dict[tuple[int, int], object]
    ) -> Iterator[tuple[int, Sequence[object]]]:
        """The rows with their numbers. `stored` receives the value of each formula."""
        from openpyxl.utils import range_boundaries

        sheet = self._values[name]
        # Some programs state a wrong extent, which would cut the table short.
        sheet.reset_dimensions()
        # The streaming reader tells of neither merged cells nor formulas without a value.
        xml = self._archive.read(sheet._worksheet_path)
        refuse_too_many_rows(place, xml.count(b"<row") - 1)
        merged: dict[int, list[tuple[int, int]]] = {}
        for extent in _MERGED.findall(xml):
            column, top, _, bottom = (n or 0 for n in range_boundaries(extent.decode()))
            merged.setdefault(top, []).append((column - 1, bottom))
        formulas = None
        if _FORMULA.search(xml):
            written = self._open(data_only=False)[name]
            written.reset_dimensions()
            formulas = written.iter_rows()
        # A cell merged downwards holds for each of its rows: column -> (last row, value).
        running: dict[int, tuple[int, object]] = {}
        for number, cells in enumerate(sheet.iter_rows(), 1):
            refuse_too_many_rows(place, number - limits.TITLE_ROWS)
            values = [_value(cell) for cell in cells]
            for column, source in enumerate(next(formulas) if formulas else ()):
                if source.data_type != "f":
                    continue
                # A formula whose result is the empty text has the type "str".
                if cells[column].value is None and cells[column].data_type != "str":
                    values[column] = Unreadable(f"the formula has no stored value. {_RECALCULATE}")
                else:
                    stored[number, column] = values[column]
            for column, (bottom, value) in running.items():
                if number <= bottom and values.count("") < len(values):
                    values += [""] * (column + 1 - len(values))
                    values[column] = value
            for column, bottom in merged.get(number, ()):
                if column < len(values):
                    running[column] = (bottom, values[column])
            yield number, values
