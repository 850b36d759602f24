"""Schemes, and what the searches say of them."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Self

from masscal._core import schemes as core
from masscal.io.blank import save_blank
from masscal.job import Balance, Combination, Comparison, Job, Reading, Weight
from masscal.results import Check, Result
from masscal.results.codec import Codec
from masscal.schemes import view
from masscal.schemes.arguments import Rows
from masscal.schemes.problem import Problem, decimal, names_of
from masscal.schemes.variance import VarianceModel
from masscal.view import View


@dataclass(frozen=True, slots=True, repr=False)
class Scheme:
    """The weighings of a scheme, one row each, and the uncertainty that they give.

    `variances` has an entry for each weight, 0 for a reference; it is in mg² under a variance model
    and else in units of one comparison's variance. `readings` is the length of each sequence.
    Variances that depend on the load enter `exact_loss` as their reciprocals, rounded to doubles.
    """

    problem: Problem
    rows: Rows
    exact_loss: Fraction
    variances: tuple[float, ...]
    readings: int | None

    @classmethod
    def _from_core(cls, problem: Problem, scheme: core.Scheme) -> Self:
        loss = Fraction(*(int(digits, 16) for digits in scheme.exact_loss.split("/")))
        rows = tuple(map(tuple, scheme.rows))
        return cls(problem, rows, loss, tuple(scheme.variances), scheme.readings or None)

    @property
    def loss(self) -> float:
        return float(self.exact_loss)

    @property
    def uncertainty_factors(self) -> tuple[float, ...]:
        """The roots of the variances: K1 of the NIST e-Handbook, or u in mg under a model."""
        return tuple(map(math.sqrt, self.variances))

    def empty_job(self) -> Job:
        """A job for this scheme with NaN where a number is to come; see also `write_job`."""
        problem, blank = self.problem, math.nan
        names = names_of(problem)
        weights = tuple(
            Weight(name, float(decimal(nominal) * 1000), "reference", blank, blank)
            if position in problem.references and not problem.restraint
            else Weight(name, float(decimal(nominal) * 1000))
            for position, (name, nominal) in enumerate(zip(names, problem.nominal_g, strict=True))
        )
        known = tuple(names[position] for position in problem.references)
        restraints = (
            (Combination(known, (), "reference", blank, blank),) if problem.restraint else ()
        )
        sides = [(view.side(problem, row, -1), view.side(problem, row, 1)) for row in self.rows]
        if self.readings is None:
            comparisons = tuple(Comparison(plus, minus, blank, blank) for minus, plus in sides)
            return Job(weights, comparisons, combinations=restraints)
        readings = tuple(
            Reading(f"S{number}", loads[reading % 2], blank)
            for number, loads in enumerate(sides, 1)
            for reading in range(self.readings)
        )
        return Job(weights, readings=readings, combinations=restraints)

    def write_job(self, path: str | os.PathLike[str]) -> None:
        """Write that job as a new folder or .xlsx, with a weighing sheet to print.

        It has every column that the calibration needs, and the balances of the variance model.
        """
        job, model = self.empty_job(), self.problem.variance or VarianceModel()
        ranges = sorted(model.ranges, key=lambda one: one.capacity_g)
        deviation = "accepted_reading_deviation_mg" if self.readings else "accepted_deviation_mg"
        balances = [
            Balance(
                f"balance {number}",
                between_sequence_mg=one.between_sequence_mg or None,
                capacity_mg=None if math.isinf(one.capacity_g) else 1000 * one.capacity_g,
            )
            for number, one in enumerate(ranges, 1)
        ] or [Balance("balance 1")]
        for at, one in enumerate(ranges):
            stated: dict[str, Any] = {deviation: one.repeatability_mg or None}
            balances[at] = replace(balances[at], **stated)
        nominal = {weight.name: weight.nominal_mg for weight in job.weights}

        def balance_for(load: Sequence[str]) -> str | None:
            """A job's only balance needs no name in the rows."""
            load_mg = sum(nominal[name] for name in load) * (1 - 1e-12)
            fitting = (one.name for one in balances if load_mg <= (one.capacity_mg or math.inf))
            return next(fitting, None) if len(balances) > 1 else None

        convection = replace(
            job.settings.model,
            convection=model.convection,
            convection_common_to="reading" if model.convection_per_reading else "sequence",
        )
        job = replace(
            job,
            comparisons=tuple(replace(r, balance=balance_for(r.plus)) for r in job.comparisons),
            readings=tuple(replace(r, balance=balance_for(r.load)) for r in job.readings),
            balances=tuple(balances),
            settings=replace(job.settings, model=convection),
        )
        save_blank(job, path)

    def __repr__(self) -> str:
        return f"<Scheme: {len(self.rows)} weighings, {self.problem.loss} loss {self.loss:.12g}>"

    def _gain(self, rival: "Scheme") -> float:
        """The fraction of the rival's loss that this scheme saves."""
        return float(1 - self.exact_loss / rival.exact_loss)

    def _view(self) -> View:
        return view.scheme_view(self)

    def __str__(self) -> str:
        return self._view().text()


def problem_data(problem: Problem) -> dict[str, Any]:
    data = Codec().write(problem)
    shown = {name: data[name] for name in ("nominal_g", "references", "restraint")}
    return {"names": list(names_of(problem)), **shown, "loss_function": problem.loss}


