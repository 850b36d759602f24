"""A job's inputs as blocks of a page."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from operator import attrgetter

from masscal.io.columns import columns_of, job_tables
from masscal.io.settings import declared_settings
from masscal.job import Contact, Job
from masscal.report import statements
from masscal.report.calibration_text import nominal_text
from masscal.view.page import MOST_ROWS, Block, Facts, Table, Text, table_of

_NUMBERS_ACROSS = 7


def _address(contact: Contact) -> str:
    town = f"{contact.post_code} {contact.city}".strip()
    parts = contact.name, contact.street, town, contact.country, contact.email
    return ", ".join(filter(None, parts))


def particulars(job: Job) -> Facts:
    settings, certificate = job.settings, job.settings.certificate
    days = dict.fromkeys(str(day) for day in (certificate.first_day, settings.date) if day)
    elsewhere = {"customer": "at the customer's site", "other": "outside the laboratory"}
    return Facts(
        {
            "Number": certificate.number,
            "Laboratory": _address(settings.laboratory),
            "Customer": _address(settings.customer),
            "Weighed": f"{' to '.join(days)} {elsewhere.get(certificate.location, '')}".strip(),
            "Issued": str(certificate.issued or ""),
            "Responsible": certificate.responsible,
            "Traceability": certificate.traceability,
            "Remark": certificate.remark,
        }
    )


def _text(value: object) -> str:
    """An input is not rounded."""
    if isinstance(value, tuple):
        return " + ".join(value)
    if isinstance(value, float):
        number = Decimal(repr(float(value))).normalize()
        return f"{number:f}" if -9 < number.adjusted() < 16 else str(value)
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _input_tables(name: str, rows: Sequence[object]) -> Iterator[Table]:
    """One that is too wide for a page goes on in another, under the same labels."""
    shown = rows[:MOST_ROWS]
    labels: dict[str, list[str]] = {}
    others: dict[str, list[str]] = {}
    for column in columns_of(job_tables()[name]):
        values = [getattr(row, column.field) for row in shown]
        if column.field == "nominal_mg":
            others["nominal"] = list(map(nominal_text, values))
        elif any(value != column.default for value in values):
            is_label = column.kind in (str, tuple) and (column.required or name != "weights")
            title = column.title.replace("m3", "m³")
            (labels if is_label else others)[title] = list(map(_text, values))
    caption = name.capitalize()
    if len(shown) < len(rows):
        caption += f": the first {len(shown)} of {len(rows)}"
    if name == "weights":
        words = ("serial number", "manufacturer", "material", "certificate")
        if marks := {title: others.pop(title) for title in words if title in others}:
            yield table_of("Identification", labels | marks, left=len(labels | marks))
    titles = list(others)
    for start in range(0, len(titles) or 1, _NUMBERS_ACROSS):
        some = {title: others[title] for title in titles[start : start + _NUMBERS_ACROSS]}
        yield table_of(caption + ", continued" * bool(start), labels | some, left=len(labels))


def inputs(job: Job) -> Iterator[Block]:
    for name in job_tables():
        if name != "readings" and getattr(job, name):
            yield from _input_tables(name, getattr(job, name))
    if job.readings:
        yield Text(f"The {len(job.readings)} readings are in the job's files and the JSON result.")
    ranges = [
        (f"{statements.CLIMATE[field][0]} [{statements.CLIMATE[field][1]}]", *map(_text, ends))
        for field, ends in statements.climate_ranges(job).items()
    ]
    yield Table("The air during the weighings", ("quantity", "least", "greatest"), ranges)


def settings_text(job: Job) -> Text:
    """Every setting that could have moved a number, whether it was stated or is the default."""
    unused = (
        "title",
        "certificate.",
        "laboratory.",
        "customer.",
        *["readings."] * (not job.readings),
    )
    values = {key: attrgetter(key)(job.settings) for key in declared_settings()}
    used = [
        f"{key}\u00a0=\u00a0{_text(value)}"
        for key, value in values.items()
        if value is not None and not key.startswith(unused)
    ]
    return Text(f"Settings: {', '.join(used)}.")
