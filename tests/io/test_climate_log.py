"""A logger's table, interpolated to the readings."""

import datetime as dt
import math
from dataclasses import replace

import numpy as np
import pytest

from masscal import InputError, air, calibrate, load
from masscal.job import ClimateRecord, Comparison
from masscal.job.climate import climate_ranges

WEIGHTS = """name,nominal [g],role,correction [mg],u correction [mg],volume [cm3],u volume [cm3]
A,1000,reference,0,0.02,119,0.002
B,1000,unknown,,,128,0.002
"""
INDICATIONS = [0, -9.998, -10.001, 0, 0.001, -10, -10.002, 0.001]
MINUTES = range(3, 19, 2)
HEADER = "time,temperature [°C],pressure [hPa],humidity [%]"
PRESSURES = {0: 1002, 10: 1001.4, 20: 1000.2}


def stamp(minute, form="%Y-%m-%d %H:%M:%S"):
    return (dt.datetime(2026, 5, 14, 10) + dt.timedelta(minutes=minute)).strftime(form)


def log_of(pressures=PRESSURES, header=HEADER, row="{t:%Y-%m-%d %H:%M:%S},20.1,{p},48"):
    times = {minute: dt.datetime.fromisoformat(stamp(minute)) for minute in pressures}
    return "\n".join([header, *(row.format(t=times[m], p=p) for m, p in pressures.items())]) + "\n"


@pytest.fixture
def job(tmp_path):
    def make(log=None, form="%Y-%m-%d %H:%M:%S", settings=""):
        rows = zip("ABBAABBA", INDICATIONS, MINUTES, strict=True)
        readings = "".join(f"S1,{name},{x},{stamp(m, form)}\n" for name, x, m in rows)
        (tmp_path / "weights.csv").write_text(WEIGHTS)
        (tmp_path / "readings.csv").write_text("sequence,load,indication [mg],time\n" + readings)
        (tmp_path / "climate.csv").write_text(log or log_of(), "utf-8")
        (tmp_path / "job.toml").write_text(settings + "\n[air]\nu_pressure_pa = 5\n")
        return load(tmp_path)

    return make


def typed_in(job, pressures=PRESSURES, temperature=20.1):
    """The same job with the air in each reading, interpolated by numpy."""
    values = np.interp(MINUTES, list(pressures), list(pressures.values())) * 100
    rows = (
        replace(row, temperature_c=temperature, pressure_pa=value, humidity_percent=48.0)
        for row, value in zip(job.readings, values, strict=True)
    )
    return calibrate(replace(job, readings=tuple(rows), climate=()))


def of_the_log(result):
    return [text for text in result.warnings if "climate" in text or "log" in text.split()]


def test_the_log_is_interpolated_to_each_reading(job):
    result = calibrate(job())
    assert result.corrections_mg[1] == pytest.approx(0.663, abs=5e-4)
    assert result.corrections_mg[1] == pytest.approx(typed_in(job()).corrections_mg[1], abs=1e-10)
    assert of_the_log(result) == []
    assert climate_ranges(result.job)["pressure_pa"] == pytest.approx((100056, 100182))
    in_numpy = calibrate(job(), backend="reference")
    assert in_numpy.covariance_mg2.tobytes() == result.covariance_mg2.tobytes()


def test_the_start_and_the_end_serve_and_their_change_is_an_uncertainty(job):
    ends = {0: 1002, 20: 1000.2}
    logged = job(log_of(ends))
    result, typed = calibrate(logged), typed_in(logged, ends)
    assert result.corrections_mg[1] == pytest.approx(typed.corrections_mg[1], abs=1e-10)
    assert of_the_log(result) == []
    u_pa = 180 * math.sqrt(np.mean([m * (20 - m) / (3 * 20**2) for m in MINUTES]))
    mg_per_pa = 9 * (air.air_density(20.1, 100111, 48) - air.air_density(20.1, 100110, 48))
    added = math.sqrt(result.u_mg[1] ** 2 - typed.u_mg[1] ** 2)
    assert added == pytest.approx(u_pa * mg_per_pa, rel=1e-3)


