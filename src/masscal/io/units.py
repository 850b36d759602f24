"""Units, as exact ratios, so that a conversion rounds only once."""

import functools
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

# The unit of a column whose values are kept as they stand, whatever its header says.
ANY_UNIT = "any"

_POUND = "453.59237"
_SIZES: dict[str, dict[str, str | Fraction]] = {
    "mass": {
        "t tonne": "1e6",
        "kg kilogram": "1e3",
        "g gram gramme": "1",
        "mg milligram": "1e-3",
        "ug mcg microgram": "1e-6",
        "ng": "1e-9",
        "lb lbs pound": _POUND,
        "ulb": _POUND + "e-6",
        "oz": Fraction(_POUND) / 16,
        "ozt": "31.1034768",
        "grain gn": Fraction(_POUND) / 7000,
        "ct": "0.2",
    },
    "volume": {
        "m3": "1e6",
        "dm3 l litre liter": "1e3",
        "cm3 ml cc ccm": "1",
        "mm3 ul": "1e-3",
        "in3": "16.387064",
        "ft3": "28316.846592",
    },
    "length": {"m": "1e3", "dm": "100", "cm": "10", "mm": "1", "um": "1e-3", "in inch": "25.4"},
    "pressure": {
        "pa": "1",
        "hpa mbar mb": "100",
        "kpa": "1e3",
        "bar": "1e5",
        "atm": "101325",
        "torr": Fraction(101325, 760),
        # The conventional column: 13 595.1 kg/m³ under 9.806 65 m/s².
        "mmhg": "133.322387415",
        "inhg": Fraction("133.322387415") * Fraction("25.4"),
        "psi": Fraction("4.4482216152605") / Fraction("0.00064516"),
    },
    "temperature": {
        "k kelvin °c c degc celsius": "1",
        "mk": "1e-3",
        "°f f degf fahrenheit": Fraction(5, 9),
    },
    "time": {
        "ms": "1e-3",
        "s sec second": "1",
        "min minute": "60",
        "h hr hour": "3600",
        "d day": "86400",
        "month": "2629800",
        "year yr y a": "31557600",  # Julian: 365.25 days.
    },
    "magnetic polarisation": {"ut microtesla": "1", "mt millitesla": "1e3"},
    "amount": {"mol": "1", "mmol": "1e-3", "umol": "1e-6"},
    "": {
        "1 - fraction": "1",
        "% %rh rh% %rf %hr percent": "1e-2",
        "ppm ppmv": "1e-6",
        "ppb": "1e-9",
    },
}
_SIMPLE = {
    name: (kind, Fraction(size))
    for kind, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
}
# What a scale reads at 0 °C.
_ICE_POINT = {
    **dict.fromkeys(("k", "kelvin"), Fraction("273.15")),
    **dict.fromkeys(("°f", "f", "degf", "fahrenheit"), Fraction(32)),
    "mk": Fraction(273150),
}
_SIGNS = str.maketrans({"\u03bc": "u", "−": "-", "–": "-", "˚": "°", "^": None, "⁄": "/"})
_POWER_OF_TEN = re.compile(r"(?:1e|10)(-\d\d?)(?!\d)[ *·×]*")


@dataclass(frozen=True, slots=True)
class Conversion:
    """target = (value − zero) × factor."""

    factor: Fraction = Fraction(1)
    zero: Fraction = Fraction(0)
    # Where the conversion only moves the decimal point, by how many places.
    shift: int | None = 0

    def __call__(self, digits: str) -> float:
        """The double nearest to the converted value of a plain decimal number."""
        if self.shift == 0:
            return float(digits)
        if self.shift is not None and "e" not in digits:
            return float(f"{digits}e{self.shift}")
        # Python rounds the quotient of two integers correctly, and faster than a Fraction.
        above, below = Decimal(digits).as_integer_ratio()
        above = above * self.zero.denominator - self.zero.numerator * below
        below *= self.zero.denominator
        return above * self.factor.numerator / (below * self.factor.denominator)


def _spelling(unit: str) -> str:
    # NFKC turns ³ into 3 and ℃ into °C, but would turn the ordinal º, typed for °, into o.
    unit = unicodedata.normalize("NFKC", unit.replace("º", "°")).casefold().translate(_SIGNS)
    return unit.replace("**", "").strip()


def _simple(unit: str) -> tuple[str, Fraction] | None:
    unit = re.sub(r"[ .]", "", unit)
    return _SIMPLE.get(unit) or (_SIMPLE.get(unit.removesuffix("s")) if len(unit) > 3 else None)


def _parse(unit: str) -> tuple[tuple[str, str], Fraction] | None:
    """The kinds of quantity above and below the line, and the size."""
    scale = Fraction(1)
    if power := _POWER_OF_TEN.match(unit):
        scale, unit = Fraction(10) ** int(power[1]), unit[power.end() :]
    if inverse := re.fullmatch(r"(?:(.+)[ .·⋅*]+)?([^ ]+)-([13])", unit):
        unit = f"{inverse[1] or ''}/{inverse[2]}{inverse[3].strip('1')}"
    above, _, below = re.sub(r"\bper\b", "/", unit).partition("/")
    top, bottom = _simple(above.strip() or "1"), _simple(below.strip() or "1")
    if top is None or bottom is None:
        return None
    kinds = ("", "") if top[0] == bottom[0] else (top[0], bottom[0])
    return kinds, scale * top[1] / bottom[1]


@functools.lru_cache(maxsize=256)
def conversion(unit: str, target: str) -> Conversion | None:
    """From `unit` to `target`, or None if `unit` is unknown or measures something else.

    The target "°C" is a temperature, and "K" a difference of temperatures.
    """
    if unit == target:
        return Conversion()
    spelling = _spelling(unit)
    given, wanted = _parse(spelling), _parse(_spelling(target))
    if given is None or wanted is None or given[0] != wanted[0]:
        return None
    factor = given[1] / wanted[1]
    zero = _ICE_POINT.get(re.sub(r"[ .]", "", spelling), Fraction(0)) if target == "°C" else 0
    shift = next((n for n in range(-24, 25) if factor == Fraction(10) ** n), None)
    return Conversion(factor, Fraction(zero), None if zero else shift)
