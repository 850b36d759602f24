"""Slips are named by their row, with the result that the job would have without them."""

import datetime as dt
import re
from dataclasses import replace

import numpy as np
import pytest
from jobs import (
    EXAMPLES,
    fault,
    from_design,
    lettered,
    sequence,
    warning_with,
    with_row,
    with_rows,
    with_settings,
)
from laboratory import DECADE
from slip_study import KINDS, SETTINGS, share_named, slips_in, sound_days

import masscal
from masscal.calibration import compare_methods
from masscal.job import Balance, Comparison

LEVELS = {"A": 0.0, "B": 0.25, "C": -0.4, "D": 0.7}


def readings_of(pattern, name="s", seed=0, zero=0.0, times=None, **columns):
    """Of a balance with d = 0.001 mg, s = 0.002 mg and a steady drift."""
    noise = np.random.default_rng(seed).normal(0, 0.002, len(pattern))
    values = zero + np.array([LEVELS[x] for x in pattern]) + noise + 0.001 * np.arange(len(pattern))
    return sequence(name, pattern, values.round(3), times, **columns)


def job_of(pattern, **options):
    return lettered(readings_of(pattern, **options), "".join(sorted(set(pattern))))


def typed(job, changes):
    for row, value in changes.items():
        job = with_row(job, "readings", row, indication_mg=value)
    return job


def slips_of(job):
    return slips_in(masscal.calibrate(job))


def rows_of(texts):
    return [int(re.match(r"\w+\[(\d+)\]", text)[1]) for text in texts]


def would_be(text):
    return float(re.search(r"would be (\S+) mg", text)[1])


@pytest.mark.parametrize(
    ("name", "place", "cause", "as_written", "right"),
    [
        ("grams-under-mg", "readings.csv, row 2", "grams are read as milligrams", 0.008, 8.152),
        ("summer-time", "readings.csv, row 7", "summer time", 0.283, 0.300),
        ("humidity-dropout", "readings.csv, row 7", "humidity of 0 %", 0.837, 0.675),
        ("typing-error", "readings.csv, row 8", "It is 0.212 mg", 0.132, 0.123),
        ("pasted-twice", "readings.csv, row 14", "'S1' and 'S2' have the same", 0.123, 0.123),
        ("drift-future", "weights.csv, row 2", "26 years after the job's date", -0.022, 0.030),
    ],
)
def test_a_slip_is_named_and_nothing_is_dropped(name, place, cause, as_written, right):
    result = masscal.calibrate(fault(name))
    (text,) = slips_in(result)
    assert f"{place}: " in text
    assert cause in text
    assert would_be(text) == pytest.approx(right, abs=5e-4)
    assert result["B"].correction_mg == pytest.approx(as_written, abs=5e-4)


@pytest.mark.parametrize("name", ["dotted-clock-times", "minute-stamps", "empty-first-column"])
def test_jobs_that_were_misread_or_refused(name):
    result = masscal.calibrate(fault(name))
    assert result["B"].correction_mg == pytest.approx(0.300, abs=5e-4)
    assert not slips_in(result)


def test_a_repeated_comparison_leaves_the_orthogonal_method_no_traditional_uncertainty():
    compared = compare_methods(fault("repeated-comparison"))
    assert set(compared.results) - set(compared.traditional_u_mg) == {"orthogonal"}
    assert len(compared.results) == 4
    assert "No traditional uncertainty for orthogonal" in str(compared)


def test_a_workbook_whose_formulas_were_never_calculated(shared):
    with pytest.raises(masscal.InputError, match=r"row 2, column 'difference': .*not been calc"):
        masscal.load(shared("faults/uncalculated-formula/job.xlsx"))


@pytest.mark.parametrize(
    "name", ["kilogram", "routine", "whole-set", "substitution", "substitution-m3003"]
)
def test_the_examples_have_no_slip(name):
    assert not slips_of(masscal.load(EXAMPLES / name))


def test_the_published_cases_have_no_slip(shared):
    folders = [path.parent for path in shared("cases").glob("*/comparisons.csv")]
    assert len(folders) >= 5
    assert [text for folder in folders for text in slips_of(masscal.load(folder))] == []


