"""Every spelling of a file gives the clean file's job, bit for bit, or a message."""

import csv
import datetime as dt
import io
import shutil
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from masscal import InputError
from masscal.io import from_tables, load

PAIR = [{"plus": "B", "minus": "A", "difference [mg]": 0}]
WEIGHTS = [{"name": "A", "nominal [g]": 1}, {"name": "B", "nominal [g]": 1}]


def is_number(cell):
    return cell.lstrip("-").replace(".", "").isdigit()


def write(rows, separator=",", **options):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator="\n", **options).writerows(rows)
    return stream.getvalue()


def numbers_as(change, separator=";"):
    return lambda rows: write(
        ([change(cell) if is_number(cell) else cell for cell in row] for row in rows), separator
    )


def headers_as(change):
    return lambda rows: write([[change(cell) for cell in rows[0]], *rows[1:]])


def typeset(number):
    whole, _, fraction = number.partition(".")
    groups = "\u2009".join(fraction[i : i + 3] for i in range(0, len(fraction), 3))
    return whole.replace("-", "−").replace("1000", "1\u202f000") + ("," + groups if groups else "")


def units_row(rows):
    parts = [cell.rstrip("]").partition(" [") for cell in rows[0]]
    return write([[part[0] for part in parts], [part[2] for part in parts], *rows[1:]])


def with_signs(rows):
    return write(rows).replace("m3", "m³")


