"""Tests of consistency, process control and conformity.

A test that is made once for every row (residuals, the F tests of sequences) divides the job's
significance by their number, so that a sound job of any size fails it equally rarely.
"""

import math
from collections.abc import Iterator, Sequence

from scipy import special

from masscal._core import mass as core
from masscal.calibration.diagnostics import subject_name
from masscal.calibration.estimates import coverage_factor
from masscal.calibration.records import (
    BalanceResult,
    Fit,
    Residual,
    SequenceResult,
    WeightResult,
)
from masscal.job import Job, Weight
from masscal.job.tables import AccuracyClass
from masscal.results.check import Check, CheckKind, checked_against
from masscal.view.rounding import round_to_match, significant


def _impossible(kind: CheckKind, subject: str, message: str) -> Check:
    return Check(
        kind=kind, subject=subject, statistic=None, limit=None, passed=False, message=message
    )


def _largest(residuals: Sequence[Residual]) -> list[Residual]:
    """The largest normalised residual, and those that equal it because one loop checks them all."""
    size = max((abs(row.normalised or 0) for row in residuals), default=0)
    return [
        row
        for row in residuals
        if row.normalised is not None and abs(row.normalised) >= size * (1 - 1e-7)
    ]


def _listed(rows: Sequence[Residual]) -> str:
    names = [f"'{row.name}' ({row.origin})" for row in rows[:4]]
    if len(rows) == 1:
        return names[0]
    more = f" and {len(rows) - 4} more" if len(rows) > 4 else ""
    return f"one of {', '.join(names)}{more}, which the design cannot tell apart"


def consistency(
    job: Job, solution: core.Solution, chi2: float, residuals: Sequence[Residual]
) -> tuple[Fit, list[Check]]:
    dof, model, level = solution.dof, job.settings.model, job.settings.significance
    estimated = solution.estimated_variances()
    checks: list[Check] = []
    worst = _largest(residuals)
    p_value = float(special.chdtrc(dof, chi2)) if dof else None
    if dof:
        limit = float(special.chdtri(dof, level))
        detail = f"chi2 = {chi2:.1f} on {dof} degrees of freedom (limit {limit:.1f})."
        if chi2 > limit:
            detail += (
                f" The comparisons scatter {math.sqrt(chi2 / dof):.1f} times more than their"
                " uncertainties allow, so the results' uncertainties may be too small."
                f" The suspect is {_listed(worst)}."
            )
            if chi2 > 900 * dof:
                detail += " So large a misfit points to a wrong unit, sign or load."
        elif estimated:
            detail += " This says little, since a variance was estimated from the same residuals."
        checks.append(
            checked_against("chi-squared", "fit", chi2, limit, "Chi-squared test", detail)
        )
    if worst:
        size = worst[0].normalised or 0.0
        count = sum(row.normalised is not None for row in residuals)
        limit = -float(special.ndtri(level / count / 2))
        detail = (
            f"the largest normalised residual is {abs(size):.1f} (limit {limit:.1f}), "
            f"at {_listed(worst)}."
        )
        checks.append(
            checked_against("residual", worst[0].name, size, limit, "Residual test", detail)
        )
    fit = Fit(
        chi2=chi2,
        dof=dof,
        p_value=p_value,
        birge_ratio=math.sqrt(chi2 / dof) if dof else None,
        passed=checks[0].passed if dof else None,
        suspects=() if all(c.passed for c in checks) else tuple(row.name for row in worst),
        condition_holds=solution.condition_holds,
        reduces_to_weighted_fit=solution.reduces_to_weighted_fit,
        variance_factor=estimated[0] if model.variance_factor == "estimated" else None,
        adjustment_mg=math.sqrt(estimated[0] or 0.0) if model.adjustment_term else None,
    )
    return fit, checks


def _f_test(
    subject: str,
    observed: tuple[float, float],
    accepted: tuple[float, float | None],
    level: float,
) -> Check:
    """Each of `observed` and `accepted` is a standard deviation and its degrees of freedom."""
    (deviation, dof), (accepted_deviation, accepted_dof) = observed, accepted
    if accepted_dof is None or math.isinf(accepted_dof):
        limit = float(special.chdtri(dof, level)) / dof
    else:
        limit = float(special.fdtri(dof, accepted_dof, 1 - level))
    ratio = (deviation / accepted_deviation) ** 2
    detail = (
        f"s = {significant(deviation)} mg against the accepted {significant(accepted_deviation)} "
        f"mg; F = {ratio:.2f} on {dof:.3g} degrees of freedom (limit {limit:.2f})."
    )
    return checked_against("f", subject, ratio, limit, f"F test of '{subject}'", detail)


