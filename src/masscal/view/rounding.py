"""Rounding for print (GUM 7.2.6): once, in decimal, from the shortest digits of the double."""

import functools
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context, Decimal

# Wide enough for any double in fixed notation.
_CONTEXT = Context(prec=800, rounding=ROUND_HALF_EVEN)


def _decimal(value: float) -> Decimal:
    return Decimal(repr(float(value)))


def _fixed(value: Decimal) -> str:
    return f"{abs(value) if value.is_zero() else value:f}"


@functools.lru_cache(64)
def _last_place(value: float, digits: int) -> Decimal:
    """The place of the last significant digit, after any carry: 0.0996 becomes 0.10."""
    rounded = Context(prec=digits, rounding=ROUND_HALF_EVEN).plus(_decimal(value))
    return Decimal(1).scaleb(rounded.adjusted() - digits + 1)


def round_to_match(value: float, u: float, digits: int = 2, *, offset: float = 0.0) -> str:
    """`offset + value` to the last place of the rounded `u`; with u = 0, to twelve digits.

    The sum is made in decimal, so that a nominal mass as `offset` costs the correction no digit.

    >>> round_to_match(-0.116062, 0.029226)
    '-0.116'
    """
    if u == 0:
        exact = Context(prec=12).plus(_decimal(value))
        return _fixed(_CONTEXT.add(_decimal(offset), exact).normalize(_CONTEXT))
    total = _CONTEXT.add(_decimal(offset), _decimal(value))
    return _fixed(total.quantize(_last_place(u, digits), context=_CONTEXT))


def significant(value: float, digits: int = 2) -> str:
    """`value` to so many significant digits, in fixed notation.

    >>> significant(0.0996)
    '0.10'
    """
    return round_to_match(value, value, digits)


def rounded_up(u: float) -> float:
    """An uncertainty to two significant digits, so that it is not understated.

    >>> rounded_up(0.633), rounded_up(0.1 + 0.2)
    (0.64, 0.3)
    """
    return float(Context(2, ROUND_CEILING).plus(Decimal(f"{u:.12g}")))
