"""What a run draws, and the first-order result that it validates."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.graph import Distribution
from masscal.model.model import Backend, FirstOrder, Model
from masscal.sampling.engine import USUAL_COVERAGE


class Subject(NamedTuple):
    """A model, and for a calibration what it states of the model's outputs."""

    model: Model
    # The corrections and their covariance.
    fitted: tuple[Floats, Floats] | None = None
    # That of the job, if there is one.
    coverage: float = USUAL_COVERAGE
    # The degrees of freedom of the stated coverage factors. None takes those of the t inputs.
    dof: Floats | None = None
    # Whether the job asks for normal draws of all inputs that it does not make t by name.
    finite_dof_is_normal: bool = False
    # Given the fingerprint of an earlier run that is of another model: a sentence on why, or "".
    explain: Callable[[str], str] | None = None

    def first_order(self, backend: Backend) -> FirstOrder:
        """The result to validate. For a calibration it is the one that is printed."""
        model, fitted, dof = self.model, self.fitted, self.dof
        if fitted is None:
            return model.first_order(backend=backend)
        if dof is None:
            dof = np.array([np.inf] * len(model.names))
            if Distribution.STUDENT_T in model._graph.input_distributions.tolist():
                dof = model.first_order(backend=backend).dof
        return FirstOrder(model.names, model.unit, *fitted, dof)
