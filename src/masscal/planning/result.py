"""A plan, and the job that it leads to."""

import math
import os
from dataclasses import dataclass, field, replace
from typing import Any, Self

from masscal._core import plan as core
from masscal.io.blank import save_blank
from masscal.io.data import STORED_JOB
from masscal.job import Comparison, Job, Reading, Sequence
from masscal.job.places import placed
from masscal.planning import view
from masscal.results import Check, Result
from masscal.results.fields import record, records
from masscal.schemes.arguments import Rows
from masscal.view import View


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """One weighing of a plan.

    If its balance gives whole differences, `cycles` is 0 and `order` is empty. Otherwise `order`
    has a letter for each reading: A for the load `minus`, and B for `plus`. `redundancy` is the
    share of an error in this weighing that would show in its residual.
    """

    name: str
    balance: str
    minus: tuple[str, ...]
    plus: tuple[str, ...]
    load_mg: float
    cycles: int
    order: str
    time_s: float | None
    redundancy: float


@dataclass(frozen=True, slots=True, kw_only=True)
class PlannedWeight:
    """The expanded uncertainty that a plan gives one weight, and the largest part of its variance.

    `dominant` is the name of a balance if `dominant_source` is "balance", and otherwise that of an
    input of the budget. `is_used` is false for a check standard that the plan leaves out.
    """

    name: str
    is_used: bool
    is_conventional: bool
    expanded_u_mg: float | None
    target_mg: float | None
    dominant_source: str
    dominant: str
    dominant_share: float | None


@dataclass(frozen=True, slots=True, repr=False, kw_only=True)
class Plan(Result):
    """The weighings that meet every target, in working order, and the U that they give.

    `scheme` has a row for each step, with -1, 0 or 1 for each weight of the job. No plan has fewer
    weighings than `lower_bound`, or takes less time than `lower_bound_s`. `proved_optimal` is about
    the time if the plan has one, and otherwise about the weighings. `measured` counts the weighings
    that the job already had. `finished` is false if the time limit or Ctrl-C ended the search.
    """

    _FORMAT = "masscal-plan/1"
    _DERIVED = ("weighings",)

    scheme: Rows
    lower_bound: int
    proved_optimal: bool
    time_s: float | None
    lower_bound_s: float | None
    measured: int
    finished: bool
    steps: tuple[Step, ...]
    weights: tuple[PlannedWeight, ...]
    warnings: tuple[str, ...] = field()
    job: Job = field(metadata=STORED_JOB)

    @classmethod
    def _from_core(cls, job: Job, found: core.Plan, interrupted: bool) -> Self:
        names = [weight.name for weight in job.weights]
        scheme = tuple(tuple(map(int, row)) for row in found["scheme"])

        def side(sign: int) -> list[tuple[str, ...]]:
            return [
                tuple(name for name, entry in zip(names, row, strict=True) if entry == sign)
                for row in scheme
            ]

        warnings = [*job.warnings, *(placed(job, *warning) for warning in found.warnings())]
        if not (found["finished"] or found["proved_optimal"]):
            cause = "was interrupted" if interrupted else "reached its time limit"
            warnings.append(f"The search {cause}. A longer one may find a plan with less work.")
        return record(
            cls,
            found,
            scheme=scheme,
            steps=records(Step, found, "steps.", minus=side(-1), plus=side(1)),
            weights=records(PlannedWeight, found, "weights.", name=names),
            warnings=tuple(warnings),
            job=job,
            _absent=frozenset(),
        )

    @property
    def weighings(self) -> int:
        """The number of weighings that are still to be made."""
        return len(self.steps)

    @property
    def checks(self) -> tuple[Check, ...]:
        """A plan meets every target and makes no test, so this is empty."""
        return ()

    def empty_job(self) -> Job:
        """The job with the planned weighings added, and NaN where a measurement is to come."""
        job, settings = self.job, self.job.settings
        rows: dict[str, list[Any]] = {"comparisons": [], "readings": [], "sequences": []}
        for step in self.steps:
            if not step.order:
                rows["comparisons"].append(
                    Comparison(
                        step.plus, step.minus, math.nan, balance=step.balance, name=step.name
                    )
                )
                continue
            loads = {"A": step.minus, "B": step.plus}
            rows["readings"] += (
                Reading(step.name, loads[letter], math.nan, balance=step.balance)
                for letter in step.order
            )
            cycle = settings.readings.cycle or "abba"
            planned_cycle = cycle if cycle in ("aba", "rtr") else "abba"
            if cycle != planned_cycle or settings.readings.drift_order not in (None, 1):
                rows["sequences"].append(Sequence(step.name, planned_cycle, drift_order=1))
        if any(balance.accepted_reading_deviation_mg for balance in job.balances):
            settings = replace(
                settings, readings=replace(settings.readings, repeatability="accepted")
            )
        tables: dict[str, Any] = {name: (*getattr(job, name), *new) for name, new in rows.items()}
        used = zip(job.weights, self.weights, strict=True)
        return replace(
            job,
            weights=tuple(weight for weight, planned in used if planned.is_used),
            # Before any weighing, the table holds the air that is expected, and not a log.
            climate=job.climate if job.comparisons or job.readings else (),
            settings=settings,
            warnings=(),
            sources=(),
            **tables,
        )

    def write_job(self, path: str | os.PathLike[str]) -> None:
        """Write that job as a new folder or .xlsx, with all its columns and a weighing sheet."""
        job = self.empty_job()
        save_blank(job, path, expected_air=() if job.climate else self.job.climate)

    def _view(self) -> View:
        return view.plan_view(self)
