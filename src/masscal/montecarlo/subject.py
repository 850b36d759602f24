"""What is simulated: a job, a finished calibration or a model."""

from typing import cast

from masscal.calibration.records import Method
from masscal.calibration.result import Calibration
from masscal.calibration.solving import model_of, solve, subject_of_fit
from masscal.errors import InputError
from masscal.job import Job
from masscal.model.model import Backend, Model, check_backend
from masscal.sampling.subject import Subject

Source = Job | Calibration | Model


def subject_of(source: Source, method: str | None, backend: Backend) -> Subject:
    check_backend(backend)
    if isinstance(source, Job):
        chosen = cast("Method", "gauss-markov" if method is None else method)
        fit = solve(source, chosen)
        return subject_of_fit(source, chosen, model_of(source, chosen, backend, fit), fit)
    if not isinstance(source, Calibration | Model):
        raise InputError(
            "Monte Carlo needs a Job (from masscal.load), a Calibration or a Model, not "
            f"{type(source).__name__}"
        )
    if method is not None and method != getattr(source, "method", None):
        raise InputError(f"method applies to a job; this {type(source).__name__} is already fixed")
    return Subject(source) if isinstance(source, Model) else source._subject()