SPELLINGS = {
    "semicolons": lambda rows: write(rows, ";"),
    "tabs": lambda rows: write(rows, "\t"),
    "stated separator": lambda rows: "sep=;\n" + write(rows, ";"),
    "all quoted": lambda rows: write(rows, quoting=csv.QUOTE_ALL),
    "decimal commas": numbers_as(lambda n: n.replace(".", ",")),
    "quoted decimal commas": numbers_as(lambda n: n.replace(".", ","), ","),
    "typeset": numbers_as(typeset),
    "exponents": numbers_as(lambda n: f"{Decimal(n):E}".replace(".", ",")),
    "crlf": lambda rows: write(rows).replace("\n", "\r\n"),
    "cr": lambda rows: write(rows).replace("\n", "\r"),
    "title": lambda rows: "Set 7; weights, 2024\n\n" + write(rows),
    "empty rows": lambda rows: write(rows).replace("\n", "\n,,\n\n"),
    "margins": lambda rows: write(["", *row, "", ""] for row in rows),
    "blanks": lambda rows: write([f" {cell}\u00a0" for cell in row] for row in rows),
    "reversed columns": lambda rows: write(row[::-1] for row in rows),
    "row numbers": lambda rows: write([n or "", *row] for n, row in enumerate(rows)),
    "own columns": lambda rows: write(
        [*row, *(("x, y", "z") if n else ("Comments", "#box"))] for n, row in enumerate(rows)
    ),
    "capitals": lambda rows: write(rows).upper(),
    "round brackets": headers_as(lambda h: h.replace("[", "(").replace("]", ")")),
    "quotients": headers_as(lambda h: h.replace("[", "/ ").replace("]", "")),
    "identifiers": headers_as(lambda h: h.translate(str.maketrans(" /", "__", "[]"))),
    "units row": units_row,
    **{
        encoding: lambda rows, encoding=encoding: with_signs(rows).encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850")
    },
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spelling_gives_the_clean_job(spelling, examples, tmp_path):
    for name in ("weights.csv", "comparisons.csv"):
        rows = list(csv.reader((examples / "kilogram" / name).read_text().splitlines()))
        content = SPELLINGS[spelling](rows)
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    shutil.copy(examples / "kilogram/job.toml", tmp_path)
    job, clean = load(tmp_path), load(examples / "kilogram")
    if spelling == "capitals":
        assert repr(job.weights).lower() == repr(clean.weights).lower()
        assert repr(job.comparisons).lower() == repr(clean.comparisons).lower()
    else:
        assert job == clean
    # In capitals, nothing tells a standard uncertainty from an expanded one.
    assert len(job.warnings) == (4 if spelling == "capitals" else 0)
    assert all("is read as a standard uncertainty" in text for text in job.warnings)


@pytest.mark.parametrize(
    ("header", "cell", "field", "expected"),
    [
        ("nominal [lb]", "500", "nominal_mg", 226796185.0),
        ("nominal [oz]", "16", "nominal_mg", 453592.37),
        ("nominal", "0,5 kg", "nominal_mg", 500000.0),
        ("nominal [g]", "1'000", "nominal_mg", 1e6),
        ("nominal [g]", "1.000.000", "nominal_mg", 1e9),
        ("correction [µg]", "4.35", "correction_mg", 0.00435),
        ("correction [μg]", "−1,5×10⁻³", "correction_mg", -1.5e-6),
        ("u(correction) (ug)", "15", "u_correction_mg", 0.015),
        ("volume [in^3]", "1", "volume_cm3", 16.387064),
        ("density [g cm⁻³]", "8.0066", "density_kg_m3", 8006.6),
        ("expansion [10⁻⁶/K]", "45", "expansion_per_k", 45e-6),
        ("expansion [1/°F]", "25e-6", "expansion_per_k", 45e-6),
        ("expansion / K", "4.5E-05", "expansion_per_k", 45e-6),
        ("drift [µg/day]", "1", "drift_mg_per_year", 0.36525),
        ("class", "m1-2", "accuracy_class", "M1-2"),
        ("dof", "∞", "dof", float("inf")),
        *(
            ("calibrated", cell, "calibrated", dt.date(2024, 2, 13))
            for cell in (
                *("2024-02-13", "2024/2/13", "13.02.2024", "13/02/24", "2/13/2024 0:00"),
                *("13-Feb-24", "February 13, 2024", "20240213", "45335", "2024-02-13T10:00:00Z"),
            )
        ),
    ],
)
def test_weight_cell(header, cell, field, expected):
    row = {"name": "A", header: cell} | ({} if "nominal" in header else {"nominal [g]": 1})
    assert getattr(from_tables(weights=[row], comparisons=PAIR).weights[0], field) == expected


@pytest.mark.parametrize(
    ("header", "cell", "field", "expected"),
    [
        ("temperature [K]", "293.25", "temperature_c", 20.1),
        ("temperature [°F]", "68.18", "temperature_c", 20.1),
        ("u temperature [°F]", "0.9", "u_temperature_k", 0.5),
        ("u temperature [mK]", "20", "u_temperature_k", 0.02),
        ("pressure [hPa]", "1013.25", "pressure_pa", 101325.0),
        ("pressure [Torr]", "760", "pressure_pa", 101325.0),
        ("pressure [mm Hg]", "1000", "pressure_pa", 133322.387415),
        ("humidity [%RH]", "45.5", "humidity_percent", 45.5),
        ("humidity [1]", "0.07", "humidity_percent", 7.0),
        ("CO₂ [µmol/mol]", "420", "co2_ppm", 420.0),
        ("air density [mg/cm³]", "1.1514", "air_density_kg_m3", 1.1514),
    ],
)
def test_climate_cell(header, cell, field, expected):
    job = from_tables(weights=WEIGHTS, comparisons=[PAIR[0] | {header: cell}])
    assert getattr(job.comparisons[0], field) == expected


@given(st.decimals(-1000, 1000, places=9), st.sampled_from(["kg", "g", "µg", "lb"]))
def test_conversion_rounds_once(value, unit):
    size = {"kg": 10**6, "g": 1000, "µg": Fraction(1, 1000), "lb": Fraction(45359237, 100)}[unit]
    rows = [{"plus": "B", "minus": "A", f"difference [{unit}]": str(value)}]
    job = from_tables(weights=WEIGHTS, comparisons=rows)
    assert job.comparisons[0].difference_mg == float(Fraction(value) * size)


def times(cells, **more):
    rows = {"sequence": ["s"] * 2, "load": ["A", "B"], "indication [mg]": [0, 0], "time": cells}
    return [
        reading.time_s for reading in from_tables(weights=WEIGHTS, readings=rows | more).readings
    ]


@pytest.mark.parametrize(
    "cells",
    [
        ["0", "90"],
        ["0 min", "1.5 min"],
        ["11:59:00", "12:00:30"],
        ["11:59 AM", "12:00:30 PM"],
        ["2024-02-13 23:59:00", "2024-02-14 00:00:30"],
        ["12/02/2024 23:59", "13/02/2024 00:00:30"],
        ["2024-03-31T01:59:00+01:00", "2024-03-31T03:00:30+02:00"],
        [45335.375, 45335.376041666664],
        [dt.time(9), dt.time(9, 1, 30)],
    ],
)
def test_times(cells):
    assert times(cells) == [0, 90]


def test_date_and_time_in_two_columns():
    assert times(["23:59", "00:00:30"], date=["2024-02-13", "2024-02-14"]) == [0, 90]


def test_times_of_two_forms_are_refused():
    with pytest.raises(InputError, match=r"row 2.*one form"):
        times(["09:00", "90"])


@pytest.fixture
def folder(tmp_path):
    def make(weights, difference="0", settings=""):
        (tmp_path / "weights.csv").write_bytes(
            weights if isinstance(weights, bytes) else weights.encode()
        )
        (tmp_path / "comparisons.csv").write_text(f"plus;minus;difference [mg]\nB;A;{difference}\n")
        (tmp_path / "job.toml").write_text(settings)
        return tmp_path

    return make


def test_ambiguous_number_takes_the_evidence_of_the_job(folder):
    weights = "name;nominal [mg]\nA;1,234\n"
    with pytest.raises(InputError, match=r"weights.csv, row 2, column 'nominal': '1,234' may mean"):
        load(folder(weights))
    assert load(folder(weights, "0,5")).weights[0].nominal_mg == 1.234
    grouped = load(folder(weights, "0.5"))
    assert grouped.weights[0].nominal_mg == 1234
    assert "'1,234' is read as 1234" in grouped.warnings[0]
    assert load(folder(weights, "0.5", '[files]\ndecimal="comma"')).weights[0].nominal_mg == 1.234
    with pytest.raises(InputError, match="may mean"):
        load(folder(weights + "B;1.5\nC;1,5\n", "0,5"))


def test_point_in_a_comma_separated_file_is_a_decimal_point(folder):
    assert load(folder("name,nominal [mg]\nA,1.234\n", "0,5")).weights[0].nominal_mg == 1.234


def test_ambiguous_date(folder):
    weights = "name,nominal [g],calibrated\nA,1,01/02/2024\n"
    with pytest.raises(InputError, match="day or the month first"):
        load(folder(weights))
    assert load(folder(weights + "B,1,02/13/2024")).weights[0].calibrated == dt.date(2024, 1, 2)
    stated = folder(weights, settings='files.date_order = "day-first"')
    assert load(stated).weights[0].calibrated == dt.date(2024, 2, 1)


def test_code_page_is_stated_or_warned_of(folder):
    weights = "name,nominal [g]\nГиря,1\n".encode("cp1251")
    assert "code page cp1252" in load(folder(weights)).warnings[0]
    job = load(folder(weights, settings='files.encoding = "cp1251"'))
    assert (job.weights[0].name, job.warnings) == ("Гиря", ())


def test_code_page_follows_the_other_files(folder):
    path = folder("name,nominal [g]\nzávaží č,1\n".encode("cp1250"))
    (path / "comparisons.csv").write_bytes("plus,minus,difference [mg]\nzávaží č,B,0".encode())
    job = load(path)
    assert (job.weights[0].name, job.warnings) == ("závaží č", ())


def test_names():
    names = ["200g*", "200mg•", "2.kg", "1,5", "Müller", "5\u00b5g", "1kg"]
    typed = "200g*+200mg• +\u00a02.kg + 1,5 + Mu\u0308ller\u200b + 5\u03bcg + 1KG"
    job = from_tables(
        weights={"name": names, "nominal [g]": [1] * 7}, comparisons=[PAIR[0] | {"plus": typed}]
    )
    assert job.comparisons[0].plus == tuple(names)


def test_file_names_in_any_case(examples, tmp_path):
    shutil.copy(examples / "kilogram/weights.csv", tmp_path / "Weights.CSV")
    shutil.copy(examples / "kilogram/comparisons.csv", tmp_path / "comparisons.csv.txt")
    shutil.copy(examples / "kilogram/job.toml", tmp_path / "JOB.toml")
    assert load(tmp_path) == load(examples / "kilogram")
