"""The result of aerostatic weighing. The records' field names are also the keys of its JSON."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from masscal._core import regression as core
from masscal.arrays import Floats
from masscal.errors import InputError
from masscal.executors import Progress
from masscal.io.data import STORED_JOB
from masscal.job import Job
from masscal.job.tables import Role, Row
from masscal.model.model import FirstOrder
from masscal.regression.trials import refit_trials
from masscal.regression.weighing_view import aerostatic_view
from masscal.results import Check, Result
from masscal.results.codec import require_shape
from masscal.sampling.engine import Coverage
from masscal.sampling.result import MonteCarlo, with_run
from masscal.view import View


def _column(header: str, unit: str) -> Any:
    return field(default=None, metadata={"header": header, "unit": unit})


@dataclass(frozen=True, slots=True)
class Hydrostatic(Row):
    """A weight's volume or correction by another method, independent of the aerostatic result."""

    name: str = field(metadata={"header": "name", "unit": None})
    volume_cm3: float | None = _column("volume", "cm3")
    u_volume_cm3: float | None = _column("u volume", "cm3")
    correction_mg: float | None = _column("correction", "mg")
    u_correction_mg: float | None = _column("u correction", "mg")


@dataclass(frozen=True, slots=True, kw_only=True)
class AerostaticWeight:
    """A weight's mass, and its volume and density at 20 °C."""

    name: str
    role: Role
    nominal_mg: float
    correction_mg: float
    u_mg: float
    # None for a pad that needs no volume.
    volume_cm3: float | None
    u_volume_cm3: float | None
    volume_fitted: bool
    # Of the correction and the volume.
    covariance_mg_cm3: float
    density_kg_m3: float | None
    u_density_kg_m3: float | None
    # Effective degrees of freedom (GUM G.4); infinite, and null in JSON, if no input limits them.
    dof: float
    volume_dof: float
    # The variance from each source, largest first.
    budget_mg2: dict[str, float]
    volume_budget_cm6: dict[str, float]
    # Of a fitted volume: the range of air density over its comparisons, and the part of its
    # uncertainty that no wider range lowers.
    span_kg_m3: float | None
    floor_u_volume_cm3: float | None
    # Against hydrostatic values, or a check standard's stated correction; with k = 2.
    en_correction: float | None
    en_volume: float | None

    def span_needed(self, u_volume_cm3: float) -> float:
        """The span of air density, in kg/m³, over which the same comparisons would give the volume
        this uncertainty. It is infinite if that is below `floor_u_volume_cm3`."""
        if self.span_kg_m3 is None or self.floor_u_volume_cm3 is None:
            raise InputError(f"the volume of '{self.name}' was not fitted")
        if not 0 < u_volume_cm3 < math.inf:
            raise InputError(f"the wanted uncertainty must be above 0, not {u_volume_cm3}")
        floor = self.floor_u_volume_cm3**2
        if (allowed := u_volume_cm3**2 - floor) <= 0:
            return math.inf
        return self.span_kg_m3 * math.sqrt(max((self.u_volume_cm3 or 0) ** 2 - floor, 0) / allowed)


@dataclass(frozen=True, slots=True, kw_only=True)
class AerostaticPoint:
    """One difference against its air density. For one pair of loads the fitted points lie on a
    line: the difference of mass, less the air density times the difference of volume."""

    name: str
    loads: str
    air_density_kg_m3: float
    u_air_density_kg_m3: float
    fitted_air_density_kg_m3: float
    # As indicated, with every correction but the buoyancy of the volumes at 20 °C.
    difference_mg: float
    u_difference_mg: float
    fitted_difference_mg: float
    # Observed less fitted, over the uncertainty.
    x_residual: float
    y_residual: float
    # How many standard deviations it is from what the others predict; None if they cannot.
    normalised: float | None


