import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from jobs import cenam, with_row, with_rows

import masscal
from masscal import dcc
from masscal.calibration import with_references
from masscal.job import Balance, Comparison, Job, Weight

STORED = Path(__file__).parents[1] / "released/certificate-1.xml"
AIR = {"air_density_kg_m3": 0.96, "u_air_density_kg_m3": 0.0}


def next_job(air=AIR):
    weights = (
        Weight("200g", 2e5, "reference"),
        Weight("100g*", 1e5, "reference"),
        Weight("new", 3e5, volume_cm3=37.5, u_volume_cm3=0.001),
    )
    return Job(weights, (Comparison(("new",), ("200g", "100g*"), 0.1, 0.002, **air),))


def changed(tmp_path, source, *pairs):
    text = source.read_text(encoding="utf-8")
    for old, new in pairs:
        text, count = re.subn(old, new.replace("\\", "\\\\"), text, flags=re.DOTALL)
        assert count, old
    (tmp_path / "changed.xml").write_text(text, encoding="utf-8")
    return tmp_path / "changed.xml"


@pytest.fixture
def dkd(shared):
    return shared("data/dcc/dkd_single_weight_v3.0.0.xml")


def test_a_chain_through_a_certificate_equals_one_fit_of_both_jobs(certify):
    first = with_rows(cenam(), "comparisons", **AIR)
    result, path = certify(first)
    second = next_job()
    both = replace(
        first,
        weights=(*first.weights, second.weights[2]),
        comparisons=first.comparisons + second.comparisons,
    )
    chained = masscal.calibrate(dcc.with_references(second, dcc.read(path)))["new"]
    for expected in (both, with_references(second, result)):
        new = masscal.calibrate(expected)["new"]
        assert chained.correction_mg == pytest.approx(new.correction_mg, abs=1e-10)
        assert chained.u_mg == pytest.approx(new.u_mg, rel=1e-9)
    # The volumes' errors have cancelled: each of them alone would be 0.024 mg.
    assert chained.u_mg < 0.015
    # A job that is still to be planned has no air yet, and gets the same references.
    unmeasured = replace(second, comparisons=(), balances=(Balance("B"),))
    waiting = dcc.with_references(unmeasured, dcc.read(path))
    later = masscal.calibrate(replace(waiting, comparisons=second.comparisons))["new"]
    assert (later.correction_mg, later.u_mg) == (chained.correction_mg, chained.u_mg)


def test_a_certificate_of_version_1_still_serves(run, tmp_path):
    masscal.save(next_job(), tmp_path / "next")
    outcome = run("calibrate", tmp_path / "next", "--references", STORED, "--json")
    document = json.loads(outcome.stdout)
    expected = masscal.calibrate(with_references(next_job(), masscal.calibrate(cenam())))
    assert document["weights"][2]["u_mg"] == pytest.approx(expected["new"].u_mg, rel=1e-9)
    assert document["job"]["weights"][0]["certificate"] == "SAMPLE-0001"
    assert document["job"]["sources"][-1]["path"] == str(STORED)
    assert any("it states a failed check" in text for text in document["warnings"])


def test_the_dkd_example(dkd):
    certificate = dcc.read(dkd)
    item = certificate["2 kg"]
    assert (item.nominal_mg, item.correction_mg.value, item.correction_mg.u) == (2e6, -0.2, 1.6)
    assert (item.conventional_correction_mg.value, item.conventional_correction_mg.u) == (0.2, 1.6)
    assert (item.density_kg_m3.value, item.density_kg_m3.u) == (8010, 15)
    # It gives U = 3.2 mg with the value and 0.32 mg with the deviation.
    assert "0.16 mg and 1.6 mg" in certificate.warnings[0]


@pytest.mark.parametrize("known", [{"name": "2kg"}, {"name": "R", "serial_number": "XYZ4567"}])
def test_the_dkd_example_as_a_reference(dkd, known):
    reference = Weight(nominal_mg=2e6, role="reference", **known)
    new = Weight("new", 2e6, density_kg_m3=8000.0, u_density_kg_m3=0.0)
    row = Comparison(("new",), (reference.name,), 1.0, 0.1, **AIR | {"air_density_kg_m3": 1.2})
    result = masscal.calibrate(dcc.with_references(Job((reference, new), (row,)), dcc.read(dkd)))
    # In air of 1.2 kg/m³ conventional masses are compared, and the density drops out.
    factor = 1 - 1.2 / 8000
    assert result["new"].correction_mg == pytest.approx(0.2 + 1.0 / factor, abs=1e-6)
    assert result["new"].u_mg == pytest.approx(np.hypot(1.6, 0.1), rel=3e-4)
    assert result.weights[0].correction_mg == pytest.approx(-0.2, abs=0.05)


