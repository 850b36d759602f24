"""A job's fit and model graph, from the core or from the numpy reference."""

import json
from functools import partial

import numpy as np

from masscal import reference
from masscal._core import mass as core
from masscal._core.montecarlo import fingerprint
from masscal.arrays import Floats
from masscal.arrays.graph import GraphData
from masscal.calibration.migration import settings_that_give
from masscal.calibration.records import Method
from masscal.errors import MasscalError
from masscal.job import Job
from masscal.job.places import locating
from masscal.model import Model
from masscal.model.model import Backend
from masscal.sampling.subject import Subject


def solve(job: Job, method: Method) -> core.Solution:
    with locating(job):
        return core.calibrate(job, str(method))


def solve_in_numpy(
    job: Job, method: Method, solution: core.Solution
) -> tuple[Floats, Floats, Floats, float]:
    """The gain, corrections, covariance and chi-squared, from the model graph alone."""

    def fitted(
        graph: GraphData, nodes: list[int], rows: core.Rows, by: Method
    ) -> "reference.calibration.Fit":
        return reference.calibration.calibrate(
            graph,
            reference.calibration.Rows(
                nodes, rows.block_sizes, rows.differences, rows.design, rows.joinable
            ),
            by,
            roles=[weight.role for weight in job.weights],
            stated_rows=solution.stated_rows,
            is_random=solution["inputs.is_random"],
            counts=solution["orthogonal_counts"],
        )

    fit = fitted(solution.graph(), solution.row_nodes(), solution.rows, method)
    # The test is of whole sequences, also on the route where the rows are single cycles.
    whole = solution.sequence_rows
    chi2 = (
        fit.chi2
        if whole is None
        else fitted(*solution.sequence_graph(), whole, "gauss-markov").chi2
    )
    return fit.gain, fit.corrections, fit.covariance, chi2


def model_of(job: Job, method: Method, backend: Backend, solution: core.Solution) -> Model:
    graph = solution.graph()
    if backend == "reference":
        gain, *_ = solve_in_numpy(job, method, solution)
        graph = graph.with_linear_outputs(gain, solution.row_nodes())
    return Model._from_graph(graph, [weight.name for weight in job.weights], "mg")


def subject_of_fit(job: Job, method: Method, model: Model, solution: core.Solution) -> Subject:
    """What Monte Carlo draws and validates."""
    is_normal = job.settings.model.finite_dof == "normal"
    # Reading the degrees of freedom assesses the whole fit, so it is left out where it can be.
    has_dof = not is_normal and model._graph.least_dof < np.inf
    return Subject(
        model,
        (solution["corrections_mg"], solution["covariance_mg2"]),
        job.settings.coverage,
        np.array(solution["effective_dof"]) if has_dof else None,
        is_normal,
        partial(_earlier_model, job, method),
    )


def _earlier_model(job: Job, method: Method, stored: str) -> str:
    """The settings with which the job has the stored fingerprint, as advice."""

    def is_same(changed: Job) -> bool:
        try:
            return f"{fingerprint(solve(changed, method).graph()):016x}" == stored
        except MasscalError:
            return False

    needed = settings_that_give(job, is_same)
    listed = ", ".join(f"{path} = {json.dumps(value)}" for path, value in needed.items())
    return listed and (
        "It holds trials of this job as an earlier masscal modelled it, which has since been "
        f"corrected. Start a new run, or continue that one with these settings: {listed}."
    )
