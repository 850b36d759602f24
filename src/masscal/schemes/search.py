"""The best scheme by branch and bound, and the loss of any other."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from masscal._core import schemes as core
from masscal.arrays import Floats
from masscal.errors import ConvergenceError, InputError
from masscal.executors import Executor, Progress, completed, worker_count
from masscal.schemes.arguments import Rows, as_number, as_rows, as_threads, as_whole
from masscal.schemes.problem import Problem, to_core
from masscal.schemes.results import Design, LossTable, Scheme

# How long a task runs on an executor before its open boxes are shared out again.
_TASK_S = 0.25


def comparisons(problem: Problem) -> Rows:
    """Every balanced comparison that the problem allows. The first nonzero entry of each is -1."""
    return tuple(map(tuple, core.comparisons(to_core(problem))))


def score(problem: Problem, rows: ArrayLike) -> Scheme:
    """The loss and variances of any balanced rows, whether or not they meet the constraints."""
    return Scheme._from_core(problem, core.score(to_core(problem), as_rows(rows, "the scheme")))


def design(
    problem: Problem,
    *,
    time_limit_s: float | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Design:
    """Find the scheme with the lowest loss, and prove that no other is better.

    The time limit and Ctrl-C both end the search with its best scheme and a proved gap; see
    `Design.proved_optimal`. Of schemes that tie, the same one is returned whatever the threads or
    the executor. On an executor, `threads` is for each task and is 1 by default. `progress` is told
    how many thousandths of the first gap are closed.
    """
    limit = math.inf if time_limit_s is None else as_number(time_limit_s, "time_limit_s")
    start = time.monotonic()
    request = to_core(problem)
    if problem.weighings is None and problem.total_readings is None:
        raise InputError("the problem needs a number of weighings or a total of readings")
    search = core.Search(request)
    # A task builds its own search, which must not be most of its time.
    task_s = max(_TASK_S, 5 * (time.monotonic() - start))
    interrupted = False
    try:
        if executor is None:
            search.run(limit, as_threads(threads), progress)
        else:
            shared = (problem, as_threads(threads) or 1)
            search.run(min(limit, _TASK_S), 1, None)
            _share_out(search, shared, executor, task_s, start + limit, progress)
    except KeyboardInterrupt:
        interrupted = True
    try:
        found = search.result()
    except ConvergenceError:
        if interrupted:
            raise KeyboardInterrupt from None
        raise
    scheme = Scheme._from_core(problem, found.scheme)
    return Design(scheme, found.proved_optimal, found.lower_bound, interrupted, found.nodes)


class _Task(NamedTuple):
    ticket: int
    # An array, because Dask would walk through a list number by number.
    parcel: Floats
    seconds: float


def _work(shared: tuple[Problem, int], task: _Task) -> Floats:
    problem, threads = shared
    return np.array(core.work_on(to_core(problem), task.parcel.tolist(), task.seconds, threads))


def _share_out(
    search: core.Search,
    shared: tuple[Problem, int],
    executor: Executor,
    task_s: float,
    deadline: float,
    progress: Progress | None,
) -> None:
    shares = 4 * worker_count(executor)

    def tasks() -> Iterator[_Task]:
        while (left := deadline - time.monotonic()) > 0 and (lent := search.lend(shares)):
            yield _Task(lent[0], np.array(lent[1]), min(task_s, left))

    while not search.finished() and time.monotonic() < deadline:
        with closing(completed(executor, _work, shared, tasks())) as outcomes:
            for task, parcel in outcomes:
                search.settle(task.ticket, parcel.tolist())
                if progress is not None:
                    progress(int(1000 * search.closed()), 1000)


def loss_table(
    problem: Problem,
    weighings: Iterable[int] | None = None,
    *,
    time_limit_s: float | None = None,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> LossTable:
    """The best scheme for each number of `weighings`; by default, up to the problem's own.

    The time limit is for the whole table: each number gets an equal share of what is left. Ctrl-C
    returns the table so far. `progress` counts the numbers that are done.
    """
    to_core(problem)
    if problem.total_readings is not None:
        raise InputError(
            "a table fixes each number of weighings, so it cannot be used with a total of readings"
        )
    if weighings is None:
        weighings = range(1, (problem.weighings or 0) + 1)
    if not isinstance(weighings, Iterable):
        raise InputError(f"weighings must be a list or range of numbers, not {weighings!r}")
    numbers = [as_whole(number, "a number of weighings") for number in weighings]
    if not numbers:
        raise InputError("the table needs at least one number of weighings")
    limit = math.inf if time_limit_s is None else as_number(time_limit_s, "time_limit_s")
    deadline = time.monotonic() + limit
    designs: list[Design] = []
    omitted: list[tuple[int, str]] = []
    failure: Exception | None = None
    try:
        for done, number in enumerate(numbers):
            if progress is not None:
                progress(done, len(numbers))
            share = min(limit, max(0, deadline - time.monotonic()) / (len(numbers) - done))
            case = replace(problem, weighings=number)
            try:
                designs.append(design(case, time_limit_s=share, threads=threads, executor=executor))
            except (InputError, ConvergenceError) as error:
                omitted.append((number, str(failure := error)))
            if designs and designs[-1].interrupted:
                break
    except KeyboardInterrupt:
        if not designs:
            raise
    if failure is not None and not designs:
        raise failure
    omitted += [(number, "interrupted") for number in numbers[len(designs) + len(omitted) :]]
    return LossTable(tuple(designs), tuple(omitted))
