"""The trials themselves."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.graph import Operation
from masscal.arrays.summary import NonFiniteError
from masscal.errors import InputError
from masscal.model.model import Backend, Model
from masscal.montecarlo.subject import Source, subject_of
from masscal.sampling.engine import MOST_TRIALS, checked_threads, engine_for, whole_number

_MOST_INPUTS_SHOWN = 6


def sample_blocks(
    job: Source,
    trials: int,
    *,
    seed: int = 0,
    rows: int = 65536,
    threads: int | None = None,
    method: str | None = None,
    backend: Backend = "core",
) -> Iterator[Floats]:
    """The trials that `monte_carlo` summarises, `rows` at a time, with a column for each output.

    They come as they are, NaN and infinity included. Multiples of 4096 rows are the fastest.
    """
    trials = whole_number(trials, "trials", 1, MOST_TRIALS)
    rows = whole_number(rows, "rows", 1, MOST_TRIALS)
    workers = checked_threads(threads)
    graph = subject_of(job, method, backend).model._graph
    simulation = engine_for(backend).Simulation(graph, whole_number(seed, "seed", 0, 2**64 - 1))
    return (
        simulation.sample(first, min(first + rows, trials), workers)
        for first in range(0, trials, rows)
    )


def samples(
    job: Source,
    trials: int,
    *,
    seed: int = 0,
    threads: int | None = None,
    method: str | None = None,
    backend: Backend = "core",
) -> Floats:
    """All the trials of `sample_blocks` in one array."""
    blocks = sample_blocks(
        job, trials, seed=seed, rows=trials, threads=threads, method=method, backend=backend
    )
    try:
        return next(blocks)
    except MemoryError:
        raise InputError(f"{trials} trials do not fit in memory; use sample_blocks") from None


def explained(fault: NonFiniteError, model: Model, seed: int, backend: Backend) -> NonFiniteError:
    """The error with the output's name and the inputs that were farthest out in that trial."""
    graph = model._graph
    nodes = np.flatnonzero(graph.operations == Operation.INPUT)
    nodes = nodes[graph.input_u[graph.first[nodes]] > 0]
    inputs = graph.first[nodes]
    probe = replace(graph, outputs=np.append(graph.outputs[fault.output], nodes).astype(np.int32))
    row = engine_for(backend).Simulation(probe, seed).sample(fault.trial, fault.trial + 1, 1)[0]
    distances = abs(row[1:] - graph.input_values[inputs]) / graph.input_u[inputs]
    farthest = np.argsort(-distances, kind="stable")[:_MOST_INPUTS_SHOWN]
    drawn = ", ".join(f"{graph.input_names[inputs[k]]} = {row[1 + k]:.6g}" for k in farthest)
    more = ", ..." if len(inputs) > len(farthest) else ""
    return NonFiniteError(
        f"output {model.names[fault.output]!r} is {row[0]} in trial {fault.trial} of seed {seed}"
        + (f", where {drawn}{more}" if drawn else "")
        + "; the inputs' distributions reach values at which the model is not defined",
        fault.trial,
        fault.output,
    )
