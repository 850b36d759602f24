"""What a certificate says. The figures of `one_weight` follow by hand from its docstring."""

import datetime as dt
from dataclasses import replace

import pytest
from certified import as_found, one_weight, tables, whole_set
from jobs import EXAMPLES, cenam, with_row, with_rows, with_settings

import masscal
from masscal import importers
from masscal.job import Combination, Settings

BOTH = pytest.mark.parametrize("suffix", [".pdf", ".html"])


@BOTH
def test_it_has_the_contents_of_iso_17025(issue, suffix):
    stated = {"replaces": "M-2025-009", "deviations": "Two cycles.", "accreditation": "Body 7."}
    written = issue(one_weight(**stated), suffix)
    for part in (
        "Calibration certificate",
        "Sample Mass Laboratory Sample Street 1 12345 Sampletown Germany",
        "Place of calibration In the laboratory",
        "Certificate number M-2025-017",
        "Sample Customer Ltd 2 Sample Road Town United Kingdom",
        "direct comparison",
        "MP-02, edition 4",
        "Serial number B-77",
        "Good, with slight traces of use.",
        "Date of receipt 3 March 2025",
        "Date of calibration 14 March 2025",
        "17 March 2025",
        "relate only to the items calibrated",
        "Sample signatory Head of the mass laboratory",
        "Signature",
        "20.25 °C",
        "1001.2 hPa",
        "traceable to the SI",
        "NMI 0815 1 June 2024",
        "coverage probability of 95.45 %",
        "Decision rule",
        "End of the certificate",
        *stated.values(),
    ):
        assert part in written.text
    assert not written.remarks
    assert "DRAFT" not in written.text


def test_the_uncertainty_is_rounded_up_and_the_value_matches_it(issue):
    # U = 2 × 0.3165 mg = 0.633 mg, which ordinary rounding would make 0.63 mg.
    (row,) = tables(issue(one_weight()))["Conventional mass"]
    assert row.items() >= {
        ("Nominal value", "1 kg"),
        ("Conventional mass", "1.000 001 23 kg"),
        ("Correction mg", "+1.23"),
        ("U mg", "0.64"),
        ("k", "2.00"),
        ("MPE mg", "5"),
        ("Verdict", "conforms"),
    }


def test_a_tonne_has_its_correction_in_grams(issue):
    job = with_rows(one_weight(12_345.0), "weights", nominal_mg=1e9)
    job = with_row(job, "weights", 0, u_correction_mg=801.0)
    (row,) = tables(issue(job))["Conventional mass"]
    assert (row["Conventional mass"], row["Correction g"], row["U g"], row["MPE g"]) == (
        "1000.0123 kg",
        "+12.3",
        "1.7",
        "5",
    )


def test_results_as_found_come_before_those_as_left(issue):
    written = issue(one_weight(work_done="Adjusted."), found=as_found())
    found = {caption: rows[0] for caption, rows in tables(written).items() if "Conv" in caption}
    assert [(name, row["Correction mg"], row["Verdict"]) for name, row in found.items()] == [
        ("Conventional mass as found", "−6.10", "does not conform"),
        ("Conventional mass as left", "+1.23", "conforms"),
    ]
    assert "Calibrated as found 4 March 2025 Calibrated as left 14 March 2025" in written.text


def test_a_weight_that_was_only_weighed_as_found_is_an_item_too(issue):
    found = as_found(0.1)
    extra = replace(found.comparisons[0], plus=("lost",))
    lost = replace(found.weights[1], name="lost", serial_number="B-78")
    found = replace(found, weights=(*found.weights, lost), comparisons=(*found.comparisons, extra))
    written = issue(one_weight(), found=found)
    assert "lost 1 kg B-78" in written.text
    assert [len(tables(written)[f"Mass as {state}"]) for state in ("found", "left")] == [2, 1]


@pytest.mark.parametrize(
    ("found", "message"),
    [
        (with_rows(as_found(), "weights", nominal_mg=2e6), "one nominal mass as found and another"),
        (with_row(as_found(), "weights", 1, serial_number="X"), "one serial number as found"),
        (with_settings(as_found(), date=dt.date(2026, 1, 1)), "the two jobs are exchanged"),
        (cenam(), "no weight of the role 'unknown' has the name"),
        (one_weight(), "the same as the job as left"),
    ],
)
def test_a_job_as_found_must_be_of_the_same_weights(issue, found, message):
    with pytest.raises(masscal.InputError, match=message):
        issue(one_weight(), found=found)


def test_only_the_customers_weights_have_results(issue):
    sums = (Combination(("500g", "200g")), Combination(("100g check", "100g")))
    result = masscal.calibrate(replace(whole_set(), combinations=sums))
    written = issue(result)
    own = [weight.name for weight in result.weights if weight.role == "unknown"]
    assert [row["Designation"] for row in tables(written)["Mass"]] == [*own, "500g + 200g"]
    total = tables(written)["Conventional mass"][-1]
    parts = sum(result[name].conventional.correction_mg for name in ("500g", "200g"))
    assert total["Designation"] == "500g + 200g"
    (correction,) = (text for heading, text in total.items() if heading.startswith("Correction"))
    assert float(correction.replace("\N{MINUS SIGN}", "-")) == pytest.approx(parts, abs=1e-3)
    for word in ("check", "residual", "chi", "χ", "budget", "Monte Carlo", ".csv", "examples"):
        assert word not in written.text


