"""Invented jobs with all that a certificate needs."""

import datetime as dt
from dataclasses import replace

from jobs import EXAMPLES, with_rows, with_settings
from lxml import html

import masscal
from masscal.job import (
    Balance,
    Capability,
    CertificateSettings,
    Comparison,
    Contact,
    Job,
    Settings,
    Weight,
)

SETTINGS = Settings(
    date=dt.date(2025, 3, 14),
    accuracy_class="F1",
    certificate=CertificateSettings(
        number="M-2025-017",
        responsible="Sample signatory",
        function="Head of the mass laboratory",
        received=dt.date(2025, 3, 3),
        issued=dt.date(2025, 3, 17),
        order="PO 4711",
        procedure="MP-02, edition 4",
        item_condition="Good, with slight traces of use.",
        traceability="The references are traceable to the SI through the national standard.",
    ),
    laboratory=Contact(
        name="Sample Mass Laboratory",
        street="Sample Street 1",
        post_code="12345",
        city="Sampletown",
        country="DE",
        email="mass@example.org",
        phone="+49 000 0000",
    ),
    customer=Contact(name="Sample Customer Ltd", street="2 Sample Road", city="Town", country="GB"),
)


def one_weight(difference_mg=0.8342, **settings):
    """A kilogram against a reference of the same density, so that buoyancy cancels.

    Its correction is 0.4 mg + `difference_mg`, and u is the root of 0.3² + 0.101² mg² = 0.3165 mg.
    """
    body = {"density_kg_m3": 8000.0}
    marks = {"serial_number": "R-1", "certificate": "NMI 0815", "calibrated": dt.date(2024, 6, 1)}
    weights = (
        Weight("Standard", 1e6, "reference", 0.4, 0.3, **body, **marks),
        Weight("1 kg", 1e6, serial_number="B-77", manufacturer="Maker", material="Steel", **body),
    )
    air = {"temperature_c": 20.25, "pressure_pa": 100_120.0, "humidity_percent": 45.0}
    comparison = Comparison(("1 kg",), ("Standard",), difference_mg, 0.101, **air)
    job = Job(weights, (comparison,), balances=(Balance("Comparator 1"),), settings=SETTINGS)
    return with_settings(job, "certificate", **settings)


def as_found(difference_mg=-6.5):
    return with_settings(one_weight(difference_mg), date=dt.date(2025, 3, 4))


def whole_set(**settings):
    job = masscal.load(EXAMPLES / "whole-set")
    keys = ("date", "certificate", "laboratory", "customer")
    job = with_settings(job, **{key: getattr(SETTINGS, key) for key in keys})
    job = with_rows(job, "weights", manufacturer="Maker", material="Stainless steel")
    weights = (
        replace(weight, serial_number=f"S-{at:03}", certificate="NMI 0815" * (at == 0) or None)
        for at, weight in enumerate(job.weights)
    )
    return with_settings(replace(job, weights=tuple(weights)), "certificate", **settings)


def with_capability(job, expanded_u_mg):
    """The same least U from 1 mg to 1 kg."""
    return replace(job, capabilities=tuple(Capability(mg, expanded_u_mg) for mg in (1.0, 1e6)))


def tables(written):
    """The rows of each table of a page, by its caption, as dicts by the columns' headings."""

    def texts(row):
        return [" ".join(cell.text_content().split()) for cell in row]

    found = {}
    for table in html.parse(written.path).iter("table"):
        *caption, headings = map(texts, table.find("thead"))
        rows = [dict(zip(headings, texts(row), strict=True)) for row in table.find("tbody")]
        found[caption[0][0] if caption else ""] = rows
    return found