def test_weighings_between_the_same_records_share_that_error(job):
    def from_the_log(times):
        rows = tuple(Comparison(("B",), ("A",), -10.0, 0.01, time_s=time) for time in times)
        log = tuple(
            ClimateRecord(time, temperature_c=20.0, pressure_pa=pressure, humidity_percent=48.0)
            for time, pressure in ((0.0, 1e5), (600.0, 100060.0), (1200.0, 1e5))
        )
        result = calibrate(replace(job(), readings=(), comparisons=rows, climate=log))
        return math.sqrt(result["B"].budget_mg2["climate log"])

    assert from_the_log([300.0, 300.0]) == pytest.approx(from_the_log([300.0]))
    assert from_the_log([300.0, 900.0]) == pytest.approx(from_the_log([300.0]) / math.sqrt(2))


LOGGERS = {
    "a title, and columns of its own": log_of(
        header="Logger,TH-9\nStart time,2026-05-14\nInterval,10 min\n\n"
        "No.,Date Time,Temp (°C),Abs Pres (hPa),RH (%),Dew Point (°C),Battery (%),Max Temp (°C)",
        row="1,{t:%m/%d/%Y %I:%M:%S %p},20.1,{p},48,8.8,97,25",
    ),
    "German": log_of(
        header="Datum;Uhrzeit;Lufttemperatur [°C];Luftdruck [mbar];rel. Feuchte [%rF];Status",
        row="{t:%d.%m.%Y;%H.%M.%S};20.1;{p};48;ok",
    )
    .replace("20.1", "20,1")
    .replace("1001.4", "1001,4")
    .replace("1000.2", "1000,2"),
    "serial numbers in the headers": log_of(
        header='#,Date Time,"Temp, °C (S/N: 1)","Pres, hPa (S/N: 1)","RH, % (S/N: 1)",Stopped',
        row="1,{t},20.1,{p},48,",
    ),
    "full-width characters": log_of(header="Time,Temp（℃）,Pressure（hPa）,RH（％）").replace(
        "20.1", "２０.１"
    ),
    "units alone": log_of(header="Timestamp,°C,hPa,%rH"),
    "identifiers": log_of(header="datetime,temp_c,p_hpa,rh_percent"),
    "a row of units": log_of(header="Date,T,P,RH\nyyyy-mm-dd hh:mm:ss,°C,hPa,%"),
    "units in the cells": log_of(
        header="time,temperature,pressure,humidity", row="{t},20.1 °C,{p} hPa,48 %"
    ),
    "newest first": log_of(dict(reversed(PRESSURES.items()))),
    "clock times": log_of(row="{t:%H:%M},20.1,{p},48"),
    "dotted clock times": log_of(row="{t:%H.%M},20.1,{p},48"),
    "cells without a value": log_of().replace("1002,48\n", f"1002,48\n{stamp(5)},---,NaN,Error\n"),
}


@pytest.mark.parametrize("logger", LOGGERS)
def test_a_loggers_own_file(job, logger):
    result = calibrate(job(LOGGERS[logger]))
    assert of_the_log(result) == []
    assert result.corrections_mg[1] == calibrate(job()).corrections_mg[1]


def test_the_clocks_have_one_origin(job):
    expected = [-180, 420, 1020]
    in_utc = log_of(
        {m - 120: p for m, p in PRESSURES.items()}, HEADER.replace("time", "time [UTC]")
    )
    for one in (
        job(form="%H:%M"),
        job(log_of({-1440: 990} | PRESSURES), "%H:%M", "date = 2026-05-14"),
        job(in_utc, settings='files.time_zone = "Europe/Berlin"'),
        job(in_utc, "%Y-%m-%dT%H:%M:%S+02:00"),
    ):
        assert one.readings[0].time_s == 0
        assert [record.time_s for record in one.climate][-3:] == expected
    with pytest.raises(InputError, match=r"readings.csv, row 2.*no time zone, but those of"):
        job(in_utc)
    with pytest.raises(InputError, match=r"readings.csv, row 2.*on which day"):
        job(log_of({-1440: 990} | PRESSURES), "%H:%M")
    with pytest.raises(InputError, match=r"readings.csv, row 2.*plain numbers"):
        job(form="%M")


