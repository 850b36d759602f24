"""From a summary of trials to the figures of a result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from masscal._core.montecarlo import fallback_warnings, interval_trials
from masscal.arrays.summary import HALF_BINS, OCTAVES, Accelerated, Ends
from masscal.sampling.checkpoint import State
from masscal.sampling.engine import ControlVariate, Distribution, Engine
from masscal.sampling.intervals import Histogram, intervals_of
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
        summary = state.summary
        fine = self._fine = None if coverage is None else summary.histograms
        self._outputs: Sequence[Distribution] = engine.distributions(fine) if fine else ()
        self._better: Accelerated | None = None
        acceleration, symmetric = None, []
        if control is None:
            moments = engine.statistics(summary)
            if coverage is not None:
                symmetric = [output.symmetric_ends(coverage) for output in self._outputs]
        else:
            better = self._better = control.figures(summary, coverage)
            moments = better.mean, better.covariance, better.covariance_error
            symmetric = better.symmetric
            acceleration = Acceleration(
                tuple(better.moments), tuple(better.intervals), better.mean_error
            )
        identity = (state.seed, state.stream_version, state.fingerprint, kernel)
        intervals = intervals_of(symmetric) if symmetric else None
        self._first_fields = (names, unit, summary.last, *identity, *moments, coverage, intervals)
        self.brief = MonteCarlo(*self._first_fields, acceleration=acceleration)

    def whole(self, remarks: Sequence[str] = (), **fields: Any) -> MonteCarlo:
        """`remarks` follow the warnings about the figures. `fields` go into the result too."""
        brief, better, coverage = self.brief, self._better, self.brief.coverage
        warnings = fallback_warnings(better, brief.names) if better else []
        if coverage is not None:
            warnings += self._warnings_of_intervals(coverage)
            known: list[Ends | None] = better.shortest if better else [None] * len(brief.names)
            pairs = zip(known, self._outputs, strict=True)
            fields["shortest"] = intervals_of(
                [ends or output.shortest_ends(coverage) for ends, output in pairs]
            )
            fields["histograms"] = tuple(
                [Histogram(*output.coarse_histogram()) for output in self._outputs]
            )
        return MonteCarlo(
            *self._first_fields,
            acceleration=brief.acceleration,
            warnings=(*warnings, *remarks),
            **fields,
        )

    def _warnings_of_intervals(self, coverage: float) -> list[str]:
        brief, ends, fine, warnings = self.brief, self.brief.symmetric, self._fine, []
        if brief.trials < (needed := interval_trials(coverage)):
            warnings.append(
                f"{brief.trials} trials are too few for a coverage probability of {coverage}; use "
                f"at least {needed}"
            )
        if ends and fine and fine.counts.shape[1] > HALF_BINS // 2:
            reach = np.maximum(ends.high - fine.centres, fine.centres - ends.low)
            warnings += [
                f"the coverage intervals of {brief.names[i]!r} end beyond its histogram and are "
                "unreliable"
                for i in np.flatnonzero(reach / fine.scales > 0.99 * 2**OCTAVES)
            ]
        return warnings
