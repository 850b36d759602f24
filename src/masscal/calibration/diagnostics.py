"""The records of the fit, its residuals and its sequences."""

import math

from masscal._core import mass as core
from masscal.calibration.records import Fit, Residual, SequenceResult
from masscal.job import Job
from masscal.job.places import place
from masscal.results.fields import record, records


def fit_of(job: Job, solution: core.Solution, chi2: float) -> Fit:
    model, estimated = job.settings.model, solution["estimated_variances"]
    names = solution["residuals.name"]
    verdicts = dict(zip(solution["tests.kind"], solution["tests.passed"], strict=True))
    return record(
        Fit,
        solution,
        chi2=chi2,
        passed=verdicts.get("chi-squared"),
        suspects=tuple(names[row] for row in solution["suspects"]),
        variance_factor=estimated[0] if model.variance_factor == "estimated" else None,
        adjustment_mg=math.sqrt(estimated[0] or 0.0) if model.adjustment_term else None,
    )


def residuals_of(job: Job, solution: core.Solution) -> tuple[Residual, ...]:
    tables, rows = solution["residuals.table"], solution["residuals.row"]
    counts = solution["orthogonal_counts"]
    return records(
        Residual,
        solution,
        "residuals.",
        kind=[
            "reference" if one in ("weights", "combinations") else "difference" for one in tables
        ],
        origin=[place(job, table, row) for table, row in zip(tables, rows, strict=True)],
        count=counts + [None] * (len(rows) - len(counts)),
    )


def sequences_of(solution: core.Solution) -> tuple[SequenceResult, ...]:
    if not any(solution["weighings.readings"]):
        return ()
    balances, own_dof = solution["balances"], solution["weighings.own_dof"]
    own = zip(solution["weighings.own_deviation_mg"], own_dof, strict=True)
    weighings = records(
        SequenceResult,
        solution,
        "weighings.",
        balance=[balances[at] for at in solution["weighings.balance"]],
        own_deviation_mg=[deviation if dof else None for deviation, dof in own],
        own_dof=map(int, own_dof),
        deviation_mg=solution["weighings.used_deviation_mg"],
        dof=solution["weighings.used_dof"],
    )
    return tuple(weighing for weighing in weighings if weighing.readings)