@pytest.mark.parametrize(
    "pattern", ["ABBA" * 4, "ABA" * 5, "AB" * 6 + "A", "ABCDA" * 4, "ABCD" * 4, "ABBA" * 30]
)
@pytest.mark.parametrize("zero", [0.0, 1e6])
def test_any_mistyped_reading_is_named(pattern, zero):
    job = job_of(pattern, zero=zero)
    assert not slips_of(job)
    for row in range(0, len(pattern), len(pattern) // 20 + 1):
        texts = slips_of(typed(job, {row: job.readings[row].indication_mg + 0.09}))
        assert row in rows_of(texts)
        assert len(texts) == 1


@pytest.mark.parametrize(
    ("value", "hint"),
    [(-0.255, "sign"), (255.0, "decimal point"), (0.0255, "decimal point"), (0.005, "load A")],
)
def test_the_likely_cause_is_given(value, hint):
    (text,) = slips_of(typed(job_of("ABBA" * 4), {5: value}))
    assert text.startswith("readings[5]: ")
    assert hint in text
    assert would_be(text) == pytest.approx(0.25, abs=0.003)


def test_a_whole_load_without_its_decimal_point():
    job = job_of("ABBA" * 4, zero=1e6)
    (text,) = slips_of(typed(job, {6: 1e6 * job.readings[6].indication_mg}))
    assert text.startswith("readings[6]: ")
    assert would_be(text) == pytest.approx(0.25, abs=0.003)


def test_one_slip_does_not_hide_another():
    assert rows_of(slips_of(typed(job_of("ABBA" * 5), {2: 0.35, 13: 0.36}))) == [2, 13]


def test_a_single_cycle_names_both_readings_of_the_load():
    balance = Balance("b", 0.001, accepted_reading_deviation_mg=0.002)
    texts = slips_of(replace(typed(job_of("ABBA"), {2: 0.52}), balances=(balance,)))
    assert rows_of(texts) == [1, 2]
    assert would_be(texts[1]) == pytest.approx(0.25, abs=0.005)
    texts = slips_of(replace(typed(job_of("ABA"), {0: 0.0, 2: 0.2}), balances=(balance,)))
    assert rows_of(texts) == [2]
    assert would_be(texts[0]) == pytest.approx(0.25, abs=0.005)


def test_a_coarse_balance_may_flicker_but_not_jump():
    values = [0, 5, 5, 0] * 5
    job = lettered(sequence("s", "ABBA" * 5, values), balances=(Balance("b", 1.0),))
    assert not slips_of(typed(job, {5: 6.0}))
    assert not slips_of(typed(job, {5: 7.0}))
    assert rows_of(slips_of(typed(job, {5: 15.0}))) == [5]
    # Its other cycles are all alike, and must not be taken for copies.
    assert rows_of(slips_of(typed(job, {5: 5000.0}))) == [5]


@pytest.mark.parametrize(
    ("taken", "written", "row"),
    [
        ("ABBA" + "BAAB" + "ABBA", "ABBA" * 3, 4),
        ("ABA" * 3 + "BAB", "ABA" * 4, 9),
        ("ABBA" + "ABAB" + "ABBA" * 2, "ABBA" * 4, 6),
        ("ABCA" + "ACBA" + "ABCA" * 2, "ABCA" * 4, 5),
    ],
)
def test_swapped_loads(taken, written, row):
    values = [one.indication_mg for one in readings_of(taken)]
    (text,) = slips_of(lettered(sequence("s", written, values), "".join(sorted(set(written)))))
    assert text.startswith(f"readings[{row}]: ")
    assert "swapped" in text
    assert would_be(text) == pytest.approx(
        LEVELS[re.search(r"of '(\w)' would", text)[1]], abs=0.004
    )


def test_a_zero_that_jumps():
    job = job_of("ABBA" * 4)
    job = typed(job, {row: job.readings[row].indication_mg + 0.5 for row in range(12, 16)})
    (text,) = slips_of(job)
    assert text.startswith("readings[12]: the balance's zero jumps by 0.49")


def decade(seed=0, u=0.002, digits=4):
    truth = np.array([0.0, 0.31, -0.12, 0.07, 0.22, -0.05])
    noise = np.random.default_rng(seed).normal(0, 0.002, len(DECADE))
    differences = (np.array(DECADE) @ truth + noise).round(digits)
    return from_design([1e6, 5e5, 2e5, 2e5, 1e5, 1e5], DECADE, differences, u)


@pytest.mark.parametrize("estimated", [False, True])
@pytest.mark.parametrize(("factor", "hint"), [(-1, "swapped"), (10, "decimal point"), (1.5, "")])
def test_a_slip_in_a_difference(factor, hint, estimated):
    job = with_settings(decade(), "model", variance_factor="estimated" if estimated else "known")
    assert not slips_of(job)
    for row in (2, 6, 9):
        written = job.comparisons[row].difference_mg * factor
        texts = slips_of(with_row(job, "comparisons", row, difference_mg=written))
        # The design cannot tell the rows 2 and 3 apart, so only a plain cause can.
        assert rows_of(texts) == ([2, 3] if row == 2 and not hint else [row])
        assert hint in texts[0]


def test_swapped_loads_are_told_apart_within_one_loop():
    design = [(-1, 1, 0), (-1, 0, 1), (0, -1, 1)]
    (text,) = slips_of(from_design([1e5] * 3, design, [0.11, 0.31, -0.2], 0.003))
    assert text.startswith("comparisons[2]: ")
    texts = slips_of(from_design([1e5] * 3, design, [0.11, 0.31, 0.29], 0.003))
    assert rows_of(texts) == [0, 1, 2]


def test_rows_that_were_pasted_twice():
    readings = readings_of("ABBA" * 3)
    for copy, row in ((readings, 12), (readings[4:], 12)):
        (text,) = slips_of(lettered(readings + copy))
        assert text.startswith(f"readings[{row}]: ")
        assert "pasted twice" in text
    other = [
        replace(one, sequence="t", load=("C",) if one.load == ("B",) else one.load)
        for one in readings
    ]
    (text,) = slips_of(lettered((*readings, *other), "ABC"))
    assert "although their loads differ" in text
    job = decade()
    (text,) = slips_of(replace(job, comparisons=job.comparisons * 2))
    assert text.startswith("comparisons[10]: this row repeats")
    (text,) = slips_of(replace(job, comparisons=(*job.comparisons, job.comparisons[3])))
    assert text.startswith("comparisons[10]: this row repeats")


@pytest.mark.parametrize(("pattern", "copied"), [("ABBA", 4), ("ABBA" * 3, 8)])
def test_a_short_copy_and_a_copy_of_the_first_cycles(pattern, copied):
    readings = readings_of(pattern, seed=3)
    copy = tuple(replace(one, sequence="t") for one in readings[:copied])
    (text,) = slips_of(lettered(readings + copy))
    assert text.startswith(f"readings[{len(pattern)}]: the sequences 's' and 't' ")


def test_the_clock_gives_away_a_copy_of_coarse_readings():
    def twice(times):
        both = (sequence(name, "ABBA" * 2, [0, 5, 5, 0] * 2, times) for name in "st")
        return lettered(sum(both, ()), balances=(Balance("b", 1.0),))

    (text,) = slips_of(twice([0, 31, 58, 92, 121, 155, 183, 210]))
    assert "the same readings at the same times" in text
    # These times may begin anew with each sequence.
    assert not slips_of(twice(range(0, 240, 30)))
    with pytest.raises(masscal.InputError, match=r"readings\[8\]: .*pasted twice"):
        masscal.calibrate(with_rows(twice(range(0, 240, 30)), "readings", sequence="s"))


def test_rounded_rows_may_be_equal_by_chance():
    twice = sequence("s", "ABBA" * 2, [0, 5, 5, 0] * 2) + sequence(
        "t", "ABBA" * 2, [0, 5, 5, 0] * 2
    )
    assert not slips_of(lettered(twice, balances=(Balance("b", 1.0),)))
    assert not slips_of(from_design([1e5] * 2, [(-1, 1)] * 4, [0.12, 0.12, 0.13, 0.12], 0.01))


def test_a_chi_squared_that_is_far_too_small():
    result = masscal.calibrate(decade(u=0.1))
    assert result.passed
    assert warning_with(result, "Chi-squared is far too small")
    assert not slips_of(decade(u=0.004))
    # Coarse differences close their loops exactly, and that is no sign of anything.
    assert not slips_of(decade(u=0.004, digits=2))


@pytest.mark.parametrize(
    ("factor", "zero", "balance"),
    [
        (1e-3, 1e6, None),
        (1e-6, 1e6, None),
        (1e3, 1e6, None),
        (1e-3, 0.0, None),
        (1e-3, 0.0, Balance("b", 0.001)),
        (1e3, 0.0, Balance("b", 0.001)),
        (1e3, 0.0, Balance("b", accepted_reading_deviation_mg=0.002)),
    ],
)
def test_indications_in_a_wrong_unit(factor, zero, balance):
    job = replace(job_of("ABBA" * 3, zero=zero), balances=(balance,) if balance else ())
    assert not slips_of(job)
    wrong = {row: one.indication_mg * factor for row, one in enumerate(job.readings)}
    (text,) = slips_of(typed(job, wrong))
    assert would_be(text) == pytest.approx(0.25, abs=0.003)


@pytest.mark.parametrize("u", [0.002, 2e-6])
def test_differences_in_grams(u):
    job = decade(u=u * 10 if u > 1e-3 else u)
    rows = tuple(replace(row, difference_mg=row.difference_mg / 1000) for row in job.comparisons)
    (text,) = slips_of(replace(job, comparisons=rows))
    assert "grams that are read as milligrams" in text


@pytest.mark.parametrize(
    ("nominal_mg", "u_mg", "scale", "factor"),
    [(1e6, 0.25, 100, 1e-3), (2e7, 0.0, 1e4, 1e-3), (1e6, 0.01, 1, 1e3)],
)
def test_the_weights_contradict_the_unit_of_tared_indications(nominal_mg, u_mg, scale, factor):
    job = with_rows(job_of("ABBA" * 3), "weights", nominal_mg=nominal_mg)
    job = with_row(job, "weights", 0, u_correction_mg=u_mg)

    def scaled(by):
        return typed(job, {row: by * one.indication_mg for row, one in enumerate(job.readings)})

    assert not slips_of(scaled(scale))
    (text,) = slips_of(scaled(scale * factor))
    assert would_be(text) == pytest.approx(0.25 * scale, rel=0.02)


def test_a_wrong_unit_is_not_hidden_by_the_odd_readings_that_it_causes():
    assert share_named("milligrams_as_grams", SETTINGS["Decade, ABBA × 1"], 3) == 1


def test_a_fine_balance_may_serve_a_coarse_reference():
    assert not slips_of(with_row(job_of("ABBA" * 3), "weights", 0, u_correction_mg=0.8))
    for difference, count in ((8.15, 0), (0.00815, 1)):
        job = from_design([1e6] * 2, [(-1, 1)], [difference], 1e-4, {0: (0.0, 0.08)})
        assert len(slips_of(job)) == count


AIR = {"temperature_c": 20.1, "pressure_pa": 100240.0, "humidity_percent": 48.0}


def in_air(job):
    weights = tuple(replace(w, volume_cm3=119.0 + 9 * at) for at, w in enumerate(job.weights))
    return replace(job, weights=weights)


@pytest.mark.parametrize(
    "value",
    [
        {"temperature_c": 0.0},
        {"temperature_c": 85.0},
        {"temperature_c": 21.0},
        {"pressure_pa": 10024.0},
        {"pressure_pa": 100420.0},
        {"humidity_percent": 4.8},
        {"humidity_percent": 100.0},
    ],
    ids=str,
)
@pytest.mark.parametrize("rows", [[0], [6], [4, 5, 6]], ids=str)
def test_odd_air_in_a_sequence(value, rows):
    job = in_air(job_of("ABBA" * 3, **AIR))
    right = masscal.calibrate(job)["B"].correction_mg
    for row in rows:
        job = with_row(job, "readings", row, **value)
    (text,) = slips_of(job)
    assert text.startswith(f"readings[{rows[0]}]: ")
    assert would_be(text) == pytest.approx(right, abs=1e-4)


def test_air_at_the_start_and_the_end_that_disagrees():
    job = with_row(
        with_row(in_air(job_of("ABBA" * 3)), "readings", 0, **AIR), "readings", 11, **AIR
    )
    assert not slips_of(job)
    assert rows_of(slips_of(with_row(job, "readings", 11, pressure_pa=102040.0))) == [11]


def test_a_humidity_of_0_throughout_is_named_if_it_matters():
    job = with_rows(fault("humidity-dropout"), "readings", humidity_percent=0.0)
    (text,) = slips_of(job)
    assert "no row has another value" in text
    assert not slips_of(with_rows(job, "weights", volume_cm3=125.0))


def test_odd_air_among_comparisons():
    rows = [Comparison(("B",), ("A",), -10 + 0.001 * at, 0.002, **AIR) for at in range(4)]
    job = in_air(replace(lettered(()), comparisons=tuple(rows)))
    for value in ({"humidity_percent": 0.0}, {"pressure_pa": 102040.0}, {"temperature_c": 2.01}):
        assert warning_with(
            masscal.calibrate(with_row(job, "comparisons", 2, **value)), "a dropout"
        ).startswith("comparisons[2]: ")
    # Two days with different weather.
    for row in (2, 3):
        job = with_row(job, "comparisons", row, pressure_pa=98000.0)
    assert not warning_with(masscal.calibrate(job), "dropout")


def drifting(times, stamps, pattern):
    """With a drift of 0.03 mg a minute."""
    noise = np.random.default_rng(1).normal(0, 0.001, len(pattern))
    values = np.array([LEVELS[x] for x in pattern]) + 0.0005 * np.asarray(times) + noise
    return lettered(sequence("s", pattern, values.round(3), stamps), "".join(sorted(set(pattern))))


@pytest.mark.parametrize("pattern", ["ABBA" * 3, "ABA" * 4, "ABCA" * 3, "AB" * 6])
@pytest.mark.parametrize("jump", [600, 3600, 43200])
def test_a_clock_that_jumps_is_told_from_a_pause(pattern, jump):
    steady = 60.0 * np.arange(12)
    stamps = steady + jump * (np.arange(12) >= 5)
    (text,) = slips_of(drifting(steady, stamps, pattern))
    assert text.startswith("readings[5]: the clock seems to jump")
    assert not slips_of(drifting(stamps, stamps, pattern))


def test_a_clock_that_goes_back_is_refused_with_the_cause():
    steady = 60.0 * np.arange(8)
    with pytest.raises(masscal.InputError, match=r"readings\[5\]: .*summer time ended"):
        masscal.calibrate(drifting(steady, steady - 3600 * (steady >= 300), "ABBA" * 2))


@pytest.mark.parametrize("pace", [5, 20, 25, 45, 55])
@pytest.mark.parametrize("pattern", ["ABBA" * 3, "ABA" * 4, "ABCA" * 3])
def test_stamps_in_whole_minutes(pace, pattern):
    times = 10.0 + pace * np.arange(12)
    result = masscal.calibrate(drifting(times, times // 60 * 60, pattern))
    exact = masscal.calibrate(drifting(times, times, pattern))
    assert result.corrections_mg == pytest.approx(exact.corrections_mg, abs=1e-9)
    assert not slips_in(result)


def test_a_fine_clock_may_not_repeat_a_stamp():
    times = 30.0 * np.arange(8)
    job = with_row(drifting(times, times, "ABBA" * 2), "readings", 3, time_s=60.0)
    with pytest.raises(masscal.InputError, match=r"readings\[3\]: .*not later"):
        masscal.calibrate(job)


def test_a_future_date_without_a_drift():
    job = with_rows(fault("drift-future"), "weights", drift_mg_per_year=None)
    assert warning_with(masscal.calibrate(job), "after the job's date. Check both dates.")


def test_a_date_in_the_wrong_century():
    job = with_row(fault("drift-future"), "weights", 0, calibrated=dt.date(1925, 3, 1))
    (text,) = slips_of(job)
    assert "101 years before the job's date" in text
    assert not slips_of(with_row(job, "weights", 0, calibrated=dt.date(2016, 3, 1)))


def test_many_slips_give_a_short_list():
    job = job_of("ABBA" * 200)
    job = typed(job, dict.fromkeys(range(1, 800, 40), 9.0))
    result = masscal.calibrate(job)
    assert len(slips_in(result)) == 12
    assert warning_with(result, "8 more slips")


@pytest.mark.parametrize("kind", KINDS)
def test_slips_in_the_simulated_laboratory_are_named(kind):
    assert share_named(kind, SETTINGS["Decade, ABBA × 3"], 12) >= 0.9


@pytest.mark.parametrize("scheme", ["direct", "series", "subdivision"])
def test_sound_days_stay_quiet(scheme):
    assert sum(bool(slips_of(job)) for job in sound_days(scheme, 100)) <= 1
