"""What ISO/IEC 17025, 7.8 asks of a certificate and a job does not state.

Without the contents of `missing_settings`, a document is marked as incomplete. The contents here
may be missing for a valid reason, so they only get a remark.
"""

from collections.abc import Iterator, Sequence

from masscal.calibration import Calibration
from masscal.job import Job
from masscal.job.climate import climate_ranges
from masscal.job.exclusions import used_weights

_NAMES_SHOWN = 5


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_SHOWN} more" if len(names) > _NAMES_SHOWN else ""
    return ", ".join(f"'{name}'" for name in names[:_NAMES_SHOWN]) + more


def _of_weighings(job: Job, which: str) -> Iterator[str]:
    if which and not job.settings.date:
        yield f"the date of the weighings{which}. Add the setting date to that job."
    if not climate_ranges(job):
        yield (
            f"the conditions of the weighings{which}. Add the temperature, pressure and humidity "
            "to the job's tables."
        )
    references = (weight for weight in used_weights(job) if weight.role == "reference")
    if names := [weight.name for weight in references if not weight.certificate]:
        yield (
            f"the certificate of each reference{which}. Fill in the column 'certificate' of the "
            f"table weights for {_some(names)}."
        )


def missing_contents(result: Calibration, found: Calibration | None) -> Iterator[str]:
    """Each names a content and says how to add it."""
    job, stated = result.job, result.job.settings.certificate
    if not job.settings.laboratory.street:
        yield "the laboratory's full address. Add the setting laboratory.street."
    customer = job.settings.customer
    if not (customer.street or customer.email or customer.phone):
        yield "how to reach the customer. Add customer.street, customer.email or customer.phone."
    if stated.location != "laboratory" and not stated.site:
        yield "the address where the weighings were made. Add the setting certificate.site."
    if not stated.issued:
        yield "the date of issue. Add the setting certificate.issued, or write it in when you sign."
    if names := [w.name for w in job.weights if w.role == "unknown" and not w.serial_number]:
        yield (
            "an unambiguous identification of each weight. Fill in the column 'serial number' of "
            f"the table weights for {_some(names)}. The weights of a set may share its number."
        )
    if not stated.traceability:
        yield "a statement of traceability. Add the setting certificate.traceability."
    yield from _of_weighings(job, "")
    if found:
        yield from _of_weighings(found.job, " as found")
    elif stated.work_done:
        yield (
            "the results as found, although certificate.work_done says that the weights were "
            "changed. If you have them, name their job in the setting certificate.as_found."
        )
