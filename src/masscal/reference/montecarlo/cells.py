"""The cells that a trial crosses between the model and its linearisation: cells.cpp in numpy."""

import numpy as np
from numpy.typing import NDArray

from masscal.arrays import Floats
from masscal.arrays.summary import CONTROL_CELLS

_PLACE_BITS = 46
_CELL = 1 << _PLACE_BITS
_MIDDLE = CONTROL_CELLS // 2 * _CELL
_BITS_OF_ONE = 1023 << 52


def cell_starts() -> Floats:
    """Where each cell starts and the last one ends, in scales from the centre."""
    outward = np.arange(CONTROL_CELLS + 1, dtype=np.int64) * _CELL - _MIDDLE
    return np.copysign((abs(outward) + _BITS_OF_ONE).view(np.float64) - 1.0, outward)


def _position(scaled: Floats) -> NDArray[np.int64]:
    outward = np.fmin(abs(scaled) + 1.0, 127.5).view(np.int64) - _BITS_OF_ONE
    return _MIDDLE + np.where(scaled < 0, -outward, outward)


@np.errstate(all="ignore")
def crossings(model: Floats, linear: Floats, centre: float, scale: float) -> Floats:
    """The three sums of each cell over one block of one output, added trial by trial."""
    a, b = (_position((y - centre) * (1.0 / scale)) for y in (model, linear))
    low, high, sign = np.minimum(a, b), np.maximum(a, b), np.where(a < b, 1.0, -1.0)
    first, last = low // _CELL, high // _CELL
    within, is_long = first == last, last > first + 1
    head = np.where(within, high - low, _CELL - low % _CELL) / _CELL
    tail = np.where(within, 0, high % _CELL) / _CELL

    def total(at_head: Floats, at_tail: Floats, end: NDArray[np.int64], whole: Floats) -> Floats:
        sums, changes = np.zeros(CONTROL_CELLS), np.zeros(CONTROL_CELLS)
        cells, terms = np.column_stack([first, end]), np.column_stack([at_head, at_tail])
        np.add.at(sums, cells.ravel(), terms.ravel())
        np.add.at(changes, first[is_long] + 1, whole[is_long])
        np.add.at(changes, end[is_long], -whole[is_long])
        return sums + np.cumsum(changes)

    ones = np.ones(len(a))
    parts = (
        total(sign * head, sign * tail, last, sign),
        total(head * head, tail * tail, last, ones),
        total(np.where(is_long, head, head * tail), np.where(is_long, tail, 0.0), last - 1, ones),
    )
    return np.column_stack(parts).ravel()
