"""Elementary functions from arithmetic and bit operations: cpp/model/elementary.hpp in numpy."""

from collections.abc import Sequence
from math import factorial

import numpy as np
from numpy.typing import ArrayLike

from masscal.arrays import Floats

# Adding this rounds a small number to an integer, which then stands in the sum's low bits.
_ROUNDER = 1.5 * 2.0**52
_LN2_HIGH = float.fromhex("0x1.62e42feep-1")
_LN2_LOW = float.fromhex("0x1.a39ef35793c76p-33")
_HALF_PI = [float.fromhex(x) for x in ("1.921fb544p0", "1.0b4611a6p-34", "1.3198a2e037073p-69")]
_EXP = [1 / factorial(n) for n in range(2, 14)]
_LOG = [2 / n for n in range(3, 23, 2)]
_SIN = [(-1) ** n / factorial(2 * n + 1) for n in range(1, 9)]
_COS = [(-1) ** n / factorial(2 * n) for n in range(1, 9)]
_ARCTAN = [(-1) ** n / (2 * n + 1) for n in range(1, 15)]
_EIGHTH_TURN, _EIGHTH_TURN_LOW = map(float.fromhex, ("1.921fb54442d18p-1", "1.1a62633145c07p-55"))
_AT_HALF, _AT_HALF_LOW = map(float.fromhex, ("1.dac670561bb4fp-2", "1.a2b7f222f65e2p-56"))


def _polynomial(x: Floats, coefficients: Sequence[float]) -> Floats:
    square = x * x
    even, odd = np.full_like(x, coefficients[-2]), np.full_like(x, coefficients[-1])
    for i in range(len(coefficients) - 4, -1, -2):
        even = even * square + coefficients[i]
        odd = odd * square + coefficients[i + 1]
    return even + x * odd


def _power_of_two(whole: Floats) -> Floats:
    return ((whole + (_ROUNDER + 1023.0)).view(np.uint64) << 52).view(np.float64)


def small_exp_minus_one(r: Floats) -> Floats:
    """exp(r) − 1 for |r| up to (log 2)/2."""
    return r + (r * r) * _polynomial(r, _EXP)


def _reduce_exp(values: ArrayLike) -> tuple[Floats, Floats]:
    """A whole k and a small r, such that x = k log 2 + r."""
    x = np.clip(np.asarray(values, np.float64), -746.0, 710.0)
    k = (x * float.fromhex("0x1.71547652b82fep0") + _ROUNDER) - _ROUNDER
    return k, (x - k * _LN2_HIGH) - k * _LN2_LOW


@np.errstate(all="ignore")
def exp(values: ArrayLike) -> Floats:
    k, r = _reduce_exp(values)
    near_one = 1.0 + small_exp_minus_one(r)
    half = (k * 0.5 + _ROUNDER) - _ROUNDER
    return near_one * _power_of_two(half) * _power_of_two(k - half)


@np.errstate(all="ignore")
def log(values: ArrayLike) -> Floats:
    x = np.asarray(values, np.float64)
    tiny = x < 2.0**-1022
    root_half = 0x3FE6A09E667F3BCD
    moved = np.where(tiny, x * 2.0**54, x).view(np.uint64) + (0x3FF0000000000000 - root_half)
    k = ((moved >> 52).astype(np.float64) - 1023.0) + np.where(tiny, -54.0, 0.0)
    f = ((moved & 0x000FFFFFFFFFFFFF) + root_half).view(np.float64) - 1.0
    s = f / (2.0 + f)
    z = s * s
    half_square = 0.5 * f * f
    small = s * (half_square + z * _polynomial(z, _LOG)) + k * _LN2_LOW
    result = k * _LN2_HIGH + (f - (half_square - small))
    return np.select([x < 0, x == 0, x < np.inf], [np.nan, -np.inf, result], x)


@np.errstate(all="ignore")
def _turned_sine(x: Floats, quarter_turns: int) -> Floats:
    shifted = x * float.fromhex("0x1.45f306dc9c883p-1") + _ROUNDER
    k = shifted - _ROUNDER
    r = ((x - k * _HALF_PI[0]) - k * _HALF_PI[1]) - k * _HALF_PI[2]
    z = r * r
    quadrant = shifted.view(np.uint64) + quarter_turns
    size = np.where(quadrant & 1, 1.0 + z * _polynomial(z, _COS), r + r * z * _polynomial(z, _SIN))
    return np.where(abs(x) <= 1e6, np.where(quadrant & 2, -size, size), np.nan)


def sin(values: ArrayLike) -> Floats:
    return _turned_sine(np.asarray(values, np.float64), 0)


def cos(values: ArrayLike) -> Floats:
    return _turned_sine(np.asarray(values, np.float64), 1)


@np.errstate(all="ignore")
def tanh(values: ArrayLike) -> Floats:
    x = np.asarray(values, np.float64)
    k, r = _reduce_exp(-2.0 * np.minimum(abs(x), 20.0))
    power = _power_of_two(k)
    less_one = power * small_exp_minus_one(r) + (power - 1.0)
    size = abs(less_one / (less_one + 2.0))
    return np.where(x < 0, -size, size)


@np.errstate(all="ignore")
def arctan2(ordinates: ArrayLike, abscissae: ArrayLike) -> Floats:
    y, x = np.asarray(ordinates, np.float64), np.asarray(abscissae, np.float64)
    steep = abs(y) > abs(x)
    smaller, larger = np.where(steep, abs(x), abs(y)), np.where(steep, abs(y), abs(x))
    t = np.where(larger == 0, smaller, smaller / larger)

    def of_centre(at_half: float, at_one: float) -> Floats:
        return np.select([t > 0.72, t > 0.3], [at_one, at_half], 0.0)

    c = of_centre(0.5, 1.0)
    z = (t - c) / (1.0 + t * c)
    square = z * z
    rest = z * square * _polynomial(square, _ARCTAN) + of_centre(_AT_HALF_LOW, _EIGHTH_TURN_LOW)
    angle = of_centre(_AT_HALF, _EIGHTH_TURN) + (z + rest)
    angle = np.where(steep, 2.0 * _EIGHTH_TURN - (angle - 2.0 * _EIGHTH_TURN_LOW), angle)
    angle = np.where(x < 0, 4.0 * _EIGHTH_TURN - (angle - 4.0 * _EIGHTH_TURN_LOW), angle)
    return np.where(y < 0, -angle, angle)


def maximum(first: ArrayLike, second: ArrayLike) -> Floats:
    """numpy's own function leaves it to the processor which of 0 and −0 is the larger."""
    a, b = np.asarray(first, np.float64), np.asarray(second, np.float64)
    return np.where(a <= b, b, np.where(b < a, a, np.nan))
