"""The accuracy classes of OIML R 111-1 (2004). The table and the rules are the core's."""

from masscal._core import assess
from masscal.calibration.records import Conformity
from masscal.job import Job, Weight
from masscal.job.tables import AccuracyClass


def maximum_permissible_error_mg(nominal_mg: float, accuracy_class: AccuracyClass) -> float | None:
    """The MPE on verification, or None if the class has no weight of that nominal mass.

    >>> maximum_permissible_error_mg(1e6, "E2")
    1.6
    """
    return assess.maximum_permissible_error_mg(nominal_mg, str(accuracy_class))


def class_of(job: Job, weight: Weight) -> AccuracyClass | None:
    """The class that a document names for a weight, also where it could not be assessed.

    A weight with its own tolerance is not judged by a class, so it has none.
    """
    if weight.tolerance_mg:
        return None
    return weight.accuracy_class or (
        job.settings.accuracy_class if weight.role == "unknown" else None
    )


def outcome_of(verdict: Conformity) -> str:
    """Also for a result of release 0.1.0, which stores no outcome."""
    return verdict.outcome or ("pass" if verdict.conforms else "fail")
