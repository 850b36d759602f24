"""Runs a calibration in the core and puts its result together."""

from functools import partial

import numpy as np

from masscal._core import mass as core
from masscal.arrays import Floats
from masscal.calibration import diagnostics
from masscal.calibration.estimates import coefficients_of, estimate, estimates
from masscal.calibration.records import (
    AssumedDensity,
    BalanceResult,
    Conformity,
    Estimate,
    Method,
    WeightResult,
)
from masscal.calibration.result import Calibration
from masscal.calibration.solving import solve, solve_in_numpy
from masscal.environment import software_versions
from masscal.job import Job
from masscal.job.places import locating, place, placed
from masscal.model.model import Backend, check_backend
from masscal.results.fields import checks_in, records


def _weights(
    job: Job, solution: core.Solution, corrections_mg: Floats, covariance_mg2: Floats
) -> tuple[WeightResult, ...]:
    labels = {
        "name": solution["names"],
        "nominal_mg": [float(weight.nominal_mg) for weight in job.weights],
    }
    conventional = estimates(
        Estimate,
        solution,
        "conventional_",
        solution["conventional_u_mg"],
        **labels,
        correction_mg=solution["conventional_corrections_mg"],
    )
    classes = [name or None for name in solution["conformity.accuracy_class"]]
    verdicts = records(Conformity, solution, "conformity.", accuracy_class=classes)
    # A figure that the job does not determine is None, and then its whole record is left out.
    return estimates(
        WeightResult,
        solution,
        "",
        np.sqrt(covariance_mg2.diagonal()),
        **labels,
        correction_mg=corrections_mg,
        role=[weight.role for weight in job.weights],
        conventional=[None if one.u_mg is None else one for one in conventional],
        conformity=[one if one.mpe_mg else None for one in verdicts],
        assumed_density=[
            one if one.basis else None
            for one in records(AssumedDensity, solution, "assumed_density.")
        ],
    )


def calibrate(
    job: Job, method: Method = "gauss-markov", *, backend: Backend = "core"
) -> Calibration:
    """Find the corrections of a job's weights and their whole covariance.

    `method` chooses only how the comparisons are weighted; each reports the full covariance.
    "gauss-markov" has the least variance. "wls" weighs by the balance's errors alone and holds the
    references fixed, as "ols" and "orthogonal" do. `backend="reference"` repeats the fit of the
    model graph in plain numpy, to the same bits.

    >>> import masscal
    >>> print(masscal.calibrate(masscal.load("examples/kilogram"))["500g"])
    500g: -0.116 mg, u = 0.029 mg
    """
    check_backend(backend)
    solution = solve(job, method)
    with locating(job):
        solution.assess(partial(place, job))
    if backend == "reference":
        _, corrections, covariance, chi2 = solve_in_numpy(job, method, solution)
    else:
        corrections, covariance = solution["corrections_mg"], solution["covariance_mg2"]
        chi2 = solution["chi2"]

    names, checks = solution["names"], checks_in(solution)
    notes = [*job.warnings, *(placed(job, *warning) for warning in solution.warnings())]
    if not solution["dof"]:
        notes.append("No comparison is checked by another, so a blunder would go unnoticed.")
    result = Calibration(
        job=job,
        method=method,
        backend=backend,
        software=software_versions(),
        weights=_weights(job, solution, corrections, covariance),
        covariance_mg2=np.ascontiguousarray(covariance),
        conventional_covariance_mg2=np.nan_to_num(solution["conventional_covariance_mg2"]),
        combinations=tuple(
            estimate(job, solution, *coefficients_of(row, names), corrections)
            for row in job.combinations
        ),
        fit=diagnostics.fit_of(job, solution, chi2),
        residuals=diagnostics.residuals_of(job, solution),
        sequences=diagnostics.sequences_of(solution),
        balances=records(BalanceResult, solution, "balances.", name=solution["balances"]),
        checks=checks,
        warnings=(*(check.message for check in checks if not check.passed), *notes),
    )
    vars(result)["_solution"] = solution
    return result
