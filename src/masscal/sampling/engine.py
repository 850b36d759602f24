"""The two engines, and the checks of the numbers that they are given."""

import secrets
from collections.abc import Sequence
from numbers import Real
from typing import Any, Literal, Protocol

import numpy as np

from masscal import _core, reference
from masscal._core import montecarlo as core
from masscal.arrays import Floats
from masscal.arrays.graph import GraphData
from masscal.arrays.summary import Accelerated, CoarseHistogram, Ends, Histograms, Summary
from masscal.errors import InputError
from masscal.executors import Progress
from masscal.model.model import check_backend

MOST_TRIALS = 2**53
MOST_THREADS = 4096
# The coverage probability of a model or a curve, which has no job to state one.
USUAL_COVERAGE = 0.95
# A probability, "job" for the job's own, or None for moments only.
Coverage = float | Literal["job"] | None


class Simulation(Protocol):
    @property
    def kernel(self) -> str: ...
    def run(
        self, first: int, last: int, histograms: bool, threads: int, progress: Progress | None, /
    ) -> Summary: ...
    def sample(self, first: int, last: int, threads: int, /) -> Floats: ...


class Distribution(Protocol):
    def quantile(self, probability: float, /) -> float: ...
    def quantile_error(self, probability: float, /) -> float: ...
    def symmetric_ends(self, coverage: float, /) -> Ends: ...
    def shortest_ends(self, coverage: float, /) -> Ends: ...
    def coarse_histogram(self) -> CoarseHistogram: ...


class ControlVariate(Protocol):
    def figures(self, summary: Summary, coverage: float | None, /) -> Accelerated: ...


class Engine(Protocol):
    """What masscal._core.montecarlo and masscal.reference.montecarlo both provide."""

    STREAM_VERSION: int

    def Simulation(  # noqa: N802
        self, graph: GraphData, seed: int, accelerate: bool = False, /
    ) -> Simulation: ...
    def LinearModel(self, graph: GraphData, /) -> Any: ...  # noqa: N802
    def ControlVariate(self, linear: Any, /) -> ControlVariate: ...  # noqa: N802
    def distributions(self, histograms: Histograms, /) -> Sequence[Distribution]: ...
    def join(self, earlier: Summary, later: Summary, /) -> Summary: ...
    def statistics(self, summary: Summary, /) -> tuple[Floats, Floats, Floats]: ...


def engine_for(backend: str) -> Engine:
    check_backend(backend)
    if backend == "core":
        return core
    return reference.montecarlo


def whole_number(value: object, name: str, least: int, most: int) -> int:
    """Accept 1e6 as well as 10**6."""
    if type(value) is int and least <= value <= most:
        return value
    if isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0:
        number: int = int(value)  # type: ignore[call-overload]
        if least <= number <= most:
            return number
    raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")


def checked_switch(value: object, name: str) -> bool:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise InputError(f"{name} must be True or False, not {value!r}")


def checked_seed(seed: object) -> int:
    """A drawn seed has 53 bits, which every reader of JSON keeps."""
    return secrets.randbits(53) if seed is None else whole_number(seed, "seed", 0, 2**64 - 1)


def checked_threads(threads: object) -> int:
    if threads is None:
        return _core.available_threads()
    return whole_number(threads, "threads", 1, MOST_THREADS)


def checked_coverage(coverage: object, of_job: float) -> float | None:
    if isinstance(coverage, str) and coverage == "job":
        return of_job
    if coverage is None:
        return None
    if isinstance(coverage, Real) and 0 < float(coverage) < 1:
        return float(coverage)
    raise InputError(
        f"coverage must be a probability such as 0.95, 'job' or None, not {coverage!r}"
    )
