"""One cell as the value of its column."""

import datetime as dt
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

from masscal.io import bulk, limits
from masscal.io.certified import MASSES, exact_sum
from masscal.io.columns import Column
from masscal.io.dates import SERIAL_EPOCH, DateOrder, day_at, read_moment
from masscal.io.numbers import CellError, DecimalMark, split_number
from masscal.io.spelling import clean_name, keyword, quoted, suggestion
from masscal.io.units import ANY_UNIT, Conversion, conversion
from masscal.job.characters import control_character

# What a spreadsheet would run as a formula. In CSV an apostrophe before it keeps it text.
FORMULA_START = re.compile(r"'*[=+\-@]")
_MOMENT = re.compile(r"(?i):|\d[-/]\w+[-/]\d|\d\.\d\d?\.\d|\dh\d\d|\d ?(?:[ap]\.?m|uhr)")
# A certificate states a mass as "1 kg + 0.12 mg".
_MASS_SUM = re.compile(r"(\d[\d., ]*[a-df-zµμ]+) ?([-+−–]) ?([\d.,][\d., ]*[a-zµμ]+)")
_PLAIN_NAMES = re.compile(r"(?:[A-Za-z0-9][!-~]{0,99}+(?: [!-~]{1,99}+){0,9}+(?:\0(?!$)|\Z))*+")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
# What people and programs put in a cell that has no value. NaN is not among them: it is the
# result of a calculation that failed.
_NO_VALUE = frozenset(("-", "–", "—", "--", "n/a", "n.a.", "na", "none", "null"))
# Squares and products of anything larger would overflow.
_LARGEST = 1e100


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A workbook's cell that has no value to give. It is an error only if its column is read."""

    cause: str