def scheme_data(scheme: Scheme) -> dict[str, Any]:
    # The fraction is the true loss only for equal variances. Under a model it is that of the
    # rounded variances, and has hundreds of digits.
    exact = scheme.problem.variance is None and scheme.readings is None
    return {
        "loss": scheme.loss,
        "exact_loss": str(scheme.exact_loss) if exact else None,
        "loss_fraction": str(scheme.exact_loss),
        "weighings": len(scheme.rows),
        "readings": scheme.readings,
        "scheme": [list(row) for row in scheme.rows],
        "variances": list(scheme.variances),
        "uncertainty_factors": list(scheme.uncertainty_factors),
    }


def _scheme_fields(data: dict[str, Any], problem: object) -> dict[str, Any]:
    return data | {"problem": problem, "rows": data["scheme"], "exact_loss": data["loss_fraction"]}


def _with_problem(schemes: Sequence[Scheme], data: dict[str, Any]) -> dict[str, Any]:
    if not schemes:
        return data
    return problem_data(schemes[0].problem) | data | {"problem": Codec().write(schemes[0].problem)}


class _Search(Result):
    """The result of a search for schemes."""

    __slots__ = ()

    @property
    def checks(self) -> tuple[Check, ...]:
        """A search makes no test, so this is empty."""
        return ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the search left unproved."""
        return ()


@dataclass(frozen=True, slots=True, repr=False)
class Design(_Search):
    """The best scheme that a search found. No scheme has a loss below `lower_bound`.

    `interrupted` says that Ctrl-C ended the search. `nodes` counts its bounds, and is the only part
    of a proved design that depends on the threads.
    """

    _FORMAT = "masscal-design/1"
    _DERIVED = ("gap",)

    scheme: Scheme
    proved_optimal: bool
    lower_bound: float
    interrupted: bool = False
    nodes: int = field(default=0, compare=False, repr=False)

    @property
    def gap(self) -> float:
        """The largest fraction of the loss that a better scheme could save."""
        return 1 - self.lower_bound / self.scheme.loss

    @property
    def warnings(self) -> tuple[str, ...]:
        """If the scheme is not proved optimal: why, and how much better another could be."""
        if self.proved_optimal:
            return ()
        cause = "was interrupted" if self.interrupted else "reached its time limit"
        return (
            f"NOT proved optimal: the search {cause}. "
            f"No scheme is better by more than {view.gap(self)}.",
        )

    def _to_keys(self, data: dict[str, Any]) -> dict[str, Any]:
        # The count of nodes depends on the threads, and the stored result must not.
        data.pop("nodes", None)
        return _with_problem([self.scheme], data | scheme_data(self.scheme))

    @classmethod
    def _from_keys(cls, data: dict[str, Any]) -> dict[str, Any]:
        return data | {"scheme": _scheme_fields(data, data["problem"])}

    def _view(self, **extras: Any) -> View:
        return view.design_view(self, **extras)


@dataclass(frozen=True, slots=True, repr=False)
class Ranking(_Search):
    """The best schemes by rising loss, of `total` schemes of which `valid` have full rank and meet
    every constraint."""

    _FORMAT = "masscal-design-best/1"

    schemes: tuple[Scheme, ...]
    total: int
    valid: int

    def _to_keys(self, data: dict[str, Any]) -> dict[str, Any]:
        del data["schemes"]
        best = [scheme_data(scheme) for scheme in self.schemes]
        if best:
            # With a total of readings, another number of weighings could be better still.
            data |= {"proved_optimal": self.schemes[0].problem.total_readings is None, **best[0]}
        return _with_problem(self.schemes, data | {"best": best})

    @classmethod
    def _from_keys(cls, data: dict[str, Any]) -> dict[str, Any]:
        return data | {"schemes": [_scheme_fields(one, data["problem"]) for one in data["best"]]}

    def _view(self) -> View:
        return view.ranking_view(self)


@dataclass(frozen=True, slots=True, repr=False)
class LossTable(_Search):
    """Loss against the number of weighings: one design for each entry of `weighings`.

    `omitted` holds each number that has no design, with the reason.
    """

    _FORMAT = "masscal-design-table/1"

    designs: tuple[Design, ...]
    omitted: tuple[tuple[int, str], ...] = ()

    @property
    def weighings(self) -> tuple[int, ...]:
        return tuple(len(design.scheme.rows) for design in self.designs)

    @property
    def losses(self) -> tuple[float, ...]:
        return tuple(design.scheme.loss for design in self.designs)

    @property
    def lower_bounds(self) -> tuple[float, ...]:
        return tuple(design.lower_bound for design in self.designs)

    def _to_keys(self, data: dict[str, Any]) -> dict[str, Any]:
        omitted = [{"weighings": number, "reason": reason} for number, reason in self.omitted]
        schemes = [design.scheme for design in self.designs]
        return _with_problem(schemes, {"table": data["designs"], "omitted": omitted})

    @classmethod
    def _from_keys(cls, data: dict[str, Any]) -> dict[str, Any]:
        omitted = [[one["weighings"], one["reason"]] for one in data["omitted"]]
        return {"designs": data["table"], "omitted": omitted}

    def _view(self) -> View:
        return view.loss_view(self)
