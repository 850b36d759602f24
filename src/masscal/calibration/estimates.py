"""Estimates of weights and their combinations, with budgets and coverage factors."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from masscal._core import mass as core
from masscal._core.assess import require_coverage_factor
from masscal.arrays import Floats, as_floats
from masscal.calibration.records import Estimate
from masscal.errors import InputError
from masscal.job import Combination, Job
from masscal.job.places import locating
from masscal.results.fields import Fields, Kind, budgets_in, records

# "500g + 200g - 100g", or the coefficient of each weight by name.
CombinationLike = str | Mapping[str, float] | Combination


def combination_name(combination: Combination) -> str:
    return " - ".join([" + ".join(combination.plus), *combination.minus])


def parse_combination(text: str, names: Sequence[str]) -> Combination:
    """Read "a + b - c". A hyphen is a minus only between spaces and outside a weight's name."""
    plus: list[str] = []
    minus: list[str] = []
    for part in map(str.strip, [text] if text in names else text.split("+")):
        first, *others = [part] if part in names else re.split(r"\s+[-–]\s+|\s*−\s*", part)
        plus.append(first)
        minus += others
    return Combination(tuple(plus), tuple(minus), origin=f"the combination {text!r}")


def coefficients_of(combination: CombinationLike, names: Sequence[str]) -> tuple[str, Floats]:
    """The combination's name, and its coefficient for each weight."""
    if isinstance(combination, str):
        combination = parse_combination(combination, names)
    if isinstance(combination, Combination):
        name = combination_name(combination)
        terms = [(member, 1.0) for member in combination.plus]
        terms += [(member, -1.0) for member in combination.minus]
    elif isinstance(combination, Mapping) and combination:
        factors = as_floats(list(combination.values()), "the combination")
        if factors.ndim != 1 or not np.isfinite(factors).all():
            raise InputError("each coefficient of a combination must be one finite number")
        terms = list(zip(combination, factors.tolist(), strict=True))
        name = " + ".join(f"{factor:g} × {member}" for member, factor in terms)
    else:
        raise InputError(
            "a combination is text such as '500g + 200g', or a mapping from names to coefficients"
        )
    coefficients = np.zeros(len(names))
    for member, factor in terms:
        if member not in names:
            raise InputError(f"unknown weight {member!r}; the weights are {', '.join(names)}")
        if coefficients[names.index(member)]:
            raise InputError(f"the weight {member!r} is repeated in {name!r}")
        coefficients[names.index(member)] = factor
    return name, coefficients


def estimates(
    kind: type[Kind], figures: Fields, prefix: str, u_mg: Floats, **given: Iterable[Any]
) -> tuple[Kind, ...]:
    """Records with the uncertainties that the core's `figures` have under `prefix`."""
    # A source that cancels leaves its rounding errors, about 1e-16 of its sensitivities.
    budgets = budgets_in(figures, prefix, "mg2", np.where(u_mg > 0, 1e-20 * u_mg**2, np.inf))
    dof = figures[f"{prefix}effective_dof"]
    return records(kind, figures, prefix, u_mg=u_mg, dof=dof, budget_mg2=budgets, **given)


def estimate(
    job: Job,
    solution: core.Solution,
    name: str,
    coefficients: Floats,
    corrections_mg: Floats,
    *,
    conventional: bool = False,
) -> Estimate:
    """The estimate of a combination, from the corrections of all the weights."""
    figures = solution.budget(coefficients, conventional)
    used = np.flatnonzero(coefficients)
    factors = coefficients[used]
    (found,) = estimates(
        Estimate,
        figures,
        "",
        np.array([figures["u_mg"]]),
        name=[name],
        nominal_mg=[math.fsum(factors * [job.weights[index].nominal_mg for index in used])],
        correction_mg=[math.fsum(factors * corrections_mg[used])],
    )
    with locating(job):
        require_coverage_factor(found.dof, name)
    return found
