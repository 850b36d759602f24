"""The Monte Carlo procedure, from a model to its result."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from masscal._core import assess
from masscal._core.montecarlo import LinearModel, adaptive_stops, fingerprint
from masscal.arrays.graph import GraphData
from masscal.arrays.summary import NonFiniteError
from masscal.errors import InputError
from masscal.executors import Executor, Progress
from masscal.model.model import Backend, FirstOrder
from masscal.results.fields import record
from masscal.sampling import checkpoint as files
from masscal.sampling.checkpoint import State
from masscal.sampling.engine import (
    MOST_TRIALS,
    Coverage,
    checked_coverage,
    checked_seed,
    checked_switch,
    checked_threads,
    engine_for,
    whole_number,
)
from masscal.sampling.failure import explained
from masscal.sampling.figures import Figures
from masscal.sampling.regions import Regions, find_regions
from masscal.sampling.result import MonteCarlo
from masscal.sampling.runner import Runner, Work, useful_threads
from masscal.sampling.subject import Subject
from masscal.sampling.validation import Validation, joint_in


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
    accelerate: bool = False,
    validate: bool = False,
    executor: Executor | None = None,
    resume: MonteCarlo | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    resumable: bool = True,
) -> MonteCarlo:
    """Run the procedure on a model. `masscal.monte_carlo` describes the arguments."""
    engine, accelerate = engine_for(backend), checked_switch(accelerate, "accelerate")
    coverage = checked_coverage(coverage, subject.coverage)
    if (validate := checked_switch(validate, "validate")) and digits is None:
        digits = 2
    digits = None if digits is None else whole_number(digits, "digits", 1, 15)
    if trials is None:
        trials = 10**6 if digits is None else 10**9
    trials = whole_number(trials, "trials", 2, MOST_TRIALS)
    if threads is None:
        useful = 1 if executor is not None else useful_threads(subject.model._graph, trials)
        threads = min(useful, checked_threads(None))
    threads = checked_threads(threads)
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
        if accelerate and not earlier.summary.is_accelerated:
            raise InputError(
                f"{place} holds plain trials, so it cannot go on as an accelerated run"
            )
    histograms = earlier.summary.histograms is not None if earlier else coverage is not None
    with_control = earlier.summary.is_accelerated if earlier else accelerate
    run = Runner(
        Work(graph, seed, backend, histograms, threads, with_control),
        executor,
        progress,
        earlier.summary if earlier else None,
        (lambda summary: files.save(State(*identity, summary), path)) if path else None,
    )

    is_normal = subject.finite_dof_is_normal
    linear = LinearModel(graph) if graph.least_dof < np.inf and not is_normal else None
    control = None
    if accelerate:
        is_shared = linear is not None and backend == "core"
        control = engine.ControlVariate(linear if is_shared else engine.LinearModel(graph))

    first_order, remarks = None, warnings_of_inputs(graph, is_normal)
    try:
        first_order = subject.first_order(backend)
    except InputError as error:
        remarks.append(f"there is no first-order result to validate: {error}")

    stops, stable = [trials] if digits is None else adaptive_stops(trials, coverage), None
    for last in [stop for stop in stops if stop >= run.done]:
        try:
            state = State(*identity, run.advance(last))
        except NonFiniteError as fault:
            raise explained(fault, model, seed, backend) from None
        kernel = "+".join(sorted(run.kernels)) or run.simulation.kernel
        figures = Figures(state, model.names, model.unit, kernel, coverage, engine, control)
        found_regions = None
        if digits is None:
            break
        stable = assess.is_stable(figures.brief, digits, linear, validate)
        if stable and validate and regions:
            found_regions = _regions_of(figures.brief, run)
            with_regions = replace(figures.brief, regions=found_regions)
            stable = assess.is_stable(with_regions, digits, linear, validate)
        if stable:
            if not accelerate or first_order is None:
                break
            if not assess.validate(figures.brief, first_order, digits, linear, is_normal)[
                "wants_trials"
            ]:
                break

    brief, validation = figures.brief, None
    if regions:
        brief = replace(brief, regions=found_regions or _regions_of(brief, run))
    if digits and not stable:
        remarks.append(assess.unstable_warning(trials, digits, validate))
    if first_order is not None:
        validation, notes = validation_of(brief, first_order, digits or 2, linear, is_normal)
        remarks += notes
    return figures.whole(
        remarks,
        regions=brief.regions,
        validation=validation,
        digits=digits,
        stable=stable,
        for_validation=validate,
        _state=state if resumable else None,
    )


def _regions_of(result: MonteCarlo, run: Runner) -> Regions:
    assert run.summary is not None
    assert result.coverage is not None
    moments = result.mean, result.covariance
    # A covariance that is accelerated only in part hides that an output follows from others.
    if result.acceleration and (result.u[~np.array(result.acceleration.moments)] > 0).any():
        moments = engine_for(run.work.backend).statistics(run.summary)[:2]
    return find_regions(run, *moments, result.coverage)


def validation_of(
    run: MonteCarlo,
    first_order: FirstOrder,
    digits: int,
    linear: LinearModel | None,
    finite_dof_is_normal: bool = False,
) -> tuple[Validation, list[str]]:
    """The validation and its warnings. `linear` is needed for finite degrees of freedom."""
    found = assess.validate(run, first_order, digits, linear, finite_dof_is_normal)
    validation = record(
        Validation,
        found,
        "validation.",
        expanded=found["validation.expanded"] if run.symmetric else None,
        verdicts=tuple(found["validation.verdicts"]),
        too_few_dof=tuple(map(bool, found["validation.too_few_dof"])),
        joint=joint_in(found),
    )
    return validation, found["warnings"]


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
    earlier: State,
    subject: Subject,
    identity: tuple[str, int, int],
    trials: int,
    coverage: float | None,
    place: str,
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
    if graph.least_dof >= (enough := 50):
        return []
    few = graph.input_dofs < enough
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