@pytest.mark.parametrize(
    ("pressures", "message"),
    [
        (
            {0: 1002, 10: 1001.4},
            "readings.csv, row 6: this row is outside the climate log: its time is 1 min after",
        ),
        (
            {63: 1002, 70: 1001.4},
            "row 2: this row is outside the climate log: its time is 60 min before",
        ),
        ({-100: 1002, 200: 1001}, "readings.csv, row 2: this row falls in a gap of 5 h"),
        ({-2: 1002, -1: 1002, 0: 1002, 45: 1001}, "falls in a gap of 45 min"),
        (
            {0: 1002, 10: 1020, 20: 1002, 30: 1002},
            "climate.csv, row 3: the pressure of 102000 Pa is far from",
        ),
    ],
)
def test_a_log_that_does_not_cover_the_readings(job, pressures, message):
    logged = job(log_of(pressures))
    result = calibrate(logged)
    assert any(message in text for text in result.warnings)
    expected = typed_in(logged, pressures).corrections_mg[1]
    assert result.corrections_mg[1] == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("cells", ["20.1,,0", "-999.9,,48", "20.1,0,48", "0,,48"])
def test_a_dropout_is_passed_over_and_named(job, cells):
    result = calibrate(job(log_of().replace("1002,48\n", f"1002,48\n{stamp(5)},{cells}\n")))
    (warning,) = of_the_log(result)
    assert "climate.csv, row 3: the " in warning
    assert "dropout" in warning
    assert result.corrections_mg[1] == calibrate(job()).corrections_mg[1]


def test_a_dropout_at_another_time_is_of_no_concern(job):
    log = log_of() + f"{stamp(30)},20.1,1000,48\n{stamp(40)},-999,0,0\n{stamp(50)},20.1,1000,48\n"
    assert of_the_log(calibrate(job(log))) == []


def test_a_clock_that_steps_back(job):
    log = log_of() + f"{stamp(5)},20.1,1001,48\n{stamp(15)},20.1,1001,48\n"
    assert (
        "climate.csv, row 5: the log's clock steps back by 15 min"
        in of_the_log(calibrate(job(log)))[0]
    )


def test_what_a_reading_states_comes_first(job):
    rows = list(job().readings)
    rows[0] = replace(rows[0], temperature_c=22.0)
    result = calibrate(replace(job(), readings=tuple(rows)))
    expected = typed_in(job(), temperature=22.0)
    assert result.corrections_mg[1] == pytest.approx(expected.corrections_mg[1], abs=1e-10)
    whole = calibrate(replace(expected.job, climate=job().climate))
    assert whole.covariance_mg2.tobytes() == expected.covariance_mg2.tobytes()
    assert "climate.csv: this table is not used" in of_the_log(whole)[0]


def test_readings_without_a_time_take_the_mean(job):
    untimed = replace(job(), readings=tuple(replace(row, time_s=None) for row in job().readings))
    result = calibrate(untimed)
    expected = typed_in(untimed, {0: np.mean(list(PRESSURES.values()))})
    assert result.corrections_mg[1] == pytest.approx(expected.corrections_mg[1], abs=1e-10)
    assert "states no time" in of_the_log(result)[0]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("time,T1 [°C],pressure [hPa],T2 [°C]", "both 'T1 .*' and 'T2 .*' may be the temperature"),
        ("time,T [°C],Sea level pressure [hPa],RH [%]", "climate.csv: .*the pressure is missing"),
        ("time,T [°C],pressure [hPa],Excluded", "cannot be excluded by a column"),
        ("time,T [°C],pressure [bar],RH [%]", "climate.csv, row 2: no pressure .* is possible"),
    ],
)
def test_a_log_that_cannot_be_used(job, header, message):
    with pytest.raises(InputError, match=message):
        calibrate(job(log_of(header=header)))


def test_an_unreadable_log_does_not_stop_a_job_that_states_its_own_air(job, tmp_path):
    job()
    (tmp_path / "readings.csv").write_text(
        "sequence,load,indication [mg],air density [kg/m3]\ns,A,0,1.2\n"
    )
    (tmp_path / "climate.csv").write_text("Notes on the weather\n")
    loaded = load(tmp_path)
    assert loaded.climate == ()
    assert "was not read" in loaded.warnings[0]
