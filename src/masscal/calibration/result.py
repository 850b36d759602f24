"""The result of a calibration."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from masscal._core import mass as core
from masscal._core.montecarlo import fingerprint
from masscal.arrays import Floats, frozen
from masscal.calibration.estimates import CombinationLike, coefficients_of, estimate
from masscal.calibration.migration import as_calibrated
from masscal.calibration.records import (
    BalanceResult,
    Contribution,
    Estimate,
    Fit,
    Method,
    Residual,
    SequenceResult,
    WeightResult,
)
from masscal.calibration.solving import model_of, solve, subject_of_fit
from masscal.calibration.view import calibration_view
from masscal.errors import InputError, MasscalError
from masscal.io.data import STORED_JOB
from masscal.job import Job
from masscal.model import Model
from masscal.model.model import Backend
from masscal.results import Check, Result
from masscal.results.codec import require_shape
from masscal.sampling.result import MonteCarlo, with_run
from masscal.sampling.subject import Subject
from masscal.view import View


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Calibration(Result):
    """The corrections of a job's weights, in its order, with their covariance and every test.

    `result["500g"]` is one weight. `warnings` holds the message of each failed check, then
    anything doubtful in the input.
    """

    _FORMAT = "masscal-calibration/1"

    method: Method
    backend: Backend
    # The versions of masscal and of what it ran on.
    software: dict[str, str]
    weights: tuple[WeightResult, ...]
    covariance_mg2: Floats
    # Zeros for a weight whose `conventional` is None.
    conventional_covariance_mg2: Floats
    combinations: tuple[Estimate, ...]
    fit: Fit
    residuals: tuple[Residual, ...]
    sequences: tuple[SequenceResult, ...]
    balances: tuple[BalanceResult, ...]
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]
    monte_carlo: MonteCarlo | None = None
    job: Job = field(metadata=STORED_JOB)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(weight.name for weight in self.weights)

    @property
    def corrections_mg(self) -> Floats:
        return frozen(np.array([weight.correction_mg for weight in self.weights]))

    @property
    def u_mg(self) -> Floats:
        return frozen(np.array([weight.u_mg for weight in self.weights]))

    @property
    def correlation(self) -> Floats:
        """The correlation matrix. An exactly known weight is uncorrelated with the others."""
        u = np.where(self.u_mg > 0, self.u_mg, 1.0)
        matrix = np.clip(self.covariance_mg2 / np.outer(u, u), -1.0, 1.0)
        np.fill_diagonal(matrix, 1.0)
        return frozen(matrix)

    @cached_property
    def model(self) -> Model:
        """The corrections as functions of the inputs, for Monte Carlo."""
        return model_of(self.job, self.method, self.backend, self._solution)

    def __getitem__(self, name: str) -> WeightResult:
        for weight in self.weights:
            if weight.name == name:
                return weight
        raise KeyError(f"no weight {name!r}; the weights are {', '.join(self.names)}")

    def combination(self, weights: CombinationLike, *, conventional: bool = False) -> Estimate:
        """A sum or difference of weights, with their covariances (GUM 5.2.2).

        >>> import masscal
        >>> result = masscal.calibrate(masscal.load("examples/kilogram"))
        >>> print(result.combination("500g + 200g + 100g"))
        500g + 200g + 100g: -0.176 mg, u = 0.043 mg
        """
        name, coefficients = self._coefficients(weights, conventional)
        values = [
            ((conventional and weight.conventional) or weight).correction_mg
            for weight in self.weights
        ]
        return estimate(
            self.job,
            self._solution,
            name,
            coefficients,
            np.array(values),
            conventional=conventional,
        )

    def combination_covariance_mg2(
        self, combinations: Sequence[CombinationLike], *, conventional: bool = False
    ) -> Floats:
        """The covariance matrix of several combinations."""
        if isinstance(combinations, str) or not combinations:
            raise InputError("give a list of one or more combinations")
        rows = np.array([self._coefficients(one, conventional)[1] for one in combinations])
        covariance = rows @ self._covariance(conventional) @ rows.T
        return frozen((covariance + covariance.T) / 2)

    def contributions(
        self, weights: CombinationLike, *, conventional: bool = False
    ) -> tuple[Contribution, ...]:
        """The budget of a weight or combination input by input, largest first."""
        return self._contributions(weights, conventional)

    def _contributions(
        self, weights: CombinationLike, conventional: bool = False, most: int | None = None
    ) -> tuple[Contribution, ...]:
        _, coefficients = self._coefficients(weights, conventional)
        slopes = self._solution.budget(coefficients, conventional)["sensitivities"]
        graph = self.model._graph
        shares = slopes * graph.input_u
        return tuple(
            Contribution(
                input=graph.input_names[at],
                source=graph.input_sources[at],
                value=float(graph.input_values[at]),
                u=float(graph.input_u[at]),
                sensitivity=float(slopes[at]),
                contribution_mg=float(shares[at]),
            )
            for at in np.argsort(-np.abs(shares), kind="stable")[:most]
            if shares[at]
        )

    def with_monte_carlo(self, trials: MonteCarlo) -> "Calibration":
        """This result with its Monte Carlo check, which fails if it rejects the first order."""
        if trials.fingerprint != f"{fingerprint(self.model._graph):016x}":
            raise InputError("these trials are not of this calibration's model")
        result = with_run(self, "monte_carlo", trials)
        vars(result).update(_solution=self._solution, model=self.model)
        return result

    def _subject(self) -> Subject:
        job = as_calibrated(self.job, self.software.get("masscal", ""))
        subject = subject_of_fit(job, self.method, self.model, self._solution)
        return subject._replace(fitted=(self.corrections_mg, self.covariance_mg2))

    def _require_whole(self) -> None:
        size = len(self.weights)
        require_shape(self, (size, size), "covariance_mg2", "conventional_covariance_mg2")
        if self.names != tuple(weight.name for weight in self.job.weights):
            raise InputError("the result's weights are not those of its job")

    def _covariance(self, conventional: bool) -> Floats:
        return self.conventional_covariance_mg2 if conventional else self.covariance_mg2

    def _coefficients(self, weights: CombinationLike, conventional: bool) -> tuple[str, Floats]:
        name, coefficients = coefficients_of(weights, self.names)
        for weight, coefficient in zip(self.weights, coefficients, strict=True):
            if conventional and coefficient and weight.conventional is None:
                raise InputError(
                    f"the conventional mass of {weight.name!r} needs its volume and the air density"
                )
        return name, coefficients

    @cached_property
    def _solution(self) -> core.Solution:
        """The core's fit. A result that was stored or pickled repeats it when it is needed."""
        solution = solve(as_calibrated(self.job, self.software.get("masscal", "")), self.method)
        u = self.u_mg
        if not (
            np.all(np.abs(solution["corrections_mg"] - self.corrections_mg) <= 1e-6 * u)
            and np.all(
                np.abs(solution["covariance_mg2"] - self.covariance_mg2) <= 1e-6 * np.outer(u, u)
            )
        ):
            raise MasscalError(
                f"this result of masscal {self.software.get('masscal')} does not follow from "
                "the job that it holds; calibrate that job again"
            )
        return solution

    def _view(self) -> View:
        return calibration_view(self)
