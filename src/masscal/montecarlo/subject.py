"""What is simulated: a job, a finished calibration or a model."""

from typing import TYPE_CHECKING, NamedTuple, TypeAlias, cast

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.graph import Distribution
from masscal.errors import InputError
from masscal.model.model import Backend, FirstOrder, Model, check_backend

if TYPE_CHECKING:
    from masscal.calibration import Calibration
    from masscal.calibration.records import Method
    from masscal.job import Job

Source: TypeAlias = "Job | Calibration | Model"


class Subject(NamedTuple):
    model: Model
    # A calibration's corrections and covariance.
    fitted: tuple[Floats, Floats] | None = None

    def first_order(self, backend: Backend) -> FirstOrder:
        """The result to validate. For a calibration it is the one that is printed."""
        model, fitted = self
        if fitted is None:
            return model.first_order(backend=backend)
        dof = np.full(len(model.names), np.inf)
        if (model._graph.input_distributions == Distribution.STUDENT_T).any():
            dof = model.first_order(backend=backend).dof
        return FirstOrder(model.names, model.unit, *fitted, dof)


def subject_of(source: Source, method: str | None, backend: Backend) -> Subject:
    check_backend(backend)
    if isinstance(source, Model):
        subject = Subject(source)
    else:
        from masscal.calibration import Calibration
        from masscal.calibration.solving import model_of, solve
        from masscal.job import Job

        if isinstance(source, Job):
            chosen = cast("Method", "gauss-markov" if method is None else method)
            fit = solve(source, chosen)
            return Subject(
                model_of(source, chosen, backend, fit), (fit.corrections_mg, fit.covariance_mg2)
            )
        if not isinstance(source, Calibration):
            raise InputError(
                "Monte Carlo needs a Job (from masscal.load), a Calibration or a Model, not "
                f"{type(source).__name__}"
            )
        subject = Subject(source.model, (source.corrections_mg, source.covariance_mg2))
    if method is not None and method != getattr(source, "method", None):
        raise InputError(f"method applies to a job; this {type(source).__name__} is already fixed")
    return subject