@dataclass(frozen=True, slots=True, kw_only=True, eq=False, repr=False)
class Aerostatic(Result):
    """The result of `masscal.aerostatic`. Weights are in the order of the job."""

    _FORMAT = "masscal-aerostatic/1"
    _DERIVED = ("covariance_mg2",)

    weights: tuple[AerostaticWeight, ...]
    covariance: Floats
    """Of all the corrections in mg and then all the volumes in cm³."""
    points: tuple[AerostaticPoint, ...]
    chi2: float
    dof: int
    p_value: float | None
    suspects: tuple[str, ...]
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]
    """The failed checks, and then everything else that is doubtful."""
    trials: MonteCarlo | None = field(default=None, metadata={"key": "monte_carlo"})
    """The run that `with_monte_carlo` added."""
    job: Job = field(default=Job(()), metadata=STORED_JOB)
    """It is empty for a file of masscal 0.1.0, which did not store it."""

    def __getitem__(self, name: str) -> AerostaticWeight:
        return {weight.name: weight for weight in self.weights}[name]

    @property
    def covariance_mg2(self) -> Floats:
        return self.covariance[: len(self.weights), : len(self.weights)]

    def monte_carlo(
        self,
        trials: int = 100_000,
        *,
        seed: int | None = 0,
        threads: int | None = None,
        coverage: Coverage = "job",
        accelerate: bool = False,
        progress: Progress | None = None,
    ) -> MonteCarlo:
        """Draw every input of the job, refit every trial, and validate this result.

        The outputs are the corrections in mg of all but pads and sensitivity weights, and then the
        fitted volumes in cm³. The arguments are those of `masscal.monte_carlo`.
        """
        outputs = [
            (f"correction of {one.name} [mg]", place, one.correction_mg, one.dof)
            for place, one in enumerate(self.weights)
            if one.role not in ("pad", "sensitivity")
        ] + [
            (
                f"volume of {one.name} [cm3]",
                len(self.weights) + place,
                one.volume_cm3 or 0.0,
                one.volume_dof,
            )
            for place, one in enumerate(self.weights)
            if one.volume_fitted
        ]
        names, places, values, dofs = zip(*outputs, strict=True)
        is_normal = self.job.settings.model.finite_dof == "normal"
        covariance = self.covariance[np.ix_(places, places)]
        return refit_trials(
            lambda *how: core.aerostatic_trials(self.job, *how),
            FirstOrder(names, "", np.array(values), covariance, np.where(is_normal, np.inf, dofs)),
            trials,
            seed,
            threads,
            coverage,
            accelerate,
            progress,
            self.job.settings.coverage,
            is_normal,
        )

    def with_monte_carlo(self, trials: MonteCarlo) -> "Aerostatic":
        """This result with the check of a run that its `monte_carlo` made."""
        return with_run(self, "trials", trials)

    def to_json(self, monte_carlo: MonteCarlo | None = None) -> dict[str, Any]:
        """The whole result with every digit, and a Monte Carlo run if one is given."""
        return Result.to_json(self.with_monte_carlo(monte_carlo) if monte_carlo else self)

    def _to_keys(self, data: dict[str, Any]) -> dict[str, Any]:
        data["fit"] = {name: data.pop(name) for name in ("chi2", "dof", "p_value", "suspects")}
        if run := self.trials:
            masses = slice(len(run.names) - sum(one.volume_fitted for one in self.weights))
            data["monte_carlo"] |= {
                "mean_mg": run.mean[masses].tolist(),
                "u_mg": run.u[masses].tolist(),
                "covariance_mg2": run.covariance[masses, masses].tolist(),
            }
        return data

    @classmethod
    def _from_keys(cls, data: dict[str, Any]) -> dict[str, Any]:
        if "checks" not in data:
            # masscal 0.1.0 stored only the messages of the checks that failed.
            unknown = {"subject": "fit", "statistic": None, "limit": None, "passed": False}
            data["checks"] = [
                unknown | {"kind": message.split()[0].lower(), "message": message}
                for message in data["warnings"]
                if " FAILED: " in message
            ]
        return {**data, **data["fit"]}

    def _require_whole(self) -> None:
        require_shape(self, (2 * len(self.weights),) * 2, "covariance")

    def _view(self) -> View:
        return aerostatic_view(self)
