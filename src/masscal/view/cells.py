"""The cells of a table. A number keeps every digit, and knows how it is rounded for people."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from masscal.view.rounding import round_to_match


@dataclass(frozen=True, slots=True)
class Number:
    """`rounding` is a format, such as ".2f", or a function. None and NaN are shown as a dash."""

    value: float | None
    rounding: str | Callable[[float], str] = ".12g"
    # The unit of `value`, if the header has none because the rounding chooses one.
    unit: str = ""

    def __str__(self) -> str:
        if self.value is None or math.isnan(self.value):
            return "-"
        if isinstance(self.rounding, str):
            return format(self.value, self.rounding)
        return self.rounding(self.value)


@dataclass(frozen=True, slots=True)
class Pair:
    """Two numbers that people read as one. In a workbook they are two columns with these names."""

    numbers: tuple[Number, Number]
    form: str = "{} ± {}"
    names: tuple[str, str] = ("value", "u")

    def __str__(self) -> str:
        return self.form.format(*self.numbers)


Cell = str | Number | Pair


def matched(value: float | None, u: float | None, digits: int = 2) -> Number:
    """A value that is shown to the last place of its rounded uncertainty."""
    return Number(value, lambda number: round_to_match(number, u or 0.0, digits))


def uncertainty(u: float | None, digits: int = 2) -> Number:
    return matched(u, u, digits)


def degrees_of_freedom(dof: float) -> Number:
    return Number(dof, lambda number: ">999" if 999 < number < math.inf else f"{number:.3g}")


def nominal_text(nominal_mg: float) -> str:
    """
    >>> nominal_text(2e5), nominal_text(5.0)
    ('200 g', '5 mg')
    """
    size = abs(nominal_mg)
    scale, unit = (1e6, "kg") if size >= 1e6 else (1e3, "g") if size >= 1e3 else (1.0, "mg")
    return f"{nominal_mg / scale:.12g} {unit}"


def nominal(nominal_mg: float) -> Number:
    return Number(nominal_mg, nominal_text, "mg")


def with_unit(header: str, unit: str) -> str:
    return f"{header} [{unit}]" if unit else header


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