def without_air():
    job = with_rows(
        one_weight(), "comparisons", temperature_c=None, pressure_pa=None, humidity_percent=None
    )
    return with_row(job, "weights", 0, correction_mg=None, conventional_correction_mg=0.4)


def test_without_air_there_is_no_mass_and_it_says_so(issue):
    written = issue(without_air())
    assert "Mass" not in tables(written)
    assert "No correction for air buoyancy was applied." in written.text
    assert "the conditions of the weighings" in written.remarks


def test_every_page_has_the_number_and_its_place(issue):
    pages = issue(whole_set(), ".pdf").pages
    assert len(pages) > 2
    for at, page in enumerate(pages, 1):
        assert "no. M-2025-017" in page
        assert f"Page {at} of {len(pages)}" in page
    assert ["End of the certificate" in page for page in pages][-2:] == [False, True]


@BOTH
def test_a_failed_check_makes_a_draft_unless_the_job_accepts_it(issue, suffix):
    result = masscal.calibrate(cenam())
    draft = issue(result, suffix)
    assert all("DRAFT" in page for page in draft.pages)
    assert "certificate.accepted" in draft.remarks
    assert not any(message[:30] in draft.text for message in result.failed_checks)
    assert "DRAFT" in issue(with_settings(cenam(), "certificate", accepted=" "), suffix).text
    accepted = issue(with_settings(cenam(), "certificate", accepted="Weighed again."), suffix)
    assert "DRAFT" not in accepted.text + accepted.remarks
    assert "for this reason: Weighed again." in accepted.text


def test_a_failed_check_as_found_makes_a_draft_too(issue):
    found = as_found(0.0)
    slip = replace(found.comparisons[0], difference_mg=3.0)
    written = issue(one_weight(), found=replace(found, comparisons=(*found.comparisons, slip)))
    assert "DRAFT" in written.text
    assert "As found, a check failed" in written.remarks


def test_it_names_what_the_job_lacks(issue):
    remarks = issue(with_settings(cenam(), "certificate", location="other", work_done="x")).remarks
    for part in (
        "laboratory.street",
        "customer.street",
        "certificate.site",
        "certificate.issued",
        "certificate.traceability",
        "certificate.as_found",
        "'serial number' of the table weights for '500g', '200g'",
        "'certificate' of the table weights for '1kg'",
    ):
        assert part in remarks


@BOTH
def test_a_bare_job_gives_a_document_that_says_what_it_lacks(issue, suffix):
    written = issue(replace(one_weight(), settings=Settings()), suffix)
    assert all("INCOMPLETE" in page for page in written.pages)
    lacking = "Laboratory; Customer; Certificate number; Authorised by; Date of calibration."
    assert f"lacks these details: {lacking}" in written.text
    assert "+1.23" in written.text
    assert "DRAFT" not in written.text
    assert "dcc.xml" not in written.text
    assert "laboratory.name, laboratory.city" in written.remarks


@pytest.mark.parametrize(
    ("buoyancy", "sentence"),
    [
        ("corrected", "Air buoyancy was corrected."),
        ("uncertainty", "was applied. Its effect is included in the uncertainty."),
        ("ignored", "was applied. Its effect is not included in the uncertainty."),
    ],
)
def test_a_job_without_air_says_how_it_treats_buoyancy(issue, buoyancy, sentence):
    job = with_row(without_air(), "weights", 1, density_kg_m3=7900.0)
    assert sentence in issue(with_settings(job, "air", buoyancy=buoyancy)).text


@BOTH
def test_it_says_that_the_air_was_assumed(issue, suffix):
    text = issue(with_settings(without_air(), "air", altitude_m=1800), suffix).text
    assert "at an altitude of 1800 m, because the air was not measured." in text
    assert "altitude" not in issue(with_settings(one_weight(), "air", altitude_m=1800), suffix).text


@BOTH
@pytest.mark.parametrize(("material", "basis"), [("brass", "material"), (None, "class")])
def test_it_says_that_a_density_was_assumed(issue, suffix, material, basis):
    job = with_row(one_weight(), "weights", 1, density_kg_m3=None, material=material)
    written = issue(job, suffix)
    assert f"The density was assumed from the {basis} for: 1 kg." in written.text
    # Table B7 of OIML R 111 gives this for brass.
    assert ("8400 ± 170" in written.text) == (basis == "material")
    assert "assumed" not in issue(one_weight(), suffix).text


def test_an_assumed_density_names_a_reference_and_its_state(issue):
    found = with_row(as_found(), "weights", 0, density_kg_m3=None, material="stainless steel")
    text = issue(one_weight(), found=found).text
    assert "As found: The density was assumed from the material for: Standard." in text


def test_the_parts_of_a_named_sum_are_not_reference_weights(issue):
    result = masscal.calibrate(importers.convert(EXAMPLES / "masscode-simulated.txt").job)
    references = tables(issue(result))["Reference weights"]
    assert [row["Designation"] for row in references] == ["R1kg", "S1kg"]
    assert "0.00000000000000" not in str(result)
