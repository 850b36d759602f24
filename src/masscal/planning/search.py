"""The search for a plan, on threads or on an executor."""

import math
import time
from contextlib import closing
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from masscal._core import plan as core
from masscal.errors import ConvergenceError
from masscal.executors import Executor, Progress, completed, worker_count
from masscal.job import Job
from masscal.job.places import locating
from masscal.planning.result import Plan
from masscal.schemes.arguments import as_flag, as_number, as_rows, as_threads, as_whole

# An array, because Dask would walk through a list number by number.
_Parcel = NDArray[np.int32]


def plan(
    job: Job,
    *,
    max_on_pan: int | None = None,
    max_repeats: int | None = None,
    total_readings: int | None = None,
    max_cycles: int = 10,
    required: ArrayLike = (),
    forbidden: ArrayLike = (),
    orthogonal: bool = False,
    robust: bool = True,
    check_standards: bool = True,
    reserve: float = 0.0,
    effort: int = 1,
    time_limit_s: float | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Find the least work that brings every weight within its target uncertainty.

    The job needs weights and balances. What it has already measured counts towards the targets. A
    weight's target is its `target_u_mg`, or else a third of its tolerance or of the MPE of its
    class. The work is the time if every balance has a `reading_time_s`, and otherwise the number of
    weighings. Raises InputError, with the cause, if no plan can meet a target.

    The time limit and Ctrl-C both end the search with its best plan. Otherwise the plan is the same
    whatever the threads or the executor.

    Args:
        job: The weights and balances, and any measurements so far.
        max_on_pan: The most weights on either side.
        max_repeats: How often the plan may make one comparison.
        total_readings: The most readings of all planned weighings together.
        max_cycles: The most cycles in one sequence.
        required: Comparisons that the plan must hold, as rows of -1, 0 and 1 with an entry for each
            weight of the job. A row that is listed twice is required twice.
        forbidden: Comparisons that it must not hold.
        orthogonal: Whether XᵀX must be diagonal.
        robust: Whether every weighing must be checked by the others.
        check_standards: Whether the check standards are measured. If not, they are left out.
        reserve: The fraction by which every target is lowered, such as 0.05.
        effort: The search goes on about this many times as long before it gives up.
        time_limit_s: The search ends after so many seconds.
        threads: How many attempts run at once. The default is all processors.
        executor: A Dask client or a `concurrent.futures` executor that runs the attempts instead.
        progress: It is told how many thousandths of the search are done.
    """
    limit = math.inf if time_limit_s is None else as_number(time_limit_s, "time_limit_s")
    start = time.monotonic()
    limits = {
        "max_on_pan": max_on_pan,
        "max_repeats": max_repeats,
        "total_readings": total_readings,
    }
    flags = {"orthogonal": orthogonal, "robust": robust, "check_standards": check_standards}
    options: dict[str, Any] = {
        **{name: 0 if most is None else as_whole(most, name) for name, most in limits.items()},
        **{name: as_flag(flag, name) for name, flag in flags.items()},
        "max_cycles": as_whole(max_cycles, "max_cycles"),
        "required": as_rows(required, "required"),
        "forbidden": as_rows(forbidden, "forbidden"),
        "reserve": as_number(reserve, "reserve"),
        "effort": as_whole(effort, "effort"),
    }
    interrupted = False
    with locating(job):
        planner = core.Planner(job, options)
        try:
            if executor is None:
                planner.run(_left(start, limit), as_threads(threads), progress)
            else:
                _share_out(planner, (job, options), executor, start, limit, progress)
        except KeyboardInterrupt:
            interrupted = True
        try:
            return Plan._from_core(job, planner.result(), interrupted)
        except ConvergenceError:
            if interrupted:
                raise KeyboardInterrupt from None
            raise


def _left(start: float, limit: float) -> float:
    """A negative limit stays as it is, for the core to refuse."""
    return min(limit, max(0.0, start + limit - time.monotonic()))


def _work(shared: tuple[Job, dict[str, Any]], task: tuple[int, _Parcel, float]) -> _Parcel:
    _, attempt, seconds = task
    return np.array(core.Planner(*shared).work_on(attempt.tolist(), seconds), np.int32)


def _share_out(
    planner: core.Planner,
    shared: tuple[Job, dict[str, Any]],
    executor: Executor,
    start: float,
    limit: float,
    progress: Progress | None,
) -> None:
    while attempts := planner.lend(worker_count(executor), _left(start, limit), progress):
        seconds = _left(start, limit)
        tasks = [(at, np.array(one, np.int32), seconds) for at, one in enumerate(attempts)]
        with closing(completed(executor, _work, shared, tasks)) as finished:
            outcomes = {task[0]: outcome.tolist() for task, outcome in finished}
        planner.settle([outcomes[at] for at in range(len(tasks))])
        if progress is not None:
            progress(planner.thousandths_done(), 1000)
