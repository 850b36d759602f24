"""Every minimum over the direction of a line: cpp/regression/line_scan.cpp in numpy."""

import math
from typing import NamedTuple

import numpy as np

from masscal.errors import InputError
from masscal.reference.linalg import ordered_sum
from masscal.reference.regression.gauss_newton import GaussNewton, Iterate
from masscal.reference.regression.polynomial import Polynomial

FIRST_DIRECTION = -0.9876543210987654
BISECTIONS = 56
MOST_FINE_STEPS = 3000


class Minimum(NamedTuple):
    at: Iterate
    chi2: float
    iterations: int


def _wrapped(direction: float) -> float:
    return direction - 2 if direction > 1 else direction


class LineScan:
    def __init__(self, iteration: GaussNewton, line: Polynomial) -> None:
        """`iteration` must still hold the values of its problem."""
        self._iteration, self._line = iteration, line
        own = np.concatenate([block.diagonal() for block in iteration.blocks])
        xx, yy = own[::2], own[1::2]
        xy = np.concatenate([block.diagonal(1)[::2] for block in iteration.blocks])
        of_x, of_y = float(ordered_sum(xx)), float(ordered_sum(yy))
        self._unit = float(np.ptp(iteration.values[1::2])) or 1.0
        if of_x > 0 and of_y > 0:
            self._unit = math.sqrt(of_y / of_x) / line.scale
        stretch = self._unit * line.scale
        self._ellipses = np.array([xx * stretch * stretch, xy * stretch, yy])

    def _step_from(self, direction: float) -> float:
        rise = _wrapped(direction)
        run = 1 - abs(rise)
        xx, xy, yy = self._ellipses[:, self._ellipses[0] + self._ellipses[2] > 0]
        across = rise * rise * xx - 2 * rise * run * xy + run * run * yy
        return math.sqrt(max(np.min(across / (xx + yy), initial=0.5), 0.0)) / 16

    def _descent_at(self, direction: float) -> float:
        iteration, rise = self._iteration, _wrapped(direction)
        try:
            iteration.hold_slope(self._unit * rise / max(1 - abs(rise), math.ulp(1.0)))
        except InputError:
            return math.nan
        _, multipliers, errors = iteration.current
        places = self._line.place(iteration.values[::2] - errors[::2])
        return float(ordered_sum(multipliers[3::2] * (places[1:] - places[0])))

    def minima(self, known: Minimum | None) -> list[Minimum]:
        """The minima for the iteration's values. If one is `known`, that is given unchanged."""
        known_direction = math.nan
        if known:
            slope = known.at.parameters[1]
            known_direction = slope / (self._unit + abs(slope))
            known_direction += 2 if known_direction < FIRST_DIRECTION else 0
        found, steps = [], 0
        direction, end = FIRST_DIRECTION, FIRST_DIRECTION + 2
        descent = first_descent = self._descent_at(direction)
        while direction < end:
            low, fell = direction, descent > 0
            least_step = 1e-6 if steps < MOST_FINE_STEPS else 1e-3
            high = direction = min(low + max(self._step_from(low), least_step), end)
            descent = self._descent_at(direction) if direction < end else first_descent
            steps += 1
            if not (fell and descent <= 0):
                continue
            if known and low <= known_direction <= high:
                found.append(known)
                continue
            for _ in range(BISECTIONS):
                middle = 0.5 * (low + high)
                last = self._descent_at(middle)
                low, high = (middle, high) if last > 0 else (low, middle)
            if math.isfinite(last):
                found.append(Minimum(self._iteration.current, self._iteration.chi2, BISECTIONS))
        return found
