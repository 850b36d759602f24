"""Carrying a summary forward, here or on an executor. How the trials are split changes no bit."""

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from masscal.arrays.graph import GraphData
from masscal.arrays.summary import BLOCK_TRIALS, Summary
from masscal.errors import MasscalError
from masscal.executors import Executor, Progress, completed, worker_count
from masscal.sampling.engine import Simulation, engine_for

# Long beside a scheduler's cost for a task, and short enough to cancel and to lose.
_TASK_S = 0.5
_SAVE_EVERY_S = 10.0
# The work that is worth one more thread.
_THREAD_S = 0.001


class Work(NamedTuple):
    """All that a worker needs beside the numbers of its trials."""

    graph: GraphData
    seed: int
    backend: str
    histograms: bool
    threads: int
    accelerate: bool = False


def summarise(work: Work, span: tuple[int, int]) -> tuple[Summary, str, int]:
    """An executor's task. It also tells the kernel and the stream version that it used."""
    engine = engine_for(work.backend)
    simulation = engine.Simulation(work.graph, work.seed, work.accelerate)
    summary = simulation.run(*span, work.histograms, work.threads, None)
    return summary, simulation.kernel, engine.STREAM_VERSION


def _trial_s(graph: GraphData) -> float:
    """The rough time of a plain trial, from the graph's size."""
    steps = len(graph.operations) + len(graph.term_nodes) + len(graph.outputs) ** 2 / 2
    return 1e-9 * (2 + len(graph.input_names) + 0.15 * steps)


def useful_threads(graph: GraphData, trials: int) -> int:
    """More threads than this would cost more to start and to join than they save."""
    return 1 + int(trials * _trial_s(graph) / _THREAD_S)


def _task_trials(work: Work) -> float:
    """A rough count of the trials that take `_TASK_S`."""
    trial_s = _trial_s(work.graph) * (2 if work.accelerate else 1)
    return _TASK_S / trial_s * (work.threads if work.backend == "core" else 0.03)


def _spans(first: int, last: int, trials: float) -> Iterator[tuple[int, int]]:
    size = BLOCK_TRIALS * max(1, round(trials / BLOCK_TRIALS))
    while first < last:
        end = min(first - first % BLOCK_TRIALS + size, last)
        yield first, end
        first = end


@dataclass
class Runner:
    work: Work
    executor: Executor | None = None
    progress: Progress | None = None
    summary: Summary | None = None
    # Called now and then, at the end, and when the run is interrupted.
    save: Callable[[Summary], None] | None = None
    kernels: set[str] = field(default_factory=set)

    @property
    def done(self) -> int:
        return self.summary.last if self.summary else 0

    @cached_property
    def simulation(self) -> Simulation:
        work = self.work
        return engine_for(work.backend).Simulation(work.graph, work.seed, work.accelerate)

    def advance(self, last: int) -> Summary:
        """The summary of trials 0 to `last` − 1."""
        join = engine_for(self.work.backend).join
        saved, due = self.done, 0.0
        parts = self._here(last) if self.executor is None else self._away(self.executor, last)
        try:
            with closing(parts):
                for part in parts:
                    self.summary = join(self.summary, part) if self.summary else part
                    if self.save and time.monotonic() >= due:
                        saved, due = self.done, time.monotonic() + _SAVE_EVERY_S
                        self.save(self.summary)
        finally:
            if self.save and self.summary and saved < self.done:
                self.save(self.summary)
        assert self.summary is not None
        self._report(last, last)
        return self.summary

    def _report(self, done: int, total: int) -> None:
        if self.progress:
            self.progress(done, total)

    def _here(self, last: int) -> Generator[Summary, None, None]:
        work = self.work
        size: float = last + BLOCK_TRIALS
        if self.save:
            size = max(2 * _task_trials(work), 4 * BLOCK_TRIALS * work.threads)
        self.kernels.add(self.simulation.kernel)
        for span in _spans(self.done, last, size):
            yield self.simulation.run(
                *span,
                work.histograms,
                work.threads,
                lambda done, _: self._report(self.done + done, last),
            )

    def _away(self, executor: Executor, last: int) -> Generator[Summary, None, None]:
        """Parts in order. Those that come early are joined, so a slow task holds up few."""
        engine = engine_for(self.work.backend)
        finished = self.done
        size = min(_task_trials(self.work), (last - finished) / (2 * worker_count(executor)))
        early: dict[int, Summary] = {}
        spans = _spans(finished, last, max(size, BLOCK_TRIALS * self.work.threads))
        with closing(completed(executor, summarise, self.work, spans)) as outcomes:
            for _, (part, kernel, version) in outcomes:
                if version != engine.STREAM_VERSION:
                    raise MasscalError(
                        f"a worker draws stream version {version} and this process "
                        f"{engine.STREAM_VERSION}; install the same masscal on both"
                    )
                self.kernels.add(kernel)
                finished += part.last - part.first
                self._report(finished, last)
                if part.last in early:
                    part = engine.join(part, early.pop(part.last))
                for start in [start for start, other in early.items() if other.last == part.first]:
                    part = engine.join(early.pop(start), part)
                if part.first == self.done:
                    yield part
                else:
                    early[part.first] = part
