"""The certified U and the verdicts. `one_weight` has u = 0.3165 mg, and MPE = 5 mg."""

from dataclasses import replace

import pytest
from certified import as_found, one_weight, tables, with_capability
from jobs import EXAMPLES, with_row, with_settings

import masscal


def with_correction(correction_mg, **conformity):
    return with_settings(one_weight(correction_mg - 0.4), "conformity", **conformity)


def row_of(written):
    (row,) = tables(written)["Conventional mass"]
    return row


def test_u_is_not_below_the_capability_and_the_verdict_uses_it(issue):
    # 4 + 0.64 is within 5, but 4 + 1.5 is not.
    assert row_of(issue(with_correction(4.0)))["Verdict"] == "conforms"
    written = issue(with_capability(with_correction(4.0), 1.5))
    assert row_of(written).items() >= {
        ("Correction mg", "+4.0"),
        ("U mg", "1.5"),
        ("Verdict", "does not conform"),
    }
    assert tables(written)["Mass"][0]["U mg"] == "1.5"
    assert "measurement capability" in written.text


def test_a_weight_out_of_tolerance_makes_no_draft(issue):
    written = issue(with_correction(7.0))
    assert "Does not conform 1 kg" in written.text
    assert "DRAFT" not in written.text
    assert not written.remarks


# P is Φ((5 − correction) / 0.32), rounded down.
@pytest.mark.parametrize(
    ("rule", "correction", "verdict", "probability", "words"),
    [
        ("r111", 1.0, "conforms", "> 99.9", "OIML R 111-1:2004, clause 5"),
        ("simple", 4.67, "conforms", "84.8", "simple acceptance"),
        ("guard-band", 4.67, "does not conform", "84.8", "guard band w = U"),
        ("ilac-g8", 4.67, "conditional pass", "84.8", "four outcomes"),
        ("ilac-g8", 5.32, "conditional fail", "15.8", "four outcomes"),
        ("ilac-g8", 7.0, "does not conform", "< 0.1", "four outcomes"),
    ],
)
def test_the_rule_is_named_with_its_outcome(issue, rule, correction, verdict, probability, words):
    written = issue(with_correction(correction, rule=rule))
    assert (row_of(written)["Verdict"], row_of(written)["P %"]) == (verdict, probability)
    assert words in written.text


def test_a_guard_band_is_stated_with_the_decimal_sign(issue):
    job = with_correction(1.0, rule="guard-band", guard_band=0.83)
    assert "w = 0,83 U" in issue(job, language="de").text


def test_a_tolerance_of_its_own_is_not_called_a_class(issue):
    written = issue(with_row(one_weight(), "weights", 1, tolerance_mg=2.5))
    assert row_of(written)["MPE mg"] == "2.5"
    assert "a specified tolerance, and not that of an OIML class, for: 1 kg." in written.text


def test_a_verdict_shows_its_own_u_if_the_coverage_is_another(issue):
    row = row_of(issue(with_settings(one_weight(), coverage=0.9973)))
    assert (row["U mg"], row["k"], row["U of the verdict mg"]) == ("0.95", "3.00", "0.64")
    assert "U of the verdict" not in issue(one_weight()).text


def test_it_says_when_the_density_decides(issue):
    written = issue(with_row(one_weight(), "weights", 1, density_kg_m3=7200.0))
    assert "The density is outside the limits of the class, so these" in written.text


def test_what_holds_for_one_state_names_it(issue):
    found = with_settings(as_found(), "conformity", rule="simple")
    text = issue(one_weight(), found=found).text
    assert "As found: Decision rule: simple acceptance" in text
    assert "As left: Decision rule of OIML" in text
    assert "As found Does not conform: 1 kg As left Conforms: 1 kg" in text


def test_a_result_of_the_first_release_gets_a_certificate(issue):
    result = masscal.load_result(EXAMPLES.parent / "tests/released/calibration-1-resolution.json")
    item = next(weight for weight in result.weights if weight.role == "unknown")
    row = row_of(issue(result))
    assert item.expanded_u_mg <= float(row["U mg"]) < 1.1 * item.expanded_u_mg
    assert row["Verdict"] == "conforms"


def test_the_references_of_one_set_share_a_row(issue):
    job = one_weight()
    half = replace(job.weights[0], name="Half", nominal_mg=5e5)
    item = replace(job.weights[1], name="500 g", nominal_mg=5e5)
    comparison = replace(job.comparisons[0], plus=("500 g",), minus=("Half",))
    job = replace(
        job, weights=(*job.weights, half, item), comparisons=(*job.comparisons, comparison)
    )
    (row,) = tables(issue(job))["Reference weights"]
    assert (row["Designation"], row["Nominal value"]) == ("2 weights of one set", "500 g to 1 kg")
    other = with_row(job, "weights", 2, certificate="NMI 0816")
    assert len(tables(issue(other))["Reference weights"]) == 2
