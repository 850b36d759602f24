"""The safeguarded Gauss-Newton iteration: cpp/regression/gauss_newton.cpp in numpy."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np

from masscal.arrays import Floats
from masscal.errors import ConvergenceError, InputError
from masscal.reference.linalg import Solution, least_squares, multiply, ordered_sum
from masscal.reference.regression.gram_schmidt import GramSchmidt, gram_schmidt

TOLERANCE = 1e-9
CONTRACTION = 0.7
MOST_ITERATIONS = 1000
MOST_HALVINGS = 30
MOST_DAMPED_STEPS = 400


class Model(Protocol):
    @property
    def unknowns(self) -> int: ...
    def linearise(self, parameters: Floats, quantities: Floats) -> tuple[Floats, Floats]:
        """∂f/∂β, and the elements of B: −∂f/∂x for each x and 1 for each y."""


class Regression(NamedTuple):
    """Each row is some x and then one y. The covariance is blocks of whole rows, plus F Fᵀ."""

    model: Model
    values: Floats
    row_starts: Sequence[int]
    blocks: Floats
    block_sizes: Sequence[int]
    factor: Floats
    rescaled: bool = False


class RegressionFit(NamedTuple):
    estimate: Floats
    covariance: Floats
    chi2: float
    dof: int
    iterations: int
    errors: Floats
    normalised: Floats
    second_minimum: tuple[Floats, float] | None = None
    """The estimate and chi-squared of another minimum that is nearly as low."""


class Iterate(NamedTuple):
    parameters: Floats
    multipliers: Floats  # λ, with errors = U λ
    errors: Floats


def _dot(left: Floats, right: Floats) -> float:
    return float(ordered_sum(left * right))


class GaussNewton:
    def __init__(self, problem: Regression) -> None:
        self._model, self.values = problem.model, problem.values
        self._factor = problem.factor.reshape(len(problem.values), problem.factor.shape[1])
        starts = np.array(problem.row_starts)
        self._responses = starts[1:] - 1
        self._row_of = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
        # The rows that have a k-th quantity, and its position.
        self._columns = [
            (rows := np.flatnonzero(np.diff(starts) > k), starts[rows] + k)
            for k in range(np.diff(starts).max())
        ]
        sizes = problem.block_sizes
        parts = np.split(problem.blocks, np.cumsum(np.square(sizes))[:-1])
        self.blocks = [part.reshape(size, size) for part, size in zip(parts, sizes, strict=True)]
        self._spans = [slice(*ends) for ends in pairwise(np.cumsum([0, *sizes]))]
        self._block_rows = [len(set(self._row_of[span])) for span in self._spans]
        own = np.concatenate([block.diagonal() for block in self.blocks])
        total = ordered_sum((self._factor * self._factor).T, own)
        scales = np.sqrt(np.where(own > 0, own, total))
        self.u, self._step_scales = np.sqrt(total), 1 / np.where(scales > 0, scales, np.inf)
        self.iterations = 0
        # Where each block is one x and its y: the four elements of all the blocks.
        paired = set(sizes) == {2} and set(self._block_rows) == {1}
        self._pairs = problem.blocks.reshape(-1, 4).T if paired else None

    def _sum_rows(self, terms: Floats, start: Floats | float = 0.0) -> Floats:
        sums = np.zeros((len(self._responses), *terms.shape[1:])) + start
        for rows, places in self._columns:
            sums[rows] += terms[places]
        return sums

    def _linearise(self, at: Iterate) -> None:
        adjusted = self.values - at.errors
        self._design, self._coefficients = self._model.linearise(at.parameters, adjusted)
        self._misfits = ordered_sum((-at.parameters * self._design).T, self.values[self._responses])
        terms = self._coefficients * (self.values - adjusted)
        terms[self._responses] = 0.0
        self._misclosures = self._sum_rows(terms, self._misfits)

    def _projected_blocks(self) -> Floats:
        """The blocks of B U Bᵀ."""
        if (u := self._pairs) is not None:
            b = self._coefficients[::2]
            variances: Floats = np.maximum(b * (u[0] * b + u[1]) + (u[2] * b + u[3]), 0.0)
            return variances
        projected = []
        for span, block in zip(self._spans, self.blocks, strict=True):
            rows = self._row_of[span]
            jacobian = np.equal.outer(np.unique(rows), rows) * self._coefficients[span]
            product = multiply(jacobian, multiply(block, jacobian.T))
            product = np.where(np.tri(len(product), dtype=bool), product, product.T)
            np.fill_diagonal(product, np.maximum(product.diagonal(), 0.0))
            projected.append(product.ravel())
        return np.concatenate(projected)

    def _solve(
        self, blocks: Floats, *, precision: bool = False, unknowns: int | None = None
    ) -> Solution:
        return least_squares(
            self._design[:, :unknowns],
            self._misclosures,
            blocks,
            block_sizes=self._block_rows,
            factor=self._sum_rows(self._coefficients[:, None] * self._factor),
            weighted_residuals=True,
            precision_blocks=precision,
        )

    def _solve_independent(self, blocks: Floats, unknowns: int | None = None) -> GramSchmidt | None:
        if len(blocks) != len(self._design) or self._factor.size:
            return None
        return gram_schmidt(self._design[:, :unknowns], self._misclosures, blocks)

    def _solve_step(self, unknowns: int | None = None) -> tuple[Floats, Floats]:
        """For the first so many unknowns, or for all."""
        blocks = self.projected_blocks = self._projected_blocks()
        found = self._solve_independent(blocks, unknowns) or self._solve(blocks, unknowns=unknowns)
        self.last_step = found
        return found.estimate, found.weighted_residuals

    @property
    def chi2(self) -> float:
        return _dot(self.current.multipliers, self.current.errors)

    def distance_to(self, other: Iterate) -> float:
        """The largest difference from the present errors, in units of their uncertainties."""
        return float(abs((other.errors - self.current.errors) * self._step_scales).max())

    def _propose(self, step: Floats, weighted: Floats) -> Iterate:
        multipliers = self._coefficients * weighted[self._row_of]
        if (u := self._pairs) is not None:
            own = (0.0 + u[::2] * multipliers[::2] + u[1::2] * multipliers[1::2]).T.ravel()
        else:
            pairs = zip(self._spans, self.blocks, strict=True)
            own = np.concatenate([ordered_sum((block * multipliers[at]).T) for at, block in pairs])
        effects = multiply(multipliers[None], self._factor)
        errors = ordered_sum((effects * self._factor).T, own)
        return Iterate(self.current.parameters + step, multipliers, errors)

    def _rounding_floor(self) -> float:
        sizes = self._sum_rows(abs(self._coefficients * self.values))
        spreads = self._sum_rows(abs(self._coefficients * self.u))
        return float(np.max(1e-14 * sizes[spreads > 0] / spreads[spreads > 0], initial=1e-6))

    def _search_line(self, proposed: Iterate, weighted: Floats) -> Iterate:
        def merit(at: Iterate) -> float:
            self._linearise(at)
            penalties = 2 * abs(weighted * (self._misfits - at.errors[self._responses]))
            return float(ordered_sum(penalties, 0.5 * _dot(at.multipliers, at.errors)))

        before = merit(self.current)
        for _ in range(MOST_HALVINGS + 1):
            if merit(proposed) <= before + 1e-12 * before:
                return proposed
            proposed = Iterate(
                *(0.5 * (a + b) for a, b in zip(self.current, proposed, strict=True))
            )
        raise ConvergenceError("the regression does not converge: no step improves the fit")

    def start(self) -> Floats:
        """Weighted least squares in y alone."""
        u = self.u[self._responses]
        variances = u * u if (u * u).all() else np.ones(len(u))
        return self.start_from(np.zeros(len(self.values)), variances)

    def start_from(self, errors: Floats, variances: Floats) -> Floats:
        """The same for x less `errors`, and with these variances of y."""
        self._linearise(Iterate(np.zeros(self._model.unknowns), errors, errors))
        if found := gram_schmidt(self._design, self._misclosures, variances):
            return found.estimate
        return least_squares(self._design, self._misclosures, variances).estimate

    def converge(self, values: Floats, parameters: Floats) -> Floats:
        """Iterate on these values, and return β."""
        self.values, last = values, np.inf
        self.current = Iterate(parameters, np.zeros(len(values)), np.zeros(len(values)))
        for iteration in range(1, MOST_ITERATIONS + 1):
            self.iterations = iteration
            self._linearise(self.current)
            try:
                step, weighted = self._solve_step()
            except InputError as error:
                if iteration == 1:
                    raise
                raise ConvergenceError(f"the regression does not converge: {error}") from None
            proposed = self._propose(step, weighted)
            length = self.distance_to(proposed)
            shrinks = length <= CONTRACTION * last
            done = length <= TOLERANCE or (not shrinks and length <= self._rounding_floor())
            self.current = proposed if done or shrinks else self._search_line(proposed, weighted)
            if done:
                return self.current.parameters
            last = min(last, length)
        raise ConvergenceError(f"the regression does not converge in {MOST_ITERATIONS} steps")

    def relax(self, tolerance: float) -> bool:
        """Go on by damped steps until one is shorter than `tolerance`, and say if one was."""
        share, shortest, last_move = 1.0, np.inf, None
        for _ in range(MOST_DAMPED_STEPS):
            self.iterations += 1
            self._linearise(self.current)
            try:
                step, weighted = self._solve_step()
            except InputError:
                return False
            proposed = self._propose(step, weighted)
            parameters, multipliers, errors = self.current
            move = (proposed.errors - errors) * self._step_scales
            if not np.isfinite(move).all():
                return False
            length = abs(move).max()
            if last_move is not None:
                if length <= tolerance or shortest <= length <= self._rounding_floor():
                    self.current = proposed
                    return True
                change = last_move - move
                along = _dot(last_move, change)
                share = share * along / _dot(change, change) if along > 0 else 2 * share
                share = min(max(share, 0.01), 20.0)
            reach = 1 + 0.25 * abs(proposed.errors * self._step_scales).max()
            share = min(share, reach / length) if length else share
            self.current = Iterate(
                parameters + share * step, multipliers, errors + share * (proposed.errors - errors)
            )
            shortest, last_move = min(shortest, length), move
        return False

    def hold_slope(self, slope: float) -> None:
        """For a line: move to the best intercept and errors for this slope."""
        zeros = np.zeros(len(self.values))
        self.current = Iterate(np.array([0.0, slope]), zeros, zeros)
        self._linearise(self.current)
        step, weighted = self._solve_step(1)
        self.current = self._propose(np.append(step, 0.0), weighted)

    def finish(self, *, gain: bool = False) -> RegressionFit:
        """One more step, which also gives the covariance and the tests. Where the core is asked
        for the `gain`, it takes the general solver."""
        self._linearise(self.current)
        blocks, sizes = self._projected_blocks(), self._block_rows
        plain = None if gain else self._solve_independent(blocks)
        found: GramSchmidt | Solution
        if plain and (statistics := plain.statistics()):
            found, (covariance, chi2, diagonal) = plain, statistics
            dof = len(self._design) - self._model.unknowns
        else:
            found = self._solve(blocks, precision=True)
            covariance, chi2, dof = found.covariance, found.chi2, found.dof
            parts = np.split(found.precision_blocks, np.cumsum(np.square(sizes))[:-1])
            diagonal = np.concatenate(
                [part[:: n + 1] for part, n in zip(parts, sizes, strict=True)]
            )
        final = self._propose(found.estimate, found.weighted_residuals)
        normalised = found.weighted_residuals / np.sqrt(np.where(diagonal > 0, diagonal, np.nan))
        return RegressionFit(
            final.parameters, covariance, chi2, dof, self.iterations, final.errors, normalised
        )
