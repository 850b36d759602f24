"""Many jobs in one call."""

import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

from masscal.errors import InputError, MasscalError
from masscal.executors import Executor, Progress, completed, worker_count
from masscal.model.model import Backend
from masscal.montecarlo.single import monte_carlo
from masscal.montecarlo.subject import Source
from masscal.sampling.engine import Coverage, checked_seed, checked_threads
from masscal.sampling.result import MonteCarlo


def _run(options: dict[str, Any], task: tuple[int, Source]) -> MonteCarlo:
    position, job = task
    try:
        # The fine histograms that `resume` needs would outweigh everything else in a long list.
        return replace(monte_carlo(job, **options), _state=None)
    except MasscalError as error:
        error.args = (f"jobs[{position}]: {error}", *error.args[1:])
        raise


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
    results: dict[int, MonteCarlo] = {}
    with ExitStack() as stack:
        if len(tasks) < 2 * workers or workers == 1:
            # Too few to keep every worker busy with a job of its own: split each one's trials.
            outcomes = ((task, _run({**shared, "executor": executor}, task)) for task in tasks)
        elif executor is None:
            pool = stack.enter_context(ThreadPoolExecutor(workers))
            stop = threading.Event()
            stack.callback(stop.set)

            def heed(_done: int, _total: int) -> None:
                if stop.is_set():
                    raise MasscalError("the computation was cancelled")

            outcomes = completed(pool, _run, {**shared, "threads": 1, "progress": heed}, tasks)
        else:
            each = 1 if threads is None else threads
            outcomes = completed(executor, _run, {**shared, "threads": each}, tasks)
        for (position, _), result in stack.enter_context(closing(outcomes)):
            results[position] = result
            if progress:
                progress(len(results), len(tasks))
    return [results[position] for position in range(len(tasks))]
