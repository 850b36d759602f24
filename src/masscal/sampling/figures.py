"""From a summary of trials to the figures of a result."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from masscal._core.montecarlo import fallback_warnings, interval_trials
from masscal.arrays.summary import OCTAVES, Accelerated, Ends
from masscal.sampling.checkpoint import State
from masscal.sampling.engine import ControlVariate, Distribution, Engine
from masscal.sampling.intervals import (
    display_histograms,
    intervals_of,
    shortest_ends,
    symmetric_ends,
)
from masscal.sampling.result import Acceleration, MonteCarlo


class Figures:
    """`brief` has what the test of stability reads, and `whole()` adds the rest."""

    def __init__(
        self,
        state: State,
        names: tuple[str, ...],
        unit: str,
        kernel: str,
        coverage: float | None,
        engine: Engine,
        control: ControlVariate | None,
    ) -> None:
        summary = self._summary = state.summary
        self._engine = engine
        self._better: Accelerated | None = None
        acceleration, symmetric = None, []
        if control is None:
            moments = engine.statistics(summary)
            if coverage is not None:
                symmetric = [symmetric_ends(output, coverage) for output in self._outputs]
        else:
            better = self._better = control.figures(summary, coverage)
            moments = better.mean, better.covariance, better.covariance_error
            symmetric = better.symmetric
            acceleration = Acceleration(
                tuple(better.moments), tuple(better.intervals), better.mean_error
            )
        identity = (state.seed, state.stream_version, state.fingerprint, kernel)
        self.brief = MonteCarlo(
            names,
            unit,
            summary.last,
            *identity,
            *moments,
            coverage=coverage,
            symmetric=intervals_of(symmetric) if symmetric else None,
            acceleration=acceleration,
            _state=state,
        )

    @cached_property
    def _outputs(self) -> Sequence[Distribution]:
        fine = self._summary.histograms
        return self._engine.distributions(fine) if fine else ()

    def whole(self) -> MonteCarlo:
        result, better, fine = self.brief, self._better, self._summary.histograms
        coverage, symmetric, trials = result.coverage, result.symmetric, result.trials
        warnings = fallback_warnings(better, result.names) if better else []
        if coverage is None or symmetric is None or fine is None:
            return replace(result, warnings=tuple(warnings))
        if trials < (needed := interval_trials(coverage)):
            warnings.append(
                f"{trials} trials are too few for a coverage probability of {coverage}; use at "
                f"least {needed}"
            )
        reach = np.maximum(symmetric.high - fine.centres, fine.centres - symmetric.low)
        warnings += [
            f"the coverage intervals of {result.names[i]!r} end beyond its histogram and are "
            "unreliable"
            for i in np.flatnonzero(reach / fine.scales > 0.99 * 2**OCTAVES)
        ]
        known: list[Ends | None] = better.shortest if better else [None] * len(result.names)
        shortest = [
            ends or shortest_ends(self._outputs[i], coverage, trials)
            for i, ends in enumerate(known)
        ]
        return replace(
            result,
            shortest=intervals_of(shortest),
            histograms=display_histograms(fine),
            warnings=tuple(warnings),
        )
