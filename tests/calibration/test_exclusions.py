"""Rows that the user excludes, with a reason."""

import json
from dataclasses import replace

import numpy as np
import pytest
from jobs import cenam, fault, lettered, sequence, warning_with, with_row, with_rows
from slip_study import slips_in

import masscal
from masscal.calibration import verify
from masscal.job import Balance, Comparison, Correlation, InputDistribution, Sequence
from masscal.job.climate import climate_ranges

REASON = "the door was opened"


def without(job, table, *rows):
    kept = (row for at, row in enumerate(getattr(job, table)) if at not in rows)
    return replace(job, **{table: tuple(kept)})


def assert_same(job, other):
    one, two = masscal.calibrate(job), masscal.calibrate(other)
    assert np.array_equal(one.corrections_mg, two.corrections_mg)
    assert np.array_equal(one.covariance_mg2, two.covariance_mg2)


def timed(pattern, **tables):
    levels = np.array([0.1 * "ABC".index(x) for x in pattern]) + 0.01 * np.arange(len(pattern))
    values = (levels + np.random.default_rng(0).normal(0, 0.002, len(pattern))).round(4)
    readings = sequence("s", pattern, values, range(len(pattern)))
    return lettered(readings, "".join(sorted(set(pattern))), **tables)


@pytest.mark.parametrize(
    ("pattern", "row", "lost", "cycle"),
    [
        ("ABBA" * 3, 6, [4, 5, 6, 7], "abba"),
        ("ABA" * 3, 0, [0, 1, 2], "aba"),
        ("ABCA" * 3, 5, [5], "series"),
        ("ABCA" * 3, 7, [4, 5, 6, 7], "series"),
        ("ABABABA", 3, [3], "circular"),
        ("ABCABCABC", 4, [4], "circular"),
        ("ABBA" + "AABBA", 4, [4], "abba"),
        ("ABBA", 1, [1], "circular"),
    ],
)
def test_an_excluded_reading_counts_as_a_deleted_one(pattern, row, lost, cycle):
    job = timed(pattern, balances=(Balance("b", accepted_reading_deviation_mg=0.002),))
    excluded = with_row(job, "readings", row, indication_mg=99.0, excluded=REASON)
    deleted = replace(without(job, "readings", *lost), sequences=(Sequence("s", cycle),))
    assert_same(excluded, deleted)
    result = masscal.calibrate(excluded)
    text = warning_with(result, REASON)
    assert text.startswith(f"readings[{row}]: reading {row + 1} of the sequence 's' is excluded")
    assert (f"readings {lost[0] + 1} to {lost[-1] + 1} are not used" in text) == (len(lost) > 1)
    # Without a clock, the gap keeps its length.
    untimed = masscal.calibrate(with_rows(excluded, "readings", time_s=None))
    assert untimed.corrections_mg == pytest.approx(result.corrections_mg, abs=1e-12)


@pytest.mark.parametrize("row", [0, 4, 9])
def test_an_excluded_comparison_counts_as_a_deleted_one(row):
    job = cenam()
    faulty = {"air_density_kg_m3": -999.0, "plus": ("no such weight",)}
    assert_same(
        with_row(job, "comparisons", row, excluded=REASON, **faulty),
        without(job, "comparisons", row),
    )


def test_an_excluded_sequence_counts_as_a_deleted_one():
    job = fault("pasted-twice")
    excluded = replace(job, sequences=(Sequence("S2", excluded="a copy of S1"),))
    assert_same(excluded, without(job, "readings", *range(12, 24)))
    result = masscal.calibrate(excluded)
    assert warning_with(result, "the sequence 'S2' is excluded, for this reason: a copy of S1.")
    assert not slips_in(result)


