"""Monte Carlo in which the core refits every trial."""

from collections.abc import Callable
from dataclasses import replace

from masscal._core.montecarlo import Simulation, fingerprint
from masscal.arrays.graph import GraphData
from masscal.executors import Progress
from masscal.model.model import FirstOrder
from masscal.sampling import engine as checks
from masscal.sampling.checkpoint import State
from masscal.sampling.procedure import described, validate
from masscal.sampling.result import MonteCarlo


def refit_trials(
    make: Callable[[int], tuple[Simulation, GraphData]],
    first_order: FirstOrder,
    trials: int,
    seed: int | None,
    threads: int | None,
    coverage: checks.Coverage,
    progress: Progress | None,
    of_job: float = checks.USUAL_COVERAGE,
) -> MonteCarlo:
    """Run the simulation that `make` gives for a seed, and validate `first_order` against it."""
    trials = checks.whole_number(trials, "trials", 2, checks.MOST_TRIALS)
    seed, coverage = checks.checked_seed(seed), checks.checked_coverage(coverage, of_job)
    engine = checks.engine_for("core")
    simulation, graph = make(seed)
    summary = simulation.run(
        0, trials, coverage is not None, checks.checked_threads(threads), progress
    )
    state = State(f"{fingerprint(graph):016x}", seed, engine.STREAM_VERSION, summary)
    result = described(state, first_order.names, "", simulation.kernel, coverage, engine)
    # Without its state, masscal.monte_carlo cannot be asked to resume it as a plain graph.
    return replace(result, validation=validate(result, first_order, 2), _state=None)
