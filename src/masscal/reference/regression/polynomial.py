"""The model of a curve: cpp/regression/polynomial.hpp in numpy."""

import numpy as np

from masscal.arrays import Floats
from masscal.reference.linalg import ordered_sum


class Polynomial:
    """A Chebyshev series from `low` to `high`, for rows (x, y)."""

    def __init__(self, low: float, high: float, degree: int) -> None:
        self._centre, self.scale = 0.5 * (low + high), 2 / (high - low) if high > low else 1.0
        self.unknowns = degree + 1

    def place(self, x: Floats) -> Floats:
        """t, which runs from −1 to 1."""
        return (x - self._centre) * self.scale

    def slopes(self, parameters: Floats, x: Floats) -> Floats:
        return -self.linearise(parameters, np.repeat(x, 2))[1][::2]

    def linearise(self, parameters: Floats, quantities: Floats) -> tuple[Floats, Floats]:
        t = self.place(quantities[::2])
        values, slopes = [np.ones_like(t), t], [np.zeros_like(t), np.ones_like(t)]
        for _ in range(2, self.unknowns):
            slopes.append(2 * (values[-1] + t * slopes[-1]) - slopes[-2])
            values.append(2 * t * values[-1] - values[-2])
        terms = parameters[1:, None] * np.array(slopes)[1 : self.unknowns]
        coefficients = np.ones(len(quantities))
        coefficients[::2] = -(ordered_sum(terms) * self.scale)
        return np.column_stack(values[: self.unknowns]), coefficients

    def powers(self) -> Floats:
        """Column k holds Tₖ in powers of x."""
        powers = np.zeros((self.unknowns, self.unknowns))
        powers[0, 0] = 1.0
        for k in range(1, self.unknowns):
            last = powers[: k + 1, k - 1]
            times_t = (np.roll(last, 1) - self._centre * last) * self.scale
            powers[: k + 1, k] = times_t if k == 1 else 2 * times_t - powers[: k + 1, k - 2]
        return powers
