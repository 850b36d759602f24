"""masscal import: the exports of MC Link and the input files of the Mass Code."""

import json
import math

import pytest
from jobs import EXAMPLES

import masscal
from masscal import InputError
from masscal.importers import Import, convert

SIMULATED = EXAMPLES / "mclink-simulated.xml"
REAL = [
    "aba-set-unequal-densities.xml",
    "aba-three-weights.xml",
    "aba-twice-blank-reference-uncertainty.xml",
    "ababa-shared-reading.xml",
    "abba-as-found-only.xml",
    "abba-set-1g-500g.xml",
]


def edited(tmp_path, *changes, encoding="utf-8"):
    text = SIMULATED.read_text("utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "export.xml").write_text(text, encoding)
    return convert(tmp_path / "export.xml", accepted_deviation_mg=0.02)


@pytest.mark.parametrize("name", REAL)
def test_a_real_export_gives_its_own_corrections(run, shared, tmp_path, name):
    expected = json.loads(shared("data/mclink/expected.json").read_text("utf-8"))[name]
    words = ("--accepted-deviation", "0.03mg", "--json")
    outcome = run("import", shared(f"data/mclink/{name}"), tmp_path / "job", *words)
    assert outcome.exit_code == 0, outcome.stderr
    found = json.loads(outcome.stdout)
    results = [masscal.calibrate(masscal.load(path)) for path in found["paths"]]
    for ours, theirs in zip(found["weights"], expected, strict=True):
        assert (ours["state"] == "as found") == (theirs["state"] == "as_found")
        own = theirs["correction_unrounded_mg"]
        assert ours["stated_mg"] == pytest.approx(own, abs=1e-8)
        assert ours["without_buoyancy_mg"] == pytest.approx(own, abs=1e-8)
        weight = results[-(ours["state"] == "as found")][ours["name"]]
        assert (weight.role, weight.conventional.correction_mg) == (
            "unknown",
            ours["correction_mg"],
        )
        if abs(own) < 10:
            # R 111's term is of first order, and takes the balance's scale for 1.
            buoyancy = theirs["recomputed"]["buoyancy_term_not_applied_mg"]
            assert ours["correction_mg"] == pytest.approx(own + buoyancy, abs=2e-4)
    omits = any("omit a buoyancy correction" in text for text in found["warnings"])
    assert omits == (name == "aba-set-unequal-densities.xml")
    assert not any("does not follow" in text for text in found["warnings"])


def test_the_job_has_the_buoyancy_and_the_uncertainty_of_a_hand_calculation():
    found = convert(SIMULATED, accepted_deviation_mg=0.02)
    weight = found.weights[0]
    assert weight.without_buoyancy_mg == pytest.approx(0.05 + (0.31 + 0.29) / 2)
    excess = masscal.air_density(21, 95500, 45) - 1.2
    assert weight.correction_mg == pytest.approx(
        0.35 + 2e5 * excess * (1 / 8400 - 1 / 8000), abs=1e-4
    )
    # The reference, two cycles, and the brass's density; rounding and the steel's add a little.
    u = math.hypot(0.03, 0.02 / math.sqrt(2), 2e5 * excess * 85 / 8400**2)
    assert u < weight.expanded_u_mg / 2 < 1.01 * u
    assert "larger than their U for '200g' (0.088 mg, with U = 0.072 mg)" in found.warnings[0]
    assert Import.from_json(found.to_json()).to_json() == found.to_json()


@pytest.mark.parametrize(
    ("name", "second"), [("job", "job/as-found"), ("job.xlsx", "job-as-found.xlsx")]
)
def test_the_runs_as_found_are_a_job_of_their_own(tmp_path, name, second):
    found = convert(SIMULATED, accepted_deviation_mg=0.02)
    assert found.save(tmp_path / name) == (tmp_path / name, tmp_path / second)
    job = masscal.load(tmp_path / name)
    assert job.readings == found.job.readings
    assert job.settings.certificate.as_found == second.rpartition("/")[2]
    assert [r.indication_mg for r in masscal.load(tmp_path / second).readings] == [
        0,
        -1.42,
        -1.4,
        0.02,
    ]


def test_nothing_is_written_if_the_second_workbook_cannot_be(tmp_path):
    (tmp_path / "job-as-found.xlsx").write_text("another job")
    with pytest.raises(InputError, match="exists already"):
        convert(SIMULATED, accepted_deviation_mg=0.02).save(tmp_path / "job.xlsx")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["another job"]


def test_a_single_cycle_asks_for_the_accepted_deviation(run, tmp_path):
    outcome = run("import", SIMULATED, tmp_path / "job")
    assert outcome.exit_code == 2
    assert "line 29: '100g' was weighed in one cycle" in outcome.stderr
    assert "--accepted-deviation" in outcome.stderr
    assert not (tmp_path / "job").exists()


def test_a_reading_that_two_cycles_share_counts_once(shared):
    """ABA (A)BA is (B₁ + B₂)/2 − (A₁ + 2 A₂ + A₃)/4, with 7/8 of a reading's variance."""
    job = convert(shared("data/mclink/ababa-shared-reading.xml"), accepted_deviation_mg=0.03).job
    result = masscal.calibrate(job)
    assert result["200g"].budget_mg2["repeatability"] == pytest.approx(
        7 / 8 * 0.03**2 / 1.5, rel=1e-3
    )
    assert masscal.monte_carlo(result, 20_000).passed


@pytest.mark.parametrize(
    ("changes", "encoding"),
    [
        ([('="0,', '="0.'), ('="-0,', '="-0.'), (">21,0<", ">21.0<")], "utf-8-sig"),
        ([('"mg"', '"мг"'), (">g<", ">г<"), (">hPa<", ">гПа<"), ("kg/m3", "кг/м3")], "utf-16"),
        (
            [('"0,05" ConventionalMassErrorUnit="mg"', '"5E-05" ConventionalMassErrorUnit="g"')],
            "utf-8",
        ),
    ],
)
def test_other_spellings_give_the_same_job(tmp_path, changes, encoding):
    assert edited(tmp_path, *changes, encoding=encoding).job == edited(tmp_path).job


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('Step="B"', 'Step="B2"', r"line \d+: the step 'B2' is not known"),
        (
            '"0,33" WeightReadingUnit="mg" Step="B"',
            '"0,33" WeightReadingUnit="mg" Step="A"',
            "ABAA",
        ),
        ('WeightReading="0,31"', 'WeightReading="0,3l"', "'0,3l', which is not a number"),
        ('WeightReadingUnit="mg"', 'WeightReadingUnit="mm"', "the unit of WeightReading is 'mm'"),
        ("<ReferenceWeight>a<", "<ReferenceWeight>a+b<", "Only runs with one reference"),
        ('ConventionalMassError="0,05"', "", "has no ConventionalMassError"),
        ("MeasurementReadings>", "Other>", "this run has no readings"),
        ("WeightSetCalibrationExport>", "Other>", "not MC Link's export"),
        ("</WeightSetCalibrationExport>", "", "not well-formed"),
        ("<!--", '<!DOCTYPE x [<!ENTITY a "b">]><!--', "must have no DOCTYPE"),
    ],
)
def test_a_bad_export_is_refused_with_its_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"export.xml[,:] .*{message}"):
        edited(tmp_path, (old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            'Uncertainty="0,06"',
            'Uncertainty=""',
            "no uncertainty for 'ref 200g', so the job has MPE/√3",
        ),
        ('Error="0,05"', 'Error="0"', "result for '200g' does not follow from its readings"),
        ('Calibration="1,19"', 'Calibration="10195563"', "'10195563', which was not used"),
        ("CalibrationAsFound", "CalibrationAsReturned", "more than one run of '200g'"),
        ('EndDate="03.03.2026"', 'EndDate="03/04/2026"', "Enter the setting 'date'"),
    ],
)
def test_what_is_doubtful_is_said(tmp_path, old, new, message):
    assert not any(message in text for text in edited(tmp_path).warnings)
    assert any(message in text for text in edited(tmp_path, (old, new)).warnings)


