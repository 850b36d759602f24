"""The Monte Carlo procedure, from a model to its result."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from masscal._core import assess
from masscal._core.montecarlo import LinearModel, fingerprint
from masscal.arrays.graph import GraphData
from masscal.arrays.summary import BLOCK_TRIALS, OCTAVES, NonFiniteError
from masscal.errors import InputError
from masscal.executors import Executor, Progress
from masscal.model.model import Backend, FirstOrder
from masscal.results.fields import record
from masscal.sampling import checkpoint as files
from masscal.sampling.checkpoint import State
from masscal.sampling.engine import (
    MOST_TRIALS,
    Coverage,
    Engine,
    checked_coverage,
    checked_seed,
    checked_threads,
    engine_for,
    whole_number,
)
from masscal.sampling.failure import explained
from masscal.sampling.intervals import display_histograms, shortest_intervals, symmetric_intervals
from masscal.sampling.regions import find_regions
from masscal.sampling.result import MonteCarlo
from masscal.sampling.runner import Runner, Work
from masscal.sampling.subject import Subject
from masscal.sampling.validation import Validation


def simulate(
    subject: Subject,
    trials: int | None,
    seed: int | None,
    threads: int | None,
    coverage: Coverage,
    *,
    backend: Backend = "core",
    digits: int | None = None,
    regions: bool = False,
    executor: Executor | None = None,
    resume: MonteCarlo | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> MonteCarlo:
    """Run the procedure on a model. `masscal.monte_carlo` describes the arguments."""
    engine = engine_for(backend)
    coverage = checked_coverage(coverage, subject.coverage)
    digits = None if digits is None else whole_number(digits, "digits", 1, 15)
    if trials is None:
        trials = 10**6 if digits is None else 10**9
    trials = whole_number(trials, "trials", 2, MOST_TRIALS)
    threads = checked_threads(1 if threads is None and executor is not None else threads)
    if regions and coverage is None:
        raise InputError("coverage regions need a coverage probability")
    model, graph = subject.model, subject.model._graph

    path = None if checkpoint is None else Path(checkpoint)
    earlier = _earlier_state(resume, path)
    seed = earlier.seed if earlier and seed is None else checked_seed(seed)
    identity = (f"{fingerprint(graph):016x}", seed, engine.STREAM_VERSION)
    if earlier:
        place = str(path or "the earlier result")
        _check_resumable(earlier, subject, identity, trials, coverage, place)
    histograms = earlier.summary.histograms is not None if earlier else coverage is not None
    run = Runner(
        Work(graph, seed, backend, histograms, threads),
        executor,
        progress,
        earlier.summary if earlier else None,
        (lambda summary: files.save(State(*identity, summary), path)) if path else None,
    )

    is_normal = subject.finite_dof_is_normal
    linear = LinearModel(graph) if np.isfinite(graph.input_dofs).any() and not is_normal else None

    for last in [trials] if digits is None else _adaptive_stops(run.done, trials, coverage):
        try:
            state = State(*identity, run.advance(last))
        except NonFiniteError as fault:
            raise explained(fault, model, seed, backend) from None
        kernel = "+".join(sorted(run.kernels)) or run.simulation.kernel
        result = described(state, model.names, model.unit, kernel, coverage, engine)
        if digits is not None:
            result = replace(result, digits=digits, stable=assess.is_stable(result, digits, linear))
            if result.stable:
                break

    warnings = [*result.warnings, *warnings_of_inputs(graph, is_normal)]
    if result.stable is False:
        warnings.append(f"the results are not stable to {digits} digits after {trials} trials")
    result = replace(result, warnings=tuple(warnings))
    try:
        result = validated(result, subject.first_order(backend), digits or 2, linear, is_normal)
    except InputError as error:
        warnings.append(f"there is no first-order result to validate: {error}")
        result = replace(result, warnings=tuple(warnings))
    if regions and coverage:
        result = replace(
            result, regions=find_regions(run, result.mean, result.covariance, coverage)
        )
    return result


def described(
    state: State,
    names: tuple[str, ...],
    unit: str,
    kernel: str,
    coverage: float | None,
    engine: Engine,
) -> MonteCarlo:
    """The figures that follow from a summary alone."""
    summary, trials = state.summary, state.summary.last
    identity = (state.seed, state.stream_version, state.fingerprint, kernel)
    result = MonteCarlo(names, unit, trials, *identity, *engine.statistics(summary), _state=state)
    if coverage is None or (fine := summary.histograms) is None:
        return result
    outputs = engine.distributions(fine)
    symmetric = symmetric_intervals(outputs, coverage)
    warnings = []
    if trials < (needed := _interval_trials(coverage)):
        warnings.append(
            f"{trials} trials are too few for a coverage probability of {coverage}; use at least "
            f"{needed}"
        )
    reach = np.maximum(symmetric.high - fine.centres, fine.centres - symmetric.low) / fine.scales
    warnings += [
        f"the coverage intervals of {names[i]!r} end beyond its histogram and are unreliable"
        for i in np.flatnonzero(reach > 0.99 * 2**OCTAVES)
    ]
    return replace(
        result,
        coverage=coverage,
        symmetric=symmetric,
        shortest=shortest_intervals(outputs, coverage, trials),
        histograms=display_histograms(fine),
        warnings=tuple(warnings),
    )


def validated(
    run: MonteCarlo,
    first_order: FirstOrder,
    digits: int,
    linear: LinearModel | None,
    finite_dof_is_normal: bool = False,
) -> MonteCarlo:
    """The run with its validation. `linear` is needed if an input has finite degrees of freedom."""
    found = assess.validate(run, first_order, digits, linear, finite_dof_is_normal)
    validation = record(
        Validation,
        found,
        "validation.",
        expanded=found["validation.expanded"] if run.symmetric else None,
        verdicts=tuple(found["validation.verdicts"]),
        too_few_dof=tuple(map(bool, found["validation.too_few_dof"])),
    )
    return replace(run, validation=validation, warnings=(*run.warnings, *found["warnings"]))


def _interval_trials(coverage: float) -> int:
    """The number J of JCGM 101, 7.9.4 b."""
    return math.ceil(round(100 / (1 - coverage), 6))


def _adaptive_stops(done: int, limit: int, coverage: float | None) -> Iterator[int]:
    """Where stability is tested. The places are fixed, so resuming does not move the end."""
    batch = max(assess.FEWEST_TRIALS, _interval_trials(coverage) if coverage else 0)
    blocks = math.ceil(2 * batch / BLOCK_TRIALS)
    while blocks * BLOCK_TRIALS < limit:
        if blocks * BLOCK_TRIALS >= done:
            yield blocks * BLOCK_TRIALS
        blocks += blocks // 4
    yield limit


def _earlier_state(resume: MonteCarlo | None, path: Path | None) -> State | None:
    if resume is None:
        return files.load(path) if path else None
    if path:
        raise InputError("give either resume or checkpoint; a checkpoint resumes by itself")
    if not isinstance(resume, MonteCarlo) or resume._state is None:
        raise InputError(
            "resume needs a result of monte_carlo; one from JSON or from monte_carlo_many lacks "
            "the partial sums, so run again with its seed"
        )
    return resume._state


def _check_resumable(
    earlier: State, subject: Subject, identity: tuple[str, int, int], trials: int, coverage: float | None, place: str
) -> None:
    model, seed, version = identity
    done, has_histograms = earlier.summary.last, earlier.summary.histograms is not None
    if earlier.fingerprint != model:
        reason = subject.explain(earlier.fingerprint) if subject.explain else ""
        raise InputError(f"{place} is of another model, job or method{reason and '. '}{reason}")
    for wrong, fault in (
        (earlier.seed != seed, f"has seed {earlier.seed}, not {seed}"),
        (earlier.stream_version != version, f"has stream version {earlier.stream_version}"),
        (done > trials, f"already holds {done} trials, more than the {trials} asked for"),
        (coverage is not None and not has_histograms, "holds moments only and gives no intervals"),
    ):
        if wrong:
            raise InputError(f"{place} {fault}")


def warnings_of_inputs(graph: GraphData, finite_dof_is_normal: bool) -> list[str]:
    def named(chosen: np.ndarray) -> str:
        names = [repr(graph.input_names[i]) for i in np.flatnonzero(chosen & (graph.input_u > 0))]
        return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")

    # With more degrees of freedom, t is less than 3 % wider than the normal distribution.
    few = graph.input_dofs < 50
    if not few.any():
        return []
    is_t, warnings = graph.chi_squared_leaders() >= 0, []
    if heavy := named(is_t & (graph.input_dofs <= 2)):
        warnings.append(
            f"a t distribution with 2 degrees of freedom or fewer has no variance ({heavy}), so u "
            "does not settle; use the coverage intervals"
        )
    if finite_dof_is_normal and (narrow := named(few & ~is_t)):
        warnings.append(
            f"inputs with few degrees of freedom ({narrow}) are drawn as normal, as in masscal "
            "0.1.0, so the intervals may be too short; calibrate the job with model.finite_dof = "
            '"student-t"'
        )
    return warnings
