"""The administrative part of a certificate: who, what, when, and the statements."""

import datetime as dt
import re
from collections.abc import Iterator, Mapping
from operator import attrgetter

from masscal.calibration import Calibration, statements
from masscal.calibration.conformity import class_of
from masscal.dcc.elements import Element, dcc, given, optional, words
from masscal.errors import InputError
from masscal.job import Contact, Job, Weight
from masscal.job.climate import is_in_air
from masscal.job.places import place

OIML = "OIML R111-1:2004"
_NEEDED = (
    "laboratory.name",
    "laboratory.city",
    "laboratory.country",
    "customer.name",
    "customer.city",
    "certificate.number",
    "certificate.responsible",
    "date",
)
_VOCABULARIES = {
    "basic": ("General terms", "https://ptb.de/dcc"),
    "mass": ("Terms of mass, DKD-E 7-2", "https://doi.org/10.7795/550.20240119B"),
    "masscal": ("Terms of masscal, in docs/certificates.md of its manual", "urn:masscal:dcc:1"),
}


def check_particulars(job: Job) -> None:
    """Refuse a job that lacks what a certificate must state. Nothing is made up for it."""
    settings, where = job.settings, place(job, "settings")
    if missing := [key for key in _NEEDED if not str(attrgetter(key)(settings) or "").strip()]:
        raise InputError(
            f"{where}: a certificate needs the settings {', '.join(missing)}. Add them to "
            "job.toml (laboratory.name is the key name under [laboratory]) or to the workbook's "
            "sheet 'settings'."
        )
    for party in ("laboratory", "customer"):
        if not re.fullmatch("([A-Z]{2})?", country := getattr(settings, party).country):
            raise InputError(
                f"{where}: {party}.country must be two capitals, such as DE, not {country!r}."
            )
    days = {
        "certificate.first_day": settings.certificate.first_day,
        "date": settings.date,
        "certificate.issued": settings.certificate.issued,
    }
    stated = {key: day for key, day in days.items() if day}
    if list(stated.values()) != sorted(stated.values()):
        order = ", ".join(f"{key} ({day})" for key, day in stated.items())
        raise InputError(f"{where}: these dates are not in order of time: {order}.")
    if settings.coverage < 0.683:
        raise InputError(
            f"{where}: a certificate cannot state a coverage factor below 1, so set coverage to "
            "0.683 or more."
        )
    if not any(weight.role == "unknown" for weight in job.weights):
        raise InputError(
            f"{place(job, 'weights')}: no weight has the role 'unknown', so there is nothing to "
            "certify. References and check standards belong to the laboratory and get no result."
        )


def _contact(tag: str, contact: Contact) -> Element:
    location = dcc(
        "location",
        optional("street", contact.street),
        optional("postCode", contact.post_code),
        optional("city", contact.city),
        optional("countryCode", contact.country),
    )
    return dcc(tag, given("name", contact.name), optional("eMail", contact.email), location)


def _identification(issuer: str, value: str, name: str, ref_type: str) -> Element:
    parts = dcc("issuer", issuer), dcc("value", value), words("name", name)
    return dcc("identification", *parts, refType=ref_type)


def identity(weight: Weight) -> Iterator[Element]:
    """The manufacturer and the identifications, of an item or of a standard."""
    if weight.manufacturer:
        yield dcc("manufacturer", given("name", weight.manufacturer))
    marks = (
        ("calibrationLaboratory", weight.name, "Name in the calibration", "masscal_name"),
        ("other", weight.serial_number, "Serial number", "basic_serialNo"),
        ("other", weight.material, "Material", "masscal_material"),
        ("other", weight.certificate, "Earlier certificate", "masscal_certificate"),
    )
    yield dcc(
        "identifications",
        *(_identification(issuer, value, *rest) for issuer, value, *rest in marks if value),
    )


def _item(job: Job, weight: Weight, key: str) -> Element:
    stated = class_of(job, weight)
    grade = (
        dcc("equipmentClass", dcc("reference", OIML), dcc("classID", stated)) if stated else None
    )
    return dcc("item", given("name", weight.name), grade, *identity(weight), id=key)


def _day(tag: str, day: dt.date | None) -> Element | None:
    return optional(tag, day.isoformat() if day else None)


def _core_data(job: Job) -> Element:
    settings, certificate = job.settings, job.settings.certificate
    return dcc(
        "coreData",
        dcc("countryCodeISO3166_1", settings.laboratory.country),
        dcc("usedLangCodeISO639_1", "en"),
        dcc("mandatoryLangCodeISO639_1", "en"),
        dcc("uniqueIdentifier", certificate.number),
        _day("beginPerformanceDate", certificate.first_day or settings.date),
        _day("endPerformanceDate", settings.date),
        dcc("performanceLocation", certificate.location),
        _day("issueDate", certificate.issued),
    )


def _statement(ref_type: str, name: str, text: str, valid: Element | None = None) -> Element:
    return dcc(
        "statement", words("name", name), words("declaration", text), valid, refType=ref_type
    )


def _statements(result: Calibration) -> Iterator[Element]:
    job, failed = result.job, result.failed_checks
    outcome = f"{len(failed)} of {len(result.checks)} checks of this calibration failed."
    if not result.checks:
        yield _statement("masscal_checks", "Checks", "No check of this calibration could be made.")
    else:
        yield _statement("masscal_checks", "Checks", outcome, dcc("valid", str(not failed).lower()))
    for message in failed:
        yield _statement("masscal_failedCheck", "Failed check", message)
    for message in (warning for warning in result.warnings if warning not in failed):
        yield _statement("masscal_warning", "Warning", message)
    if not is_in_air(job):
        yield _statement("masscal_noBuoyancy", "Buoyancy", statements.buoyancy_statement(result))
    yield _statement("masscal_uncertainty", "Uncertainty", statements.uncertainty_statement(job))
    yield _statement("masscal_scope", "Scope", "The results relate only to the items calibrated.")
    for key in ("traceability", "remark"):
        if text := getattr(job.settings.certificate, key):
            parts = words("name", key.capitalize()), given("declaration", text)
            yield dcc("statement", *parts, refType=f"masscal_{key}")


def administrative_data(result: Calibration, keys: Mapping[int, str]) -> Element:
    """`keys` has the XML id of each of the customer's weights, by its row."""
    job, settings = result.job, result.job.settings
    software = given("name", "masscal"), dcc("release", result.software["masscal"])
    vocabularies = (
        dcc("refTypeDefinition", words("name", name), dcc("namespace", prefix), dcc("link", link))
        for prefix, (name, link) in _VOCABULARIES.items()
    )
    person = dcc("person", given("name", settings.certificate.responsible))
    return dcc(
        "administrativeData",
        dcc("dccSoftware", dcc("software", *software)),
        dcc("refTypeDefinitions", *vocabularies),
        _core_data(job),
        dcc(
            "items",
            given("name", settings.title) if settings.title else None,
            *(_item(job, job.weights[row], key) for row, key in keys.items()),
        ),
        dcc("calibrationLaboratory", _contact("contact", settings.laboratory)),
        dcc("respPersons", dcc("respPerson", person)),
        _contact("customer", settings.customer),
        dcc("statements", *_statements(result)),
    )