def test_a_mass_code_file_becomes_the_job_that_masscode_writes(run, tmp_path):
    file = EXAMPLES / "masscode-simulated.txt"
    found = json.loads(run("import", file, tmp_path / "imported", "--json").stdout)
    run("masscode", file, "--to-job", tmp_path / "converted")
    assert masscal.load(tmp_path / "imported") == masscal.load(tmp_path / "converted")
    assert found["weights"]
    for weight in found["weights"]:
        assert weight["correction_mg"] == pytest.approx(weight["stated_mg"], abs=1e-4)
    assert any("does not report 'R1kg', 'S1kg', 'Sum'" in text for text in found["warnings"])


@pytest.mark.parametrize(("tolerance", "conforms"), [("0,6", True), ("0,4", False)])
def test_a_weight_of_another_class_is_judged_against_its_tolerance(tmp_path, tolerance, conforms):
    """The correction of 200g is 0.438 mg, with U = 0.076 mg."""
    stated = f"<Tolerance>{tolerance}</Tolerance><ToleranceUnit>mg</ToleranceUnit>"
    found = edited(tmp_path, ('AsReturned Class="F1">', f'AsReturned Class="ASTM 2">{stated}'))
    assert any("'ASTM 2' is not one of OIML R 111" in text for text in found.warnings)
    conformity = masscal.calibrate(masscal.load(found.save(tmp_path / "job")[0]))["200g"].conformity
    assert conformity.mpe_mg == float(tolerance.replace(",", "."))
    assert conformity.conforms is conforms