def test_an_exclusion_does_not_move_a_correlation_to_other_comparisons():
    """Rows 2 and 3 are one measurement, so the best mean of 1, 1 and 4 mg is 2.5 mg."""
    rows = tuple(Comparison(("B",), ("A",), value, 1.0) for value in (9.0, 1.0, 1.0, 4.0))
    names = [f"difference of B vs A{number}" for number in ("", " #2", " #3")]
    job = replace(
        lettered(()),
        comparisons=rows,
        correlations=(Correlation(*names[1:], 0.999999), Correlation(*names[:2], 0.0)),
        distributions=(InputDistribution(names[0], "rectangular"),),
    )
    result = masscal.calibrate(with_row(job, "comparisons", 0, excluded=REASON))
    assert result.combination("B - A").correction_mg == pytest.approx(2.5, abs=1e-5)


def test_an_exclusion_does_not_move_a_correlation_to_other_readings():
    """An import writes a reading that two cycles share twice, with a correlation of 1."""

    def shared(*numbers):
        pairs = ((f"indication of s, reading {n + k}" for k in (0, 1)) for n in numbers)
        return tuple(Correlation(*pair, 1.0) for pair in pairs)

    job = timed("ABA" * 4)
    excluded = with_row(replace(job, correlations=shared(3, 6, 9)), "readings", 4, excluded=REASON)
    assert_same(excluded, replace(without(job, "readings", 3, 4, 5), correlations=shared(6)))
    with pytest.raises(masscal.InputError, match="reading 13' is neither"):
        masscal.calibrate(replace(excluded, correlations=shared(12)))


def test_a_dropout_can_be_excluded():
    job = with_row(fault("humidity-dropout"), "readings", 5, pressure_pa=-999.0, excluded=REASON)
    assert masscal.calibrate(job)["B"].correction_mg == pytest.approx(0.675, abs=0.002)
    assert climate_ranges(job)["humidity_percent"] == (48, 48)


def test_a_sequence_keeps_the_air_of_an_excluded_row():
    job = with_rows(fault("humidity-dropout"), "readings", humidity_percent=48.0)
    job = with_row(job, "readings", 0, excluded=REASON)
    once = job
    for row in range(1, 8):
        empty = dict.fromkeys(("temperature_c", "pressure_pa", "humidity_percent"))
        once = with_row(once, "readings", row, **empty)
    expected = masscal.calibrate(job)["B"].correction_mg
    assert masscal.calibrate(once)["B"].correction_mg == pytest.approx(expected, abs=1e-9)
    assert climate_ranges(once) == climate_ranges(job)


@pytest.mark.parametrize("word", ["no", "FALSE", "0", "x", " "])
def test_an_answer_is_not_a_reason(word):
    with pytest.raises(masscal.InputError, match=r"row 3: .*which is not a reason"):
        masscal.calibrate(with_row(fault("typing-error"), "readings", 1, excluded=word))


def test_something_must_be_left():
    with pytest.raises(masscal.InputError, match="nothing is left"):
        masscal.calibrate(with_rows(fault("typing-error"), "readings", excluded=REASON))


def test_every_output_shows_the_reason(run, tmp_path):
    job = with_row(fault("typing-error"), "readings", 6, excluded=REASON)
    masscal.save(job, tmp_path / "job")
    page, stored = tmp_path / "report.html", tmp_path / "result.json"
    printed = run("calibrate", tmp_path / "job", "--report", page, "--output", stored).stdout
    assert REASON in " ".join(printed.split())
    assert REASON in page.read_text("utf-8")
    assert json.loads(stored.read_text("utf-8"))["job"]["readings"][6]["excluded"] == REASON
    result = masscal.load_result(stored)
    assert result["B"].correction_mg == pytest.approx(0.123, abs=5e-4)
    assert not slips_in(result)
    assert verify(result).agrees


def test_a_weight_whose_rows_are_all_excluded():
    job = lettered(
        sequence("s", "ABBA", [0, 1, 1.1, 0]) + sequence("t", "ACCA", [0, 2, 2, 0]), "ABC"
    )
    with pytest.raises(masscal.InputError, match=r"undetermined: 'C'.*excluded rows do not count"):
        masscal.calibrate(replace(job, sequences=(Sequence("t", excluded=REASON),)))
