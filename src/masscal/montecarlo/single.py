"""Monte Carlo of one job or model."""

import os

from masscal.executors import Executor, Progress
from masscal.model.model import Backend
from masscal.montecarlo.subject import Source, subject_of
from masscal.sampling.engine import Coverage
from masscal.sampling.procedure import simulate
from masscal.sampling.result import MonteCarlo


def monte_carlo(
    job: Source,
    trials: int | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    coverage: Coverage = "job",
    *,
    method: str | None = None,
    backend: Backend = "core",
    digits: int | None = None,
    regions: bool = False,
    accelerate: bool = False,
    validate: bool = False,
    executor: Executor | None = None,
    resume: MonteCarlo | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> MonteCarlo:
    """Propagate the distributions of a job's inputs, and validate the first-order result.

    The result depends on the model, `seed`, `trials` and `accelerate` alone: not on the threads,
    the kernel, the backend, the executor or any interruption.

    Args:
        job: A Job, a finished Calibration or a Model.
        trials: A million unless given. With `digits` it is a limit, a billion unless given.
        seed: From 0 to 2⁶⁴ − 1. None takes that of the run being resumed, or else draws one.
        threads: Unless given, all that the process may use, or fewer for a short run; with
            `executor`, 1 for each task.
        coverage: The probability of the intervals. By default it is that of the job's expanded
            uncertainties, and 0.95 for a Model. None gives moments only, which is faster.
        method: The estimator for a Job, "gauss-markov" unless given.
        backend: "reference" computes the same bits in numpy, slowly.
        digits: Run until every figure is stable to this many significant digits of its
            uncertainty (JCGM 101, 7.9). Validation uses as many digits, or else two.
        regions: Also find the coverage regions (JCGM 102, 7.7). It draws the trials twice.
        accelerate: Sample only the difference between the model and its linearisation, whose
            distribution is known. For a nearly linear model, such as a calibration, the same trials
            then give far smaller errors. Other outputs keep their plain figures, with a warning.
        validate: Run until the errors are within a fifth of the tolerance of `digits`, or of two
            digits, as JCGM 101, 8.2 recommends for a validation. Every run gives its verdicts;
            this one leaves fewer undecided, and takes about 25 times as many trials.
        executor: A Dask client or a concurrent.futures executor to spread the trials over.
        resume: An earlier result of the same model, to be extended to `trials` in all.
        checkpoint: A file that the run goes on from, if it exists, and is saved in as it goes.
        progress: Called with the trials done and the trials planned; it may raise to stop.

    Raises:
        NonFiniteError: An output is NaN or infinite in some trial.
    """
    return simulate(
        subject_of(job, method, backend),
        trials,
        seed,
        threads,
        coverage,
        backend=backend,
        digits=digits,
        regions=regions,
        accelerate=accelerate,
        validate=validate,
        executor=executor,
        resume=resume,
        checkpoint=checkpoint,
        progress=progress,
    )
