"""Many jobs in one call."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from typing import Any

import numpy as np

from masscal.errors import InputError, MasscalError
from masscal.executors import Executor, Outcome, Progress, completed, worker_count
from masscal.model.model import Backend
from masscal.montecarlo.subject import Source, subject_of
from masscal.sampling.engine import Coverage, checked_seed, checked_threads
from masscal.sampling.procedure import simulate
from masscal.sampling.result import MonteCarlo

# Short runs go in batches, which share the cost of a task. A batch has at most so many trials.
_BATCH_TRIALS = 200_000
_BATCH_JOBS = 20
# The models that wait for their trials have at most about so many nodes.
_WAITING_NODES = 20_000

Batch = list[tuple[int, Source]]


def _of_job(position: int, work: Callable[..., Outcome], *args: Any, **options: Any) -> Outcome:
    try:
        return work(*args, **options)
    except MasscalError as error:
        error.args = (f"jobs[{position}]: {error}", *error.args[1:])
        raise


def _run(shared: dict[str, Any], batch: Batch) -> list[MonteCarlo]:
    """Small jobs are all calibrated first, which keeps the code of each stage in the cache."""
    options = dict(shared)
    method = options.pop("method")
    results, waiting, nodes = [], [], 0
    for position, job in batch:
        subject = _of_job(position, subject_of, job, method, options["backend"])
        waiting.append((position, subject))
        nodes += len(subject.model._graph.operations)
        if nodes > _WAITING_NODES or position == batch[-1][0]:
            # The fine histograms that `resume` needs would outweigh all else in a long list.
            results += [
                _of_job(at, simulate, each, **options, resumable=False) for at, each in waiting
            ]
            waiting, nodes = [], 0
    return results


def _batches(jobs: Batch, trials: int | None, workers: int) -> list[Batch]:
    """Each worker gets several, so that all finish at about the same time."""
    size = 1
    if isinstance(trials, int | float | np.integer) and 1 < trials < _BATCH_TRIALS:
        size = min(int(_BATCH_TRIALS / trials), _BATCH_JOBS, len(jobs) // (4 * workers)) or 1
    return [jobs[start : start + size] for start in range(0, len(jobs), size)]


def monte_carlo_many(
    jobs: Iterable[Source],
    trials: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    coverage: Coverage = "job",
    *,
    method: str | None = None,
    backend: Backend = "core",
    digits: int | None = None,
    regions: bool = False,
    accelerate: bool = False,
    validate: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[MonteCarlo]:
    """What `monte_carlo` gives for each job, with the jobs spread over threads or an executor.

    All use one seed, so inputs of one name get the same variates in every job, and a difference
    between two jobs is not blurred by sampling. `progress` counts jobs. The results cannot be
    resumed.
    """
    if not isinstance(jobs, Iterable):
        raise InputError(f"jobs must be a list of jobs or models, not a {type(jobs).__name__}")
    tasks = list(enumerate(jobs))
    options = {"trials": trials, "seed": checked_seed(seed), "coverage": coverage}
    options |= {
        "digits": digits,
        "regions": regions,
        "accelerate": accelerate,
        "validate": validate,
    }
    shared: dict[str, Any] = {**options, "method": method, "backend": backend, "threads": threads}
    workers = checked_threads(threads) if executor is None else worker_count(executor)
    batches = _batches(tasks, trials, workers)
    results: dict[int, MonteCarlo] = {}
    with ExitStack() as stack:
        if len(tasks) < 2 * workers or workers == 1:
            # Too few to keep every worker busy with a job of its own: split each one's trials.
            outcomes = ((batch, _run({**shared, "executor": executor}, batch)) for batch in batches)
        elif executor is None:
            pool = stack.enter_context(ThreadPoolExecutor(workers))
            stop = threading.Event()
            stack.callback(stop.set)

            def heed(_done: int, _total: int) -> None:
                if stop.is_set():
                    raise MasscalError("the computation was cancelled")

            outcomes = completed(pool, _run, {**shared, "threads": 1, "progress": heed}, batches)
        else:
            each = 1 if threads is None else threads
            outcomes = completed(executor, _run, {**shared, "threads": each}, batches)
        for batch, found in stack.enter_context(closing(outcomes)):
            for (position, _), result in zip(batch, found, strict=True):
                results[position] = result
                if progress:
                    progress(len(results), len(tasks))
    return [results[position] for position in range(len(tasks))]
