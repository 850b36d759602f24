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
from masscal.job.paths import without_folders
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
LEAST_COVERAGE = 0.683
WHERE_TO_ADD = (
    "Add them to job.toml (laboratory.name is the key name under [laboratory]) or to the "
    "workbook's sheet 'settings'."
)
_VOCABULARIES = {
    "basic": ("General terms", "https://ptb.de/dcc"),
    "mass": ("Terms of mass, DKD-E 7-2", "https://doi.org/10.7795/550.20240119B"),
    "masscal": ("Terms of masscal, in docs/certificates.md of its manual", "urn:masscal:dcc:1"),
}
# The settings that are statements of the laboratory, with the refType and the name of each.
_OWN_WORDS = {
    "accepted": ("acceptance", "Why the result was accepted"),
    "accreditation": ("accreditation", "Accreditation"),
    "site": ("site", "Place of calibration"),
    "item_condition": ("itemCondition", "Condition on receipt"),
    "work_done": ("workDone", "Work done"),
    "procedure": ("procedure", "Procedure"),
    "deviations": ("deviations", "Deviations from the method"),
    "traceability": ("traceability", "Traceability"),
    "remark": ("remark", "Remark"),
}


def missing_settings(job: Job) -> list[str]:
    """Those without which no certificate is valid."""
    return [key for key in _NEEDED if not str(attrgetter(key)(job.settings) or "").strip()]


def require_settings(job: Job) -> None:
    """Refuse a job that lacks what a DCC must state. Nothing is made up for it."""
    if missing := missing_settings(job):
        raise InputError(
            f"{place(job, 'settings')}: a certificate needs the settings {', '.join(missing)}. "
            f"{WHERE_TO_ADD}"
        )
    if job.settings.coverage < LEAST_COVERAGE:
        raise InputError(
            f"{place(job, 'settings')}: a DCC cannot state a coverage factor below 1, so set "
            f"coverage to {LEAST_COVERAGE} or more."
        )


def check_particulars(job: Job) -> None:
    """Refuse a job whose certificate would state something impossible."""
    settings, where = job.settings, place(job, "settings")
    for party in ("laboratory", "customer"):
        if not re.fullmatch("([A-Z]{2})?", country := getattr(settings, party).country):
            raise InputError(
                f"{where}: {party}.country must be two capitals, such as DE, not {country!r}."
            )
    days = {
        "certificate.received": settings.certificate.received,
        "certificate.first_day": settings.certificate.first_day,
        "date": settings.date,
        "certificate.issued": settings.certificate.issued,
    }
    stated = {key: day for key, day in days.items() if day}
    if list(stated.values()) != sorted(stated.values()):
        order = ", ".join(f"{key} ({day})" for key, day in stated.items())
        raise InputError(f"{where}: these dates are not in order of time: {order}.")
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
    reached = optional("eMail", contact.email), optional("phone", contact.phone)
    return dcc(tag, given("name", contact.name), *reached, location)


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


def software(result: Calibration) -> Element:
    # PTB's rules want a letter and then only numbers, so "0.2.0rc1" becomes "v0.2.0".
    version = result.software["masscal"]
    release = re.sub(r"[^\d.].*", "", version).rstrip(".")
    whole = None if release == version else given("description", version)
    return dcc("software", given("name", "masscal"), dcc("release", f"v{release}"), whole)


def _core_data(job: Job, found: Job | None) -> Element:
    settings, certificate = job.settings, job.settings.certificate
    begun = (j.settings.certificate.first_day or j.settings.date for j in (job, found) if j)
    order = _identification("customer", certificate.order, "Order", "basic_orderNo")
    replaced = (
        dcc("typeOfChange", "substituted"),
        dcc("replacedUniqueIdentifier", certificate.replaces),
    )
    return dcc(
        "coreData",
        dcc("countryCodeISO3166_1", settings.laboratory.country),
        dcc("usedLangCodeISO639_1", "en"),
        dcc("mandatoryLangCodeISO639_1", "en"),
        dcc("uniqueIdentifier", certificate.number),
        dcc("identifications", order) if certificate.order else None,
        _day("receiptDate", certificate.received),
        _day("beginPerformanceDate", min(filter(None, begun))),
        _day("endPerformanceDate", settings.date),
        dcc("performanceLocation", certificate.location),
        _day("issueDate", certificate.issued),
        dcc("reportAmendedSubstituted", *replaced) if certificate.replaces else None,
    )


def _statement(ref_type: str, name: str, text: str, valid: Element | None = None) -> Element:
    return dcc(
        "statement", words("name", name), words("declaration", text), valid, refType=ref_type
    )


def _statements(result: Calibration, found: Calibration | None) -> Iterator[Element]:
    job, failed, shorten = result.job, result.failed_checks, without_folders(result.job)
    checks = (*result.checks, *(found.checks if found else ()))
    failures = sum(check.fails_result for check in checks)
    outcome = f"{failures} of {len(checks)} checks of this calibration failed."
    if not checks:
        yield _statement("masscal_checks", "Checks", "No check of this calibration could be made.")
    else:
        valid = dcc("valid", "false" if failures else "true")
        yield _statement("masscal_checks", "Checks", outcome, valid)
    for message in failed:
        yield _statement("masscal_failedCheck", "Failed check", shorten(message))
    for message in (warning for warning in result.warnings if warning not in failed):
        yield _statement("masscal_warning", "Warning", shorten(message))
    if found:
        for message in map(without_folders(found.job), found.failed_checks):
            yield _statement("masscal_warning", "Warning", f"As found, a check failed: {message}")
    if not statements.corrects_buoyancy(job):
        yield _statement("masscal_noBuoyancy", "Buoyancy", statements.buoyancy_statement(result))
    yield _statement("masscal_uncertainty", "Uncertainty", statements.uncertainty_statement(job))
    yield _statement("masscal_scope", "Scope", "The results relate only to the items calibrated.")
    for key, (term, name) in _OWN_WORDS.items():
        if text := getattr(job.settings.certificate, key).strip():
            parts = words("name", name), given("declaration", text)
            yield dcc("statement", *parts, refType=f"masscal_{term}")


def administrative_data(
    result: Calibration, found: Calibration | None, keys: Mapping[str, str]
) -> Element:
    """`keys` has the XML id of each of the customer's weights, by its name."""
    job, settings = result.job, result.job.settings
    jobs = (found.job, job) if found else (job,)
    items = {weight.name: (owner, weight) for owner in jobs for weight in owner.weights}
    vocabularies = (
        dcc("refTypeDefinition", words("name", name), dcc("namespace", prefix), dcc("link", link))
        for prefix, (name, link) in _VOCABULARIES.items()
    )
    role = optional("role", settings.certificate.function)
    person = dcc("person", given("name", settings.certificate.responsible))
    return dcc(
        "administrativeData",
        dcc("dccSoftware", software(result)),
        dcc("refTypeDefinitions", *vocabularies),
        _core_data(job, found.job if found else None),
        dcc(
            "items",
            given("name", settings.title) if settings.title else None,
            *(_item(*items[name], key) for name, key in keys.items()),
        ),
        dcc("calibrationLaboratory", _contact("contact", settings.laboratory)),
        dcc("respPersons", dcc("respPerson", person, role)),
        _contact("customer", settings.customer),
        dcc("statements", *_statements(result, found)),
    )
