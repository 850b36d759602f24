"""The distribution of a sum of independent variates: cpp/montecarlo/law.cpp in numpy."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.graph import Distribution
from masscal.reference.elementary import cos, exp, log, sin, small_exp_minus_one
from masscal.reference.linalg.dense import ordered_sum

_MOST_FREQUENCIES = 4096


class LawTerm(NamedTuple):
    distribution: Distribution
    effect: float
    shape: float


def chi_squared_rule(dof: float) -> tuple[Floats, Floats]:
    """Values of dof/χ² and their weights, by the trapezoidal rule in w = log(χ²/dof)."""
    step = 0.7 / math.sqrt(0.5 * dof + 4.0)
    # More points than are needed; those of negligible weight are left out.
    w = step * np.arange(-int(60.0 / (dof * step)) - 20, 40, dtype=np.float64)
    level = 0.5 * dof * (w - np.where(abs(w) < 0.25, small_exp_minus_one(w), exp(w) - 1.0))
    weights = exp(level[level > -28.0])
    return exp(-w[level > -28.0]), weights / ordered_sum(weights)


def _student(scale: float, dof: float, step: float, count: int) -> Floats:
    factors, weights = chi_squared_rule(dof)
    ratio = exp(-0.5 * (scale * step) * (scale * step) * factors)
    ratios = np.multiply.accumulate(np.vstack([ratio, np.tile(ratio * ratio, (count - 1, 1))]))
    terms = np.multiply.accumulate(np.vstack([weights, ratios]))[1:]
    return ordered_sum(np.where(terms > 1e-20, terms, 0.0).T)


def _sinc(x: Floats) -> Floats:
    return np.where(x == 0, 1.0, sin(x) / x)


def _bessel(x: Floats) -> Floats:
    angles = sin((np.arange(16) + 0.5) * (math.pi / 32))
    near = ordered_sum(cos(angles[:, None] * x)) / 16.0
    s = 1.0 / (x * x)
    p = 1.0 + s * (-9.0 / 128 + s * (3675.0 / 32768))
    q = (-1.0 / 8 + s * (75.0 / 1024 + s * (-59535.0 / 262144))) / x
    far = ((p + q) * cos(x) + (p - q) * sin(x)) / np.sqrt(math.pi * x)
    return np.where(x <= 25.0, near, far)


def _sine_integral(x: Floats) -> Floats:
    term, near = x, x
    for n in range(3, 90, 2):
        term = term * (-x * x / (n * (n - 1)))
        near = near + term / n
    term, far = 1.0 / x, np.full_like(x, math.pi / 2)
    cosine, sine = cos(x), sin(x)
    for n in range(1, 20, 2):
        far = far - term * (cosine + sine * (n / x))
        term = term * (-(n * (n + 1)) / (x * x))
    return np.where(x <= 20.0, near, far)


def _curvilinear(x: Floats, shape: float) -> Floats:
    spread = shape * x
    offset = spread / math.sqrt(3.0)
    return np.where(
        spread < 0.03,
        0.5 * (_sinc(x - offset) + _sinc(x + offset)),
        (_sine_integral(x + spread) - _sine_integral(x - spread)) / (2.0 * spread),
    )


@np.errstate(all="ignore")
def _characteristic(terms: Sequence[LawTerm], step: float, count: int) -> tuple[Floats, Floats]:
    t = step * np.arange(1.0, count + 1)
    even, real, imaginary = np.ones(count), np.ones(count), np.zeros(count)
    series = [0.0] * 4
    for kind, effect, shape in terms:
        size, rectangles = abs(effect), []
        match kind:
            case Distribution.NORMAL:
                series[0] += size * size / 2
            case Distribution.RECTANGULAR:
                rectangles = [math.sqrt(3.0) * size]
            case Distribution.TRIANGULAR | Distribution.TRAPEZOIDAL:
                top = shape if kind == Distribution.TRAPEZOIDAL else 0.0
                width = size * math.sqrt(1.5 / (1.0 + top * top))
                rectangles = [(1.0 + top) * width, (1.0 - top) * width]
            case Distribution.CURVILINEAR_TRAPEZOID:
                even *= _curvilinear(size * 3.0 / math.sqrt(3.0 + shape * shape) * t, shape)
            case Distribution.ARCSINE:
                even *= _bessel(math.sqrt(2.0) * size * t)
            case Distribution.STUDENT_T:
                even *= _student(size, shape, step, count)
            case Distribution.EXPONENTIAL:
                x = effect * t
                a = (cos(x) + x * sin(x)) / (1.0 + x * x)
                b = (x * cos(x) - sin(x)) / (1.0 + x * x)
                real, imaginary = real * a - imaginary * b, real * b + imaginary * a
        for width in rectangles:
            if width * t[-1] > 1.0:
                even *= _sinc(width * t)
                continue
            power = 1.0
            for k, divisor in enumerate((6.0, 180.0, 2835.0, 37800.0)):
                power *= width * width
                series[k] += power / divisor
    s = t * t
    even *= exp(-s * (series[0] + s * (series[1] + s * (series[2] + s * series[3]))))
    return even * real, even * imaginary


def _reach(terms: Sequence[LawTerm]) -> float:
    total = 0.0
    for kind, effect, dof in terms:
        factor = 441.0 if kind == Distribution.EXPONENTIAL else 42.0
        square = factor * effect * effect
        if kind == Distribution.STUDENT_T:
            tail = max(dof * (float(exp(32.0 / dof)) - 1.0), 42.0)
            square = min(tail * effect * effect, 512.0 * 512.0 * abs(effect))
        total += square
    return math.sqrt(total)


def _transform(real: Floats, imaginary: Floats) -> Floats:
    """The imaginary part of the discrete Fourier transform, by decimation in time."""
    size = len(real)
    angles = np.arange(size // 2) * (-2.0 * math.pi / size)
    cosines, sines = cos(angles), sin(angles)
    # Column j holds the transform of the elements j, j + columns, j + 2 columns and so on.
    real, imaginary = real[None], imaginary[None]
    while (half := real.shape[1] // 2) > 0:
        c, s = cosines[::half, None], sines[::half, None]
        a = real[:, half:] * c - imaginary[:, half:] * s
        b = real[:, half:] * s + imaginary[:, half:] * c
        real = np.vstack([real[:, :half] + a, real[:, :half] - a])
        imaginary = np.vstack([imaginary[:, :half] + b, imaginary[:, :half] - b])
    return imaginary[:, 0]


class Law:
    """A distribution function, as a table from the product of the characteristic functions."""

    def __init__(self, terms: Sequence[LawTerm], doubt: float = 0.0) -> None:
        self._doubt = doubt
        self._scale = math.sqrt(ordered_sum(np.array([e * e for _, e, _ in terms])))
        self._terms = [LawTerm(kind, e / self._scale, shape) for kind, e, shape in terms]
        self._reach = _reach(self._terms)
        count = 32
        while True:
            parts = _characteristic(self._terms, math.pi / self._reach, count)
            real, imaginary = (part / (math.pi * np.arange(1.0, count + 1)) for part in parts)
            settled = (abs(real) + abs(imaginary))[count // 2 :].max() <= 1e-10
            if settled or count == _MOST_FREQUENCIES:
                break
            count *= 2
        self._last = real[count // 2 :], imaginary[count // 2 :]
        size = max(2048, 16 * count)
        waves = _transform(*(np.pad(part, (1, size - count - 1)) for part in (real, imaginary)))
        places = np.arange(size + 1)
        self._table: list[float] = (places / size - waves[(places + size // 2) % size]).tolist()

    def below(self, x: float) -> float:
        """The probability of a value under x."""
        size = len(self._table) - 1
        place = (x / self._scale / self._reach + 1.0) * (0.5 * size)
        if not 1.0 <= place < size - 1:
            return 0.0 if place < 1.0 else 1.0
        at = int(place)
        s = place - at
        a, b, c, d = self._table[at - 1 : at + 3]
        bend = (2.0 - s) * (a - 2.0 * b + c) + (1.0 + s) * (b - 2.0 * c + d)
        return b + s * (c - b) - s * (1.0 - s) / 6.0 * bend

    def error(self, x: float) -> float:
        """How far `below(x)` may be off."""
        y = x / self._scale
        if not abs(y) < self._reach:
            return 1e-7 + self._doubt + self._folded(self._reach)
        real, imaginary = self._last
        angles = np.arange(len(real)) * (-math.pi / self._reach * y)
        a = float(ordered_sum(real * cos(angles) - imaginary * sin(angles)))
        b = float(ordered_sum(real * sin(angles) + imaginary * cos(angles)))
        return 1e-9 + math.sqrt(a * a + b * b) + self._doubt + self._folded(abs(y))

    def _folded(self, distance: float) -> float:
        total = 0.0
        for kind, effect, dof in self._terms:
            if kind == Distribution.STUDENT_T:
                z = (2.0 * self._reach - distance) / effect
                total += float(exp(-0.5 * (dof + 1.0) * log(1.0 + z * z / dof))) / abs(effect)
        return 1.2 * distance * total
