"""The trials themselves."""

from collections.abc import Iterator

from masscal.arrays import Floats
from masscal.errors import InputError
from masscal.model.model import Backend
from masscal.montecarlo.subject import Source, subject_of
from masscal.sampling.engine import MOST_TRIALS, checked_threads, engine_for, whole_number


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
