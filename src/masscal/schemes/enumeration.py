"""Every scheme of a problem: ranked, counted or streamed."""

import math
from collections.abc import Iterator
from contextlib import closing

import numpy as np
from numpy.typing import NDArray

from masscal._core import schemes as core
from masscal.errors import InputError
from masscal.executors import Executor, Progress, completed
from masscal.schemes.arguments import as_number, as_threads, as_whole
from masscal.schemes.problem import Problem, to_core
from masscal.schemes.results import Ranking, Scheme

_MAX_SCHEMES = 1e10
# The parts in one task of an executor: some eight million schemes.
_TASK_PARTS = 64


def _enumeration(problem: Problem, max_schemes: float) -> core.Enumeration:
    request = to_core(problem)
    if problem.weighings is None:
        raise InputError("an enumeration needs a number of weighings")
    return core.Enumeration(request, as_number(max_schemes, "max_schemes"))


def _rank_parts(shared: tuple[Problem, int, int], parts: range) -> tuple[int, list[Scheme]]:
    problem, best, threads = shared
    valid, found = _enumeration(problem, math.inf).rank(
        best, parts.start, parts.stop, threads, None
    )
    return valid, [Scheme._from_core(problem, scheme) for scheme in found]


def rank(
    problem: Problem,
    best: int = 1,
    *,
    max_schemes: float = _MAX_SCHEMES,
    threads: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Ranking:
    """Try every scheme, and return the `best` few and all that tie with the last of them.

    The result also counts the schemes. A problem with more than `max_schemes` schemes is refused at
    once. If no scheme is valid, the ranking is empty. On an executor, `threads` applies to each
    task and is 1 by default.
    """
    best = as_whole(best, "best")
    enumeration = _enumeration(problem, max_schemes)
    parts = enumeration.parts()
    if executor is None:
        valid, found = enumeration.rank(best, 0, parts, as_threads(threads), progress)
        ranked = [Scheme._from_core(problem, scheme) for scheme in found]
        return Ranking(tuple(ranked), enumeration.size(), valid)

    tasks = (range(parts)[first : first + _TASK_PARTS] for first in range(0, parts, _TASK_PARTS))
    shared = (problem, best, as_threads(threads) or 1)
    valid, done, ranked = 0, 0, []
    with closing(completed(executor, _rank_parts, shared, tasks)) as outcomes:
        for task, (count, schemes) in outcomes:
            valid += count
            done += len(task)
            ranked = sorted(ranked + schemes, key=lambda scheme: (scheme.exact_loss, scheme.rows))
            ranked = [s for s in ranked if s.exact_loss <= ranked[:best][-1].exact_loss]
            if progress is not None:
                progress(done, parts)
    return Ranking(tuple(ranked), enumeration.size(), valid)


def stream(
    problem: Problem, *, max_loss: float = math.inf, max_schemes: float = _MAX_SCHEMES
) -> Iterator[tuple[NDArray[np.int64], float]]:
    """Yield the rows and loss of every valid scheme with a loss of at most `max_loss`.

    Memory stays constant and the order is fixed. The comparison with `max_loss` uses the loss of
    `score`; the loss that is yielded comes from rank-one updates, and its last digits may differ.
    """
    enumeration = _enumeration(problem, max_schemes)
    limit = as_number(max_loss, "max_loss")
    rows = np.array(enumeration.comparisons(), dtype=np.int64)

    def schemes() -> Iterator[tuple[NDArray[np.int64], float]]:
        for part in range(enumeration.parts()):
            counts, losses = enumeration.filter(part, limit)
            for repeats, loss in zip(counts.reshape(-1, len(rows)), losses.tolist(), strict=True):
                yield rows.repeat(repeats, axis=0), loss

    return schemes()