def test_other_units_and_forms_of_uncertainty(dkd, tmp_path):
    old = r"<si:real>\s*<si:value>1.9999998<.*?</si:real>"
    new = (
        r"<si:hybrid><si:real><si:value>4.4</si:value><si:unit>\pound</si:unit></si:real>"
        r"<si:real><si:value>1.9999998e6</si:value><si:unit>\milli\gram</si:unit>"
        "<si:coverageInterval><si:standardUnc>1.5</si:standardUnc></si:coverageInterval>"
        "</si:real></si:hybrid>"
    )
    density = (
        r"8010</si:value>\s*<si:unit>[^<]*",
        r"8.01</si:value><si:unit>\gram\per\centi\metre\tothe{3}",
    )
    item = dcc.read(changed(tmp_path, dkd, (old, new), density)).items[0]
    assert (item.correction_mg.value, item.correction_mg.u) == (-0.2, 1.5)
    assert item.density_kg_m3.value == 8010


def test_without_covariances_the_conventional_mass_is_taken_and_a_warning_given(tmp_path):
    path = changed(
        tmp_path,
        STORED,
        (
            "<si:measurementUncertaintyMultivariateXMLList>.*?</si:measurementUncertaintyMultivariateXMLList>",
            "",
        ),
    )
    job = dcc.with_references(next_job(), dcc.read(path))
    expected = masscal.calibrate(cenam())["200g"]
    assert job.weights[0].correction_mg is None
    assert job.weights[0].u_correction_mg == pytest.approx(expected.conventional.u_mg, rel=1e-12)
    assert masscal.calibrate(job)["200g"].correction_mg == pytest.approx(
        expected.correction_mg, abs=1e-9
    )
    assert "no covariances between 200g, 100g*" in job.warnings[-1]
    assert not any("contradict" in warning for warning in job.warnings)


def test_a_job_without_air_takes_conventional_masses_with_their_covariance():
    result = masscal.calibrate(dcc.with_references(next_job({}), dcc.read(STORED)))
    pair = masscal.calibrate(cenam()).combination("200g + 100g*", conventional=True)
    assert result["new"].conventional.correction_mg == pytest.approx(pair.correction_mg + 0.1)
    assert result["new"].u_mg == pytest.approx(np.hypot(pair.u_mg, 0.002), rel=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nominal_mg": 2e4}, "another nominal mass"),
        ({"correction_mg": 0.1}, "leave it empty"),
        ({"volume_cm3": 25.0}, "rests on volume_cm3 = 24.983"),
        ({"density_kg_m3": 8000.0}, "rests on volume_cm3"),
        ({"name": "100G*", "nominal_mg": 1e5}, "the same item"),
    ],
)
def test_a_job_that_contradicts_the_certificate_is_refused(change, message):
    with pytest.raises(masscal.InputError, match=message):
        dcc.with_references(with_row(next_job(), "weights", 0, **change), dcc.read(STORED))


def test_a_reference_must_be_the_certified_weight(certify):
    with pytest.raises(masscal.InputError, match=r"no reference is an item of .*'500g', '200g'"):
        dcc.with_references(cenam(), dcc.read(STORED))
    _, path = certify(with_row(cenam(), "weights", 2, serial_number="17"))
    with pytest.raises(masscal.InputError, match="serial number '18', but '17'"):
        dcc.with_references(with_row(next_job(), "weights", 0, serial_number="18"), dcc.read(path))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("</dcc:digital.*", "", "not well-formed"),
        ("https://ptb.de/dcc", "urn:other", "not a Digital Calibration"),
        ('"3.3.0"', '"2.4.0"', "version is '2.4.0'"),
        (r">\\kilogram<", r">\metre<", r"line \d+: the unit"),
        (">0.5<", ">NaN<", "not a finite number"),
        (">0.5<", ">0.4<", "not equal its nominal value plus its deviation"),
        ("<si:coverageFactor>2<", "<si:coverageFactor>0<", "coverage factor"),
        ("<si:coverageFactor>2<", "<si:coverageFactor>1<", "contradicts the uncertainty"),
        ("<si:valueExpandedMU>", "<si:valueExpandedMU>-", "negative"),
        ("mass_conventionalMass", "mass_mass", "cannot tell which one to use"),
        ('"mass_[a-zA-Z]*ass"', '"length"', "states no mass"),
        ("<si:labelXMLList>weight1_mass ", "<si:labelXMLList>", "one column for each label"),
        ('id="weight2"', 'id="weight1"', "same id"),
    ],
)
def test_a_damaged_certificate_is_refused(tmp_path, old, new, message):
    with pytest.raises(masscal.InputError, match=f"changed.xml: .*{message}"):
        dcc.read(changed(tmp_path, STORED, (old, new)))


@pytest.mark.parametrize("kind", ["internal", "external", "subset"])
def test_entities_are_not_resolved(tmp_path, kind):
    other = tmp_path / "other.txt"
    other.write_text("<not well-formed")
    doctype = {
        "internal": '[<!ENTITY e "text">]',
        "external": f'[<!ENTITY e SYSTEM "{other.as_uri()}">]',
        "subset": f'SYSTEM "{other.as_uri()}"',
    }[kind]
    path = changed(tmp_path, STORED, (r"\?>", f"?><!DOCTYPE d {doctype}>"), ("SAMPLE-0001", "&e;"))
    # Had the other file been opened, the error would be one of syntax.
    with pytest.raises(masscal.InputError, match="no DOCTYPE"):
        dcc.read(path)
