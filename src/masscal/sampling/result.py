"""The result of a Monte Carlo run."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from masscal.arrays import Floats
from masscal.sampling.checkpoint import State
from masscal.sampling.intervals import Histogram, Intervals
from masscal.sampling.record import Record
from masscal.sampling.regions import Regions
from masscal.sampling.validation import Validation


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class MonteCarlo(Record):
    """The distribution of a model's outputs; for a job, of its weights' corrections in file order.

    A name that ends in `_error` is the standard error that the finite number of trials leaves in
    a figure. The model with this `fingerprint`, `seed` and `trials` gives the same bits again.
    """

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

    def to_json(self) -> dict[str, Any]:
        """Every figure with every digit, for `json.dump`."""
        from masscal.sampling.document import to_document

        return to_document(self)

    @staticmethod
    def from_json(document: Mapping[str, Any]) -> "MonteCarlo":
        """The result that `to_json` described, or that `--json` wrote under `monte_carlo`."""
        from masscal.sampling.document import from_document

        return from_document(document)

    def __repr__(self) -> str:
        from masscal.report.monte_carlo import monte_carlo_text

        return monte_carlo_text(self)