class StoredNumber(str):
    """A name that a spreadsheet stored as a number, and whose spelling (01, 1.0) is lost."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class CellReader:
    """Reads the cells of one column. The two `choose` functions settle what a cell leaves open."""

    column: Column
    unit: str
    choose_mark: Callable[[str], DecimalMark]
    choose_order: Callable[[str], DateOrder]
    # Whether text may carry the apostrophe that guards it in CSV.
    guarded: bool = False
    # The day from which a spreadsheet counts.
    epoch: dt.datetime = SERIAL_EPOCH
    # Whether any text without a digit is an empty cell, as loggers write "---" or "Error".
    lenient: bool = False

    def __call__(self, cell: object) -> Any:
        column = self.column
        if isinstance(cell, Unreadable):
            raise CellError(cell.cause)
        if isinstance(cell, str):
            if len(cell) > limits.CELL_CHARACTERS:
                raise CellError(
                    f"the cell is longer than the limit of {limits.CELL_CHARACTERS} characters."
                )
            if cause := control_character(cell):
                raise CellError(cause)
            if cell.startswith('="') and cell.endswith('"') and self.guarded:
                cell = cell[2:-1]
        if self._is_empty(cell):
            if column.required:
                state = f"holds only {cell!r}" if cell else "is empty"
                raise CellError(f"the cell {state}, but it needs a value.")
            return column.default
        if column in MASSES and isinstance(cell, str) and (parts := _MASS_SUM.fullmatch(cell)):
            sign = 1 if parts[2] == "+" else -1
            return exact_sum(self._number(parts[1]), sign * self._number(parts[3]))
        if column.kind is float:
            return self._time(cell) if column.is_time else self._number(cell)
        if column.kind is int:
            return self._whole_number(cell)
        if column.kind is dt.date:
            return self._date(cell)
        if column.kind is bool:
            if keyword(str(cell)) not in _TRUTH:
                raise CellError(f"{quoted(cell)} is neither true nor false.")
            return _TRUTH[keyword(str(cell))]
        if column.kind is Literal:
            return self._choice(self._text(cell))
        return self._load(cell) if column.kind is tuple else self._text(cell)

    def at_once(self, distinct: Sequence[Any]) -> list[Any] | None:
        """The values of distinct cells if they are all simple numbers or names, or else None."""
        column = self.column
        filled = [cell for cell in distinct if cell != ""] if "" in distinct else distinct
        if not filled or (column.required and filled is not distinct):
            return None
        values: list[Any] | None = None
        if column.kind is float:
            values = bulk.numbers(filled, self.choose_mark, lambda unit: self._conversion("", unit))
        elif column.kind is str and set(map(type, filled)) == {str}:
            text = "\0".join(filled)
            if text.count("\0") < len(filled) and _PLAIN_NAMES.fullmatch(text):
                # New strings, so that the memory of all the cells around them can be freed.
                values = text.split("\0")
        if values is not None and filled is not distinct:
            found = iter(values)
            values = [column.default if cell == "" else next(found) for cell in distinct]
        return values

    def _is_empty(self, cell: object) -> bool:
        if not isinstance(cell, str):
            return False
        if self.column.kind in (str, tuple):
            return not clean_name(cell)
        if self.lenient and not self.column.required and not re.search(r"\d", cell):
            return True
        return not cell or (cell.lower() in _NO_VALUE and cell.lower() not in self.column.choices)

    def _number(self, cell: object) -> float:
        if isinstance(cell, str):
            if self.column.header.endswith("dof") and cell.lower() in ("inf", "infinite", "∞"):
                return math.inf
            digits, unit = split_number(cell, self.choose_mark)
        elif isinstance(cell, int | float | Decimal) and not isinstance(cell, bool):
            if cell == math.inf and self.column.header.endswith("dof"):
                return math.inf
            if not Decimal(cell).is_finite() or abs(Decimal(cell)) > _LARGEST:
                raise CellError(f"{Decimal(cell):.3g} is not a finite number, or is far too large.")
            digits, unit = str(cell).lower(), ""
        elif isinstance(cell, dt.date | dt.time | dt.timedelta):
            raise CellError(f"the cell holds the date or time {cell}, not a number.")
        else:
            raise CellError(f"{quoted(cell)} is not a number.")
        convert = self._conversion(cell, unit)
        if abs(float(digits)) > _LARGEST:
            raise CellError(f"{quoted(cell)} is out of range.")
        # Adding zero makes "-0.0" and "0" the same bits.
        return convert(digits) + 0.0

    def _conversion(self, cell: object, own_unit: str) -> Conversion:
        target, unit = self.column.unit, own_unit or self.unit
        if target == ANY_UNIT and (not own_unit or own_unit == self.unit):
            return Conversion()
        # A time's scale is immaterial to a drift polynomial, and a humidity is known to be in %.
        if not unit and (target in (None, "1", "%") or self.column.is_time):
            return Conversion()
        if not unit:
            raise CellError(
                f"{quoted(cell)} has no unit. State it in the header, as in '{self.column.title}'."
            )
        if (convert := conversion(unit, target or "1")) is None:
            like = f" in a unit such as {target}" if target not in (None, "1", ANY_UNIT) else ""
            raise CellError(f"{quoted(cell)} is not a number{like}.")
        return convert

    def _whole_number(self, cell: object) -> int:
        value = self._number(cell)
        if not value.is_integer() or abs(value) >= 2**31:
            raise CellError(f"{quoted(cell)} is not a whole number, or is far too large.")
        return int(value)

    def _time(self, cell: object) -> object:
        is_moment = isinstance(cell, dt.date | dt.time | dt.timedelta) or (
            isinstance(cell, str) and re.search(_MOMENT, cell)
        )
        if not is_moment:
            return self._number(cell)
        return read_moment(cell, self.choose_order, self.epoch, is_time=True)

    def _date(self, cell: object) -> dt.date:
        moment = read_moment(cell, self.choose_order, self.epoch, is_time=False)
        if not moment.has_day:
            raise CellError(f"{quoted(cell)} is a time, not a date.")
        return day_at(moment.local)

    def _text(self, cell: object) -> str:
        if isinstance(cell, str):
            if self.guarded and cell.startswith("'") and FORMULA_START.match(cell):
                cell = cell[1:]
            return clean_name(cell)
        if isinstance(cell, bool) or not isinstance(cell, int | float | Decimal):
            if self.column.kind is not tuple and self.column.field != "name":
                return str(cell)
            raise CellError(f"the cell holds {cell}, not a name. Format the column as text.")
        if not Decimal(cell).is_finite():
            raise CellError(f"{cell} is not a name.")
        return StoredNumber(f"{Decimal(str(cell)):f}".removesuffix(".0"))

    def _choice(self, text: str) -> object:
        for choice in self.column.choices:
            if keyword(str(choice)) == keyword(text):
                return choice
        hint = suggestion(text, map(str, self.column.choices))
        raise CellError(f"{quoted(text)} is not one of the choices. {hint}")

    def _load(self, cell: object) -> tuple[str, ...]:
        text = self._text(cell)
        if isinstance(text, StoredNumber):
            return (text,)
        names = tuple(name.strip() for name in text.split("+"))
        if "" in names:
            raise CellError(f"{quoted(text)} has a '+' without a weight beside it.")
        return names
