"""The names and units that the writer and the reader share."""

import re
from decimal import Context, Decimal
from typing import NamedTuple

from masscal.job.declaration import WeightProperty, weight_properties

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
# Wide enough for the sum of any two doubles, so that nothing is rounded before it is a float.
EXACT = Context(prec=800)


class Unit(NamedTuple):
    """A unit of masscal, which is 10^`power` of the coherent SI unit `dsi`."""

    dsi: str
    power: int

    def times(self, other: "Unit") -> "Unit":
        same = self.dsi == other.dsi == MG.dsi
        return Unit(
            rf"{MG.dsi}\tothe{{2}}" if same else self.dsi + other.dsi, self.power + other.power
        )


MG = Unit(r"\kilogram", -6)
ONE = Unit(r"\one", 0)
# By the unit of a column, as the core declares it.
UNITS = {
    "": ONE,
    "1": ONE,
    "%": Unit(ONE.dsi, -2),
    "ppm": Unit(ONE.dsi, -6),
    "mg": MG,
    "mm": Unit(r"\metre", -3),
    "cm3": Unit(r"\metre\tothe{3}", -6),
    "kg/m3": Unit(r"\kilogram\metre\tothe{-3}", 0),
    "1/K": Unit(r"\kelvin\tothe{-1}", 0),
    "K": Unit(r"\kelvin", 0),
    "°C": Unit(r"\degreecelsius", 0),
    "Pa": Unit(r"\pascal", 0),
}


class Property(NamedTuple):
    field: str
    # The field of the value, and then that of its uncertainty if it has one.
    fields: tuple[str, ...]
    unit: Unit
    needs_air: bool
    ref_type: str
    title: str


# The refType and the title of a property, where its name alone would not be right.
_TERMS = {
    "volume": ("mass_volume", "Volume at 20 °C"),
    "density": ("mass_density", "Density at 20 °C"),
    "expansion": ("masscal_cubicExpansion", "Cubic expansion coefficient"),
    "height": ("masscal_centreOfGravity", "Height of the centre of gravity"),
}


def _property(known: WeightProperty) -> Property:
    camel_case = re.sub(r"\W+(\w)", lambda gap: gap[1].upper(), known.quantity)
    terms = _TERMS.get(known.quantity, (f"masscal_{camel_case}", known.quantity.capitalize()))
    return Property(known.fields[0], known.fields, UNITS[known.unit], known.needs_air, *terms)


# What a certificate may state of a weight beside its mass, by the name of the model's input.
PROPERTIES = {known.quantity: _property(known) for known in weight_properties()}


def property_id(key: str, quantity: str) -> str:
    """The XML id of a property of the item `key`. An id cannot hold a blank."""
    return f"{key}_{quantity.replace(' ', '_')}"


_PREFIXES = {"mega": 6, "kilo": 3, "hecto": 2, "deca": 1, "deci": -1, "centi": -2, "milli": -3}
_PREFIXES |= {"micro": -6, "nano": -9, "pico": -12}
# The power of ten, and the exponents of the kilogram, the metre and the kelvin.
_BASES = {
    "kilogram": (0, 1, 0, 0),
    "gram": (-3, 1, 0, 0),
    "tonne": (3, 1, 0, 0),
    "metre": (0, 0, 1, 0),
    "litre": (-3, 0, 3, 0),
    "kelvin": (0, 0, 0, 1),
    "one": (0, 0, 0, 0),
}
# DKD's example has round brackets where D-SI has braces.
_FACTOR = re.compile(
    rf"(\\per)?(?:\\({'|'.join(_PREFIXES)}))?\\({'|'.join(_BASES)})"
    r"(?:\\tothe[{(]([+-]?\d)[})])?"
)


def _parse(dsi: str) -> list[int] | None:
    if not dsi or _FACTOR.sub("", dsi):
        return None
    totals, sign = [0, 0, 0, 0], 1
    for per, prefix, base, exponent in _FACTOR.findall(dsi):
        sign = -1 if per else sign
        power, *dimension = _BASES[base]
        for at, part in enumerate((power + _PREFIXES.get(prefix, 0), *dimension)):
            totals[at] += part * sign * int(exponent or 1)
    return totals


def shift_to(unit: Unit, dsi: str) -> int | None:
    """How far the decimal point moves from `dsi` to `unit`; None for another kind of unit."""
    if dsi == unit.dsi:
        return -unit.power
    given, wanted = _parse(dsi), _parse(unit.dsi)
    if given is None or wanted is None or given[1:] != wanted[1:]:
        return None
    return given[0] - unit.power


def in_si(value: float, unit: Unit = ONE, *, offset: float = 0.0) -> str:
    """`offset + value` in the SI unit, with the digits that give `value` back exactly."""
    total = EXACT.add(Decimal(repr(float(offset))), Decimal(repr(float(value))))
    number = total.scaleb(unit.power, EXACT).normalize(EXACT)
    return f"{number:f}" if number.adjusted() > -10 else f"{number:e}"
