"""The fit of a job's model graph: cpp/mass/propagation.cpp and estimators.cpp in numpy.

The graph is taken as built, with the uncertainties that the scatter of the readings and the
residuals gave its inputs.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from masscal.arrays import Floats
from masscal.arrays.graph import GraphData
from masscal.reference.graph import linearise
from masscal.reference.linalg import Solution, cholesky, gram, least_squares, multiply
from masscal.reference.linalg.local_errors import BlockSets, LocalErrors, join_blocks

MOST_PLAIN_COLUMNS = 500
SMALL_SET = 64


class Rows(NamedTuple):
    """The differences, then the references, then rows that only the results depend on."""

    nodes: Sequence[int]
    block_sizes: Sequence[int]
    differences: int
    design: Floats
    joinable: int = 0
    """How many of the first rows may be joined into blocks."""


class Covariance(NamedTuple):
    """Blocks along the diagonal, plus `factor @ factor.T`, plus the local errors."""

    blocks: list[Floats]
    factor: Floats
    local: Sequence[LocalErrors] = ()


class Fit(NamedTuple):
    gain: Floats
    corrections: Floats
    covariance: Floats
    chi2: float


def _spans(block_sizes: Sequence[int], rows: int) -> list[slice]:
    stops = np.cumsum(block_sizes)
    return [
        slice(stop - size, stop)
        for size, stop in zip(block_sizes, stops, strict=True)
        if stop <= rows
    ]


def _local_rows(
    shared: list[NDArray[np.integer]], depends: Floats, spans: list[slice], joinable: int
) -> dict[int, NDArray[np.intp]]:
    """For each of the shared errors that is local: the rows that it acts on."""
    rows = [np.flatnonzero(depends[:, members].any(axis=1)) for members in shared]
    sets, local = BlockSets([span.stop - span.start for span in spans]), {}
    for at in sorted(range(len(shared)), key=lambda at: len(rows[at])):
        own = rows[at]
        if len(own) and own[-1] < joinable and len(sets.of(own)) <= max(SMALL_SET, len(shared[at])):
            sets.join(own)
            local[at] = own
    return local if sum(len(shared[at]) for at in local) > MOST_PLAIN_COLUMNS else {}


def _covariance(
    graph: GraphData, effects: Floats, depends: Floats, spans: list[slice], joinable: int
) -> Covariance:
    """`effects` is the Jacobian times each input's u; `depends` marks its structural entries."""
    effects = effects[: spans[-1].stop]
    blocks_reached = sum(depends[span].any(axis=0).astype(int) for span in spans)
    independent = np.ones(effects.shape[1], bool)
    for group in graph.groups:
        independent[group.members] = False
    own = (blocks_reached == 1) & independent
    blocks = [gram(effects[span][:, own & depends[span].any(axis=0)]) for span in spans]

    single = np.argwhere((blocks_reached > 1) & independent & (graph.input_u > 0))
    columns = [effects[:, members] for members in single]
    columns += [multiply(effects[:, g.members], cholesky(g.correlation)) for g in graph.groups]
    rows = _local_rows([*single, *(g.members for g in graph.groups)], depends, spans, joinable)
    factor = [part for at, part in enumerate(columns) if at not in rows]
    local = [LocalErrors(rows[at], columns[at][rows[at]]) for at in sorted(rows)]
    return Covariance(blocks, np.hstack([effects[:, :0], *factor]), local)


def _propagate(gain: Floats, covariance: Covariance, spans: list[slice]) -> Floats:
    spread = [
        gain[:, span] * np.sqrt(block)
        if len(block) == 1
        else multiply(gain[:, span], cholesky(block))
        for span, block in zip(spans, covariance.blocks, strict=True)
    ]
    spread += [multiply(gain[:, rows], effects) for rows, effects in covariance.local]
    return gram(np.hstack([*spread, multiply(gain, covariance.factor)]))


