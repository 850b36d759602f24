"""The result of a Monte Carlo run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeVar

import numpy as np

from masscal._core.assess import checks_of_run
from masscal.arrays import Floats
from masscal.errors import InputError
from masscal.results import Check, Result
from masscal.results.codec import require_shape
from masscal.results.fields import checks_in
from masscal.results.protocol import Record
from masscal.sampling.checkpoint import State
from masscal.sampling.intervals import Histogram, Intervals
from masscal.sampling.regions import Regions
from masscal.sampling.validation import Validation
from masscal.sampling.view import monte_carlo_view
from masscal.view import View

Checked = TypeVar("Checked", bound=Result)

_OF_INTERVALS = ("low", "high", "low_error", "high_error")
_OF_VALIDATION = ("estimate", "u", "expanded", "tolerance", "difference", "allowance")
_MATRICES = ("covariance", "covariance_error")


@dataclass(frozen=True, slots=True, eq=False)
class Acceleration(Record):
    """Which figures of an accelerated run use the linearised model, with an entry for each output.

    `moments` says so of the mean and u, and `intervals` of both ends of the symmetric interval. The
    other figures are those of a plain run.
    """

    moments: tuple[bool, ...]
    # Empty for moments only.
    intervals: tuple[bool, ...]
    mean_error: Floats


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class MonteCarlo(Result):
    """The distribution of a model's outputs; for a job, of its weights' corrections in file order.

    A name that ends in `_error` is the standard error that the finite number of trials leaves in
    a figure. The model with this `fingerprint`, `seed` and `trials` gives the same bits again.
    """

    _FORMAT = "masscal-monte-carlo/1"
    _DERIVED = ("u", "mean_error", "u_error")
    _KEYS_IN_MG: ClassVar[Mapping[str, str]] = {
        name: f"{name}_mg" for name in ("mean", "edges", *_DERIVED, *_OF_INTERVALS, *_OF_VALIDATION)
    } | {name: f"{name}_mg2" for name in _MATRICES}

    names: tuple[str, ...]
    unit: str
    trials: int
    seed: int
    stream_version: int
    fingerprint: str
    kernel: str
    mean: Floats
    covariance: Floats
    covariance_error: Floats
    # The next four are None or empty for moments only.
    coverage: float | None = None
    symmetric: Intervals | None = None
    shortest: Intervals | None = None
    histograms: tuple[Histogram, ...] = ()
    regions: Regions | None = None
    # None if the model has no first-order result.
    validation: Validation | None = None
    # What the adaptive procedure was asked for, and whether it got there.
    digits: int | None = None
    stable: bool | None = None
    warnings: tuple[str, ...] = ()
    # None for a plain run.
    acceleration: Acceleration | None = None
    # Whether the adaptive procedure was to go to a fifth of the tolerance.
    for_validation: bool = False
    _state: State | None = None

    @property
    def u(self) -> Floats:
        """The standard deviations of the trials."""
        return np.sqrt(self.covariance.diagonal())

    @property
    def correlation(self) -> Floats:
        """The correlation matrix. A constant output is uncorrelated with the others."""
        u = np.where(self.u > 0, self.u, 1.0)
        correlation: Floats = np.clip(self.covariance / np.outer(u, u), -1.0, 1.0)
        np.fill_diagonal(correlation, 1.0)
        return correlation

    @property
    def mean_error(self) -> Floats:
        if self.acceleration:
            return self.acceleration.mean_error
        return np.sqrt(self.covariance.diagonal() / self.trials)

    @property
    def u_error(self) -> Floats:
        return self.covariance_error.diagonal() / np.where(self.u > 0, 2 * self.u, 1.0)

    def _in_mg(self, figures: Floats) -> Floats:
        if self.unit != "mg":
            raise AttributeError(f"the unit is {self.unit!r}, not mg; use mean, u and covariance")
        return figures

    @property
    def mean_mg(self) -> Floats:
        return self._in_mg(self.mean)

    @property
    def u_mg(self) -> Floats:
        return self._in_mg(self.u)

    @property
    def covariance_mg2(self) -> Floats:
        return self._in_mg(self.covariance)

    @property
    def checks(self) -> tuple[Check, ...]:
        """The validation of the first-order result, unless the trials are too few to tell."""
        return checks_in(checks_of_run(self)) if self.validation else ()

    def _require_whole(self) -> None:
        size = len(self.names)
        require_shape(self, (size,), "mean")
        require_shape(self, (size, size), *_MATRICES)
        for intervals in filter(None, (self.symmetric, self.shortest)):
            require_shape(intervals, (size,), *_OF_INTERVALS)
        if self.acceleration:
            require_shape(self.acceleration, (size,), "mean_error")
        if self.validation:
            require_shape(self.validation, (size,), *_OF_VALIDATION)

    def _view(self) -> View:
        return monte_carlo_view(self)


def warnings_with(trials: MonteCarlo | None, warnings: tuple[str, ...]) -> tuple[str, ...]:
    """A result's warnings, after the failed check of its run and before the run's own."""
    if trials is None:
        return warnings
    notes = (f"Monte Carlo: {text}." for text in trials.warnings)
    return (*trials.failed_checks, *warnings, *notes)


def with_run(result: Checked, field: str, trials: MonteCarlo) -> Checked:
    """The result with `trials` in `field`, and with their check and warnings among its own."""
    if getattr(result, field) is not None:
        raise InputError("this result already has its Monte Carlo check")
    changes: dict[str, Any] = {field: trials, "checks": (*result.checks, *trials.checks)}
    changes["warnings"] = warnings_with(trials, result.warnings)
    return replace(result, **changes)
