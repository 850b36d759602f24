"""Clock times, day counts and time zones."""

import datetime as dt
import zoneinfo

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from masscal import InputError, calibrate
from masscal.io import from_tables, load

WEIGHTS = {
    "name": ["A", "B"],
    "nominal [g]": [100, 100],
    "role": ["reference", None],
    "correction [mg]": [0, None],
    "u correction [mg]": [0.01, None],
}
# B is 0.3 mg heavier, and the balance drifts by 0.03 mg from one reading to the next.
INDICATIONS = [0, 0.331, 0.359, 0.09, 0.121, 0.45, 0.48, 0.209]
MINUTES = [(10, 55), (10, 56), (10, 57), (10, 58), (10, 59), (11, 0), (11, 1), (11, 2)]
BERLIN = {"files": {"time_zone": "Europe/Berlin"}}


def job_at(cells, header="time", settings=None, **more):
    count = len(cells)
    readings = {
        "sequence": ["S1"] * count,
        "load": list("ABBAABBA"[:count]),
        "indication [mg]": INDICATIONS[:count],
        header: cells,
    }
    return from_tables(weights=WEIGHTS, readings=readings | more, settings=settings)


def seconds(*arguments, **more):
    return [reading.time_s for reading in job_at(*arguments, **more).readings]


@pytest.mark.parametrize("form", ["{}.{:02}", "{},{:02}", "{}{:02}", "{}{:02}00", float])
def test_clock_times_that_look_like_numbers(form):
    cells = [h + m / 100 if form is float else form.format(h, m) for h, m in MINUTES]
    job = job_at([round(cell, 2) for cell in cells] if form is float else cells)
    assert [reading.time_s for reading in job.readings] == list(range(0, 480, 60))
    (warning,) = job.warnings
    assert "row 6, column 'time': the times are read as clock times" in warning
    assert calibrate(job).corrections_mg[1] == pytest.approx(0.300, abs=5e-4)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("time [hh.mm]", "{}.{:02}"),
        ("time", "{}.{:02}.00"),
        ("time", "{}h{:02}"),
        ("time", "{}.{:02} Uhr"),
        ("time", "{}.{:02} am"),
        ("time", "04.05.2026 {}.{:02}"),
        ("time", "2026-05-04 {}.{:02}.00"),
    ],
)
def test_clock_times_without_a_colon_that_leave_no_doubt(header, form):
    job = job_at([form.format(h, m) for h, m in MINUTES], header)
    assert [reading.time_s for reading in job.readings] == list(range(0, 480, 60))
    assert job.warnings == ()


def test_three_dotted_groups_are_not_a_date():
    assert seconds(["10.10.30", "10.11.00", "10.11.30"]) == [0, 30, 60]


def test_a_date_column_shows_that_numbers_are_clock_times():
    days = ["2026-05-04", "2026-05-05"]
    assert seconds(["23.58", "0.01"], date=days) == [0, 180]
    assert seconds([0.984375, 0.015625], date=days) == [0, 2700]


@pytest.mark.parametrize(
    "cells",
    [
        [0, 0.5, 1, 1.5, 2, 2.5],
        [0, 20, 40, 100, 120, 140],
        [100, 150, 200, 250, 300],
        [0, 10.5, 20.25, 31.1, 40.55, 52.2],
        [1.1, 1.2, 1.3, 1.4, 1.5, 1.6],
    ],
)
def test_plain_numbers_stay_seconds(cells):
    job = job_at(cells)
    assert ([reading.time_s for reading in job.readings], job.warnings) == (cells, ())


def test_a_stated_unit_is_obeyed_with_a_warning():
    job = job_at([f"{h}.{m:02}" for h, m in MINUTES], "time [h]")
    assert job.readings[5].time_s == 11 * 3600
    assert "10.59 and 11.00 look like clock times" in job.warnings[0]


@pytest.mark.parametrize(
    "cells",
    [
        ["01:59:00+01:00", "03:00:30+02:00"],
        ["2026-03-29 01:59 CET", "2026-03-29 03:00:30 CEST"],
        ["29.03.2026 01:59:00 (UTC+1)", "29.03.2026 03:00:30 GMT+02:00"],
        ["2026-03-29T00:59:00Z", "2026-03-29T06:30:30+5:30"],
        ["2026-03-28T21:29:00−03:30", "2026-03-29T01:00:30+0000"],
        [
            dt.datetime(2026, 3, 29, *clock, tzinfo=zoneinfo.ZoneInfo("Europe/Berlin"))
            for clock in ((1, 59), (3, 0, 30))
        ],
    ],
)
def test_offsets_count(cells):
    assert seconds(cells) == [0, 90]


def test_offsets_count_beside_a_date_column():
    assert seconds(["01:59+01:00", "03:00+02:00"], date=["2026-03-29"] * 2) == [0, 60]


def test_a_stated_zone_gives_summer_time():
    assert seconds(["2026-03-29 01:59", "2026-03-29 03:00"], settings=BERLIN) == [0, 60]
    autumn = [f"2026-10-25 {clock}" for clock in ("02:58", "02:59", "02:00", "02:01", "03:00")]
    assert seconds(autumn, settings=BERLIN) == [0, 60, 120, 180, 3720]
    assert seconds(["01:59", "03:00"], settings=BERLIN | {"date": "2026-03-29"}) == [0, 60]


def test_times_that_the_calibration_judges_pass_unchanged():
    assert seconds(["2026-03-29 01:59", "2026-03-29 03:00"]) == [0, 3660]
    assert seconds(["09:00", "09:00", "09:01"]) == [0, 0, 60]


@pytest.mark.parametrize(
    ("cells", "settings", "message"),
    [
        (["10:00 CST", "10:01 CST"], None, "row 1.*'CST' is not known, or is the name of several"),
        (["10:00Z", "10:01"], None, "row 2.*but the first time is a clock time with a time zone"),
        (["2026-03-29 01:59", "2026-03-29 02:00"], BERLIN, "row 2.*does not exist"),
        (["10:00", "10:01"], {"files": {"time_zone": "Berlin"}}, "'Berlin' is not a time zone"),
    ],
)
def test_doubtful_zones_are_refused(cells, settings, message):
    with pytest.raises(InputError, match=message):
        job_at(cells, settings=settings)


def test_a_workbook_that_counts_from_1904(tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    day = dt.date(2024, 2, 13)
    count = (day - dt.date(1904, 1, 1)).days
    sheets = {
        "weights": [["name", "nominal [g]", "calibrated"], ["A", 1, count], ["B", 1, day]],
        "comparisons": [["plus", "minus", "difference [mg]"], ["B", "A", 0]],
        "settings": [["setting", "value"], ["date", count], ["certificate.issued", str(count)]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "job.xlsx")
    job = load(tmp_path / "job.xlsx")
    assert [weight.calibrated for weight in job.weights] == [day, day]
    assert job.settings.date == job.settings.certificate.issued == day
