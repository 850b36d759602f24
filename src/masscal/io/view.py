"""A job's inputs as blocks of a view. The tables follow the job's declaration."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from operator import attrgetter

from masscal.io.columns import columns_of, job_tables
from masscal.io.settings import declared_settings
from masscal.job import Contact, Job
from masscal.job.climate import CLIMATE, climate_ranges
from masscal.view import Block, Columns, Facts, Table, Text
from masscal.view.cells import Cell, Number, nominal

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


def _cell(value: object) -> Cell:
    return Number(value, _text) if isinstance(value, int | float) else _text(value)


def _input_tables(name: str, rows: Sequence[object]) -> Iterator[Table]:
    """The columns that any row fills in. The text comes first, and labels each part of a table."""
    labels: dict[str, list[Cell]] = {}
    marks: dict[str, list[Cell]] = {}
    others: dict[str, list[Cell]] = {}
    for column in columns_of(job_tables()[name]):
        if (values := column.stated_in(rows)) is None:
            continue
        if column.field == "nominal_mg":
            others["nominal"] = list(map(nominal, values))
        else:
            texts = marks if name == "weights" and not column.required else labels
            group = texts if column.kind in (str, tuple) else others
            group[column.title.replace("m3", "m³")] = list(map(_cell, values))
    if marks:
        yield Table("Identification", labels | marks, keep="first")
    table = Table(name.capitalize(), labels | others, keep="first")
    yield from table.split(len(labels), _NUMBERS_ACROSS)


def inputs(job: Job) -> Iterator[Block]:
    for name in job_tables():
        if name != "readings" and getattr(job, name):
            yield from _input_tables(name, getattr(job, name))
    if job.readings:
        yield Text(f"The {len(job.readings)} readings are in the job's files and the JSON result.")
    ranges = climate_ranges(job)
    columns: Columns = {
        "quantity": ["{} [{}]".format(*CLIMATE[field]) for field in ranges],
        "least": [_cell(least) for least, _ in ranges.values()],
        "greatest": [_cell(greatest) for _, greatest in ranges.values()],
    }
    yield Table("The air during the weighings", columns)


def settings_text(job: Job) -> Text:
    """Every setting that could have moved a number, whether it was stated or is the default."""
    unused = ["title", "certificate", "laboratory", "customer", *["readings"] * (not job.readings)]
    values = {key: attrgetter(key)(job.settings) for key in declared_settings()}
    used = [
        f"{key}\u00a0=\u00a0{_text(value)}"
        for key, value in values.items()
        if value is not None and key.partition(".")[0] not in unused
    ]
    return Text(f"Settings: {', '.join(used)}.")
