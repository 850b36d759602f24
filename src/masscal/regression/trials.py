"""Monte Carlo in which the core refits every trial."""

from collections.abc import Callable

import numpy as np

from masscal._core.montecarlo import ControlVariate, LinearModel, Simulation, fingerprint
from masscal.arrays.graph import GraphData
from masscal.executors import Progress
from masscal.model.model import FirstOrder
from masscal.sampling import engine as checks
from masscal.sampling.checkpoint import State
from masscal.sampling.figures import Figures
from masscal.sampling.procedure import validation_of, warnings_of_inputs
from masscal.sampling.result import MonteCarlo


def refit_trials(
    make: Callable[[int, bool], tuple[Simulation, GraphData, Callable[[], LinearModel]]],
    first_order: FirstOrder,
    trials: int,
    seed: int | None,
    threads: int | None,
    coverage: checks.Coverage,
    accelerate: bool,
    progress: Progress | None,
    of_job: float = checks.USUAL_COVERAGE,
    finite_dof_is_normal: bool = False,
) -> MonteCarlo:
    """Run the simulation that `make` gives for a seed, and validate `first_order` against it."""
    trials = checks.whole_number(trials, "trials", 2, checks.MOST_TRIALS)
    seed, coverage = checks.checked_seed(seed), checks.checked_coverage(coverage, of_job)
    engine = checks.engine_for("core")
    simulation, graph, linearise = make(seed, checks.checked_switch(accelerate, "accelerate"))
    has_t = graph.least_dof < np.inf and not finite_dof_is_normal
    linear = linearise() if has_t or accelerate else None
    control = ControlVariate(linear) if linear and accelerate else None
    summary = simulation.run(
        0, trials, coverage is not None, checks.checked_threads(threads), progress
    )
    state = State(f"{fingerprint(graph):016x}", seed, engine.STREAM_VERSION, summary)
    figures = Figures(state, first_order.names, "", simulation.kernel, coverage, engine, control)
    validation, notes = validation_of(
        figures.brief, first_order, 2, linear if has_t else None, finite_dof_is_normal
    )
    remarks = [*warnings_of_inputs(graph, finite_dof_is_normal), *notes]
    # Without its state, masscal.monte_carlo cannot be asked to resume it as a plain graph.
    return figures.whole(remarks, validation=validation)