def _solve(design: Floats, values: Floats, covariance: Covariance) -> Solution:
    """The rows that the covariance does not cover are restraints."""
    order, blocks = join_blocks(covariance.blocks, covariance.local)
    solution = least_squares(
        design[order],
        values[order],
        np.concatenate([block.ravel() for block in blocks]),
        block_sizes=[len(block) for block in blocks],
        factor=covariance.factor[order],
        restraints=design[len(order) :],
        restraint_values=values[len(order) : len(design)],
        gain=True,
    )
    given = np.argsort(order)
    return replace(solution, gain=solution.gain[:, given], residuals=solution.residuals[given])


def _gauss_markov(rows: Rows, values: Floats, covariance: Covariance) -> tuple[Solution, bool]:
    """The solution, and whether the references are held."""
    count, factor = len(rows.design), covariance.factor
    projection = least_squares(
        rows.design, values[:count], np.ones(count), precision_blocks=True, precision_operand=factor
    )
    assert projection.precision_blocks is not None
    # A shared error within the range of the design changes neither the estimate nor the residuals.
    if factor.shape[1]:
        assert projection.precision_product is not None
        outside = np.abs(projection.precision_product).max(axis=0)
        factor = factor[:, outside > 1e-13 * np.abs(factor).max(axis=0)]
    references = slice(rows.differences, count)
    held = not projection.precision_blocks[references].any() and not factor[references].any()
    blocks = covariance.blocks
    if held:
        blocks, factor = blocks[: rows.differences - count], factor[: rows.differences]
    return _solve(rows.design, values, Covariance(blocks, factor, covariance.local)), held


def calibrate(
    graph: GraphData,
    rows: Rows,
    method: str,
    *,
    roles: Sequence[str],
    stated_rows: Sequence[int | None],
    is_random: ArrayLike,
    counts: Sequence[float],
) -> Fit:
    """`roles` and `stated_rows` are for each weight; `counts` are the orthogonal method's."""
    values, starts, inputs, derivatives = linearise(graph, rows.nodes)
    entries = np.repeat(np.arange(len(values)), np.diff(starts)), inputs
    effects = np.zeros((len(values), len(graph.input_u)))
    depends = np.zeros_like(effects)
    effects[entries] = derivatives * graph.input_u[inputs]
    depends[entries] = 1

    spans = _spans(rows.block_sizes, len(rows.design))
    fitted = _covariance(graph, effects, depends, spans, rows.joinable)
    solution, held = _gauss_markov(rows, values, fitted)
    chi2 = solution.chi2 if solution.dof else 0.0
    if method != "gauss-markov":
        held, design = True, rows.design.copy()
        if method == "wls":
            random = effects[:, np.asarray(is_random, bool)]
            blocks = [gram(random[span]) for span in _spans(rows.block_sizes, rows.differences)]
        else:
            counts = counts or [1.0] * rows.differences
            design[: rows.differences][np.array(counts) == 0] = 0
            blocks = [np.array([[1 / (count or 1.0)]]) for count in counts]
        solution = _solve(design, values, Covariance(blocks, np.zeros((rows.differences, 0))))

    gain = np.zeros((len(roles), len(values)))
    estimated = [role not in ("pad", "sensitivity") for role in roles]
    parts = [part for part in (solution.gain, solution.restraint_gain) if part is not None]
    gain[estimated, : len(rows.design)] = np.hstack(parts)
    for weight, (role, stated) in enumerate(zip(roles, stated_rows, strict=True)):
        if stated is not None and role != "check":
            row = rows.differences + stated
            if held or role != "reference" or not (depends[row] * graph.input_u).any():
                gain[weight] = np.arange(len(values)) == row

    spans = _spans(rows.block_sizes, len(values))
    covariance = _propagate(gain, _covariance(graph, effects, depends, spans, rows.joinable), spans)
    return Fit(gain, multiply(gain, values[:, None])[:, 0], covariance, chi2)
