"""Trials and their summary: cpp/montecarlo/simulation.cpp in numpy."""

from collections.abc import Callable, Iterator

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.graph import GraphData
from masscal.arrays.summary import (
    BIN_BITS,
    BLOCK_TRIALS,
    HALF_BINS,
    OCTAVES,
    Histograms,
    Moments,
    NonFiniteError,
    Summary,
)
from masscal.reference.graph import node_values
from masscal.reference.montecarlo.cells import crossings
from masscal.reference.montecarlo.inputs import draw_inputs
from masscal.reference.montecarlo.linear_model import Tangent
from masscal.reference.montecarlo.moments import block_moments, insert
from masscal.reference.montecarlo.streams import LANES, key_of, stream

_PILOT = 1024


class _Tally:
    """Histograms, placed by the quartiles of the first trials."""

    def __init__(self, pilot: Floats) -> None:
        ordered = np.sort(np.where(np.isfinite(pilot), pilot, 0.0), axis=0)
        self._centres = ordered[_PILOT // 2]
        scales = 0.5 * (ordered[3 * _PILOT // 4] - ordered[_PILOT // 4])
        scales = np.where(scales == 0, (ordered[-1] - ordered[0]) / 64.0, scales)
        self._scales = np.maximum(scales, np.maximum(abs(self._centres) * 2.0**-52, 2.0**-500))
        self._least, self._most = np.full(len(scales), np.inf), np.full(len(scales), -np.inf)
        self._counts = np.zeros((len(scales), 2 * HALF_BINS), np.uint64)

    @np.errstate(over="ignore")
    def add(self, rows: Floats, skip: int) -> None:
        self._least = np.minimum(self._least, rows.min(axis=0))
        self._most = np.maximum(self._most, rows.max(axis=0))
        scaled = (rows[skip:] - self._centres) * (1.0 / self._scales)
        distance = np.minimum(abs(scaled) + 1.0, 2.0**OCTAVES - 1)
        outward = (distance.view(np.int64) >> (52 - BIN_BITS)) - (1023 << BIN_BITS)
        bins = HALF_BINS + np.where(scaled < 0, -1 - outward, outward)
        for counts, column in zip(self._counts, bins.T, strict=True):
            counts += np.bincount(column, minlength=2 * HALF_BINS).astype(np.uint64)

    def crossings(self, rows: Floats, linear: Floats) -> Floats:
        return np.hstack(list(map(crossings, rows.T, linear.T, self._centres, self._scales)))

    def histograms(self) -> Histograms:
        filled = np.flatnonzero(self._counts.any(axis=0))
        first, end = min(int(filled[0]), HALF_BINS), max(int(filled[-1]) + 1, HALF_BINS)
        counts = self._counts[:, first:end].copy()
        return Histograms(
            self._centres, self._scales, self._least, self._most, counts, first - HALF_BINS
        )


class Simulation:
    """A model and a seed. It runs on one thread, whatever `threads` says."""

    kernel = "reference"

    def __init__(self, graph: GraphData, seed: int, accelerate: bool = False) -> None:
        self._tangent = Tangent(graph) if accelerate else None
        self._graph, self._seed = graph, seed
        self._keys = [key_of(name) for name in graph.input_names]

    def _batches(self, first: int, last: int) -> Iterator[tuple[int, Floats]]:
        """Rows of outputs from the start of a block on, with the number of the first.

        The linearised outputs of an accelerated run follow the model's in each row.
        """
        graph = self._graph
        # Every node of a batch is held at once, in about 130 MB at most or else one block.
        size = BLOCK_TRIALS * min(max(4096 // len(graph.operations), 1), 16)
        for start in range(first - first % BLOCK_TRIALS, last, size):
            yield start, self._rows(start, min(size, last - start))

    def _rows(self, start: int, count: int) -> Floats:
        blocks = range(start // BLOCK_TRIALS, -(-(start + count) // BLOCK_TRIALS))
        steps = -(-min(count, BLOCK_TRIALS) // LANES)
        inputs = draw_inputs(
            self._graph, lambda i, k: stream(self._seed, self._keys[i] + k, blocks, steps)[:count]
        )
        values = node_values(self._graph, inputs)
        outputs = [values[y] for y in self._graph.outputs]
        outputs += self._tangent.trials(inputs) if self._tangent else []
        return np.column_stack([np.broadcast_to(output, count) for output in outputs])

    def sample(self, first: int, last: int, threads: int = 1) -> Floats:
        both = np.vstack([rows for _, rows in self._batches(first, last)])
        return both[first % BLOCK_TRIALS :, : len(self._graph.outputs)]

    def run(
        self,
        first: int,
        last: int,
        histograms: bool,
        threads: int,
        progress: Callable[[int, int], object] | None,
    ) -> Summary:
        tally = _Tally(self.sample(0, _PILOT)) if histograms else None
        subtrees: dict[int, Moments] = {}
        for start, both in self._batches(first, last):
            rows, linear = np.hsplit(both, [len(self._graph.outputs)])
            if not np.isfinite(rows).all():
                row, output = np.argwhere(~np.isfinite(rows))[0].tolist()
                message = f"output {output} is not finite in trial {start + row}"
                raise NonFiniteError(message, start + row, output)
            for offset in range(0, len(rows), BLOCK_TRIALS):
                block = slice(offset, offset + BLOCK_TRIALS)
                own = linear[block] if self._tangent else None
                cells = (
                    tally.crossings(rows[block], own) if tally and own is not None else np.empty(0)
                )
                moments = block_moments(rows[block], own, cells)
                insert(subtrees, (start + offset) // BLOCK_TRIALS, moments)
            if tally:
                tally.add(rows, skip=max(first - start, 0))
            if progress:
                progress(start + len(rows) - first, last - first)
        return Summary(first, last, subtrees, tally.histograms() if tally else None)