def process_control(
    job: Job, sequences: Sequence[SequenceResult], balances: Sequence[BalanceResult]
) -> Iterator[Check]:
    level = job.settings.significance
    for stated, found in zip(job.balances, balances, strict=False):
        # Below one degree of freedom the residuals say next to nothing of this balance.
        if stated.accepted_deviation_mg and found.dof > 0.5:
            yield _f_test(
                found.name,
                (found.observed_deviation_mg or 0.0, found.dof),
                (stated.accepted_deviation_mg, stated.accepted_dof),
                level,
            )
    accepted = {
        row.name: (row.accepted_reading_deviation_mg, row.accepted_dof)
        for row in job.balances
        if row.accepted_reading_deviation_mg
    }
    tested = [row for row in sequences if row.own_dof and row.balance in accepted]
    for row in tested:
        observed = (row.own_deviation_mg or 0.0, row.own_dof)
        yield _f_test(row.name, observed, accepted[row.balance], level / len(tested))


def check_standards(job: Job, solution: core.Solution) -> Iterator[Check]:
    """A check standard without an uncertainty has an accepted value: the process's own long-run
    mean, from which only the balance's random errors can move it. So its t test takes only those.
    """
    for result in solution.checks:
        table, row = result.place
        name, budget = subject_name(job, table, row), result.budget
        deviation = result.deviation_mg
        is_accepted = not getattr(job, table)[row].u_correction_mg and budget.random_variance > 0
        variance, dof = (
            (budget.random_variance, budget.random_dof)
            if is_accepted
            else (budget.variance, budget.dof)
        )
        if not variance:
            yield _impossible(
                "t", name, f"The check standard '{name}' cannot be tested: it has no uncertainty."
            )
            continue
        u = math.sqrt(variance)
        limit = coverage_factor(1 - job.settings.significance, dof)
        detail = (
            f"it is {round_to_match(deviation, u)} mg from its stated correction; "
            f"t = {deviation / u:.2f} (limit {limit:.2f})."
        )
        yield checked_against(
            "t", name, deviation / u, limit, f"t test of check standard '{name}'", detail
        )
        expanded = coverage_factor(job.settings.coverage, budget.dof) * math.sqrt(budget.variance)
        detail = f"En = {deviation / expanded:.2f} with U = {significant(expanded)} mg (limit 1)."
        test = f"En test of check standard '{name}'"
        yield checked_against("en", name, deviation / expanded, 1.0, test, detail)


def class_of(job: Job, weight: Weight) -> AccuracyClass | None:
    """The job's class is that of the weights under calibration, not of the laboratory's own."""
    return weight.accuracy_class or (
        job.settings.accuracy_class if weight.role == "unknown" else None
    )


def conformity(job: Job, weights: Sequence[WeightResult]) -> Iterator[Check]:
    for stated, weight in zip(job.weights, weights, strict=True):
        name, accuracy_class = weight.name, class_of(job, stated)
        if accuracy_class is None:
            continue
        test = f"Class {accuracy_class} of '{name}'"
        if weight.conventional is None or weight.conformity is None:
            cause = (
                "its conventional mass needs its volume and the air density"
                if weight.conventional is None
                else "OIML R 111 has no such nominal mass in that class"
            )
            yield _impossible("class", name, f"{test} cannot be assessed: {cause}.")
            continue
        mpe, expanded = weight.conformity.mpe_mg, weight.conventional.expanded_u_mg
        detail = f"U = {significant(expanded, 3)} mg (limit MPE/3 = {significant(mpe / 3, 3)} mg)."
        yield checked_against(
            "class-uncertainty", name, expanded, mpe / 3, f"{test}, uncertainty,", detail
        )
        reach = abs(weight.conventional.correction_mg) + expanded
        detail = f"|correction| + U = {significant(reach, 3)} mg (limit MPE = {mpe:.12g} mg)."
        yield checked_against(
            "class-limits", name, reach, mpe, f"{test}, conventional mass,", detail
        )
