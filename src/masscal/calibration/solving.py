"""A job's fit and model graph, from the core or from the numpy reference."""

from masscal import reference
from masscal._core import mass as core
from masscal.arrays import Floats
from masscal.calibration.records import Method
from masscal.job import Job
from masscal.job.places import locating
from masscal.model import Model
from masscal.model.model import Backend


def solve(job: Job, method: Method) -> core.Solution:
    with locating(job):
        return core.calibrate(job, str(method))


def solve_in_numpy(
    job: Job, method: Method, solution: core.Solution
) -> tuple[Floats, Floats, Floats, float]:
    """The gain, corrections, covariance and chi-squared, from the model graph alone."""
    graph = solution.graph()

    def fitted(rows: core.Rows, by: Method) -> "reference.calibration.Fit":
        return reference.calibration.calibrate(
            graph,
            reference.calibration.Rows(
                solution.row_nodes(), rows.block_sizes, rows.differences, rows.design, rows.joinable
            ),
            by,
            roles=[weight.role for weight in job.weights],
            stated_rows=solution.stated_rows,
            is_random=solution["inputs.is_random"],
            counts=solution["orthogonal_counts"],
        )

    fit = fitted(solution.rows, method)
    # The test is of whole sequences, also on the route where the rows are single cycles.
    whole = solution.sequence_rows
    chi2 = fit.chi2 if whole is None else fitted(whole, "gauss-markov").chi2
    return fit.gain, fit.corrections, fit.covariance, chi2


def model_of(job: Job, method: Method, backend: Backend, solution: core.Solution) -> Model:
    graph = solution.graph()
    if backend == "reference":
        gain, *_ = solve_in_numpy(job, method, solution)
        graph = graph.with_linear_outputs(gain, solution.row_nodes())
    return Model._from_graph(graph, [weight.name for weight in job.weights], "mg")
