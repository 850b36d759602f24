"""From a plan to its job, through a simulated laboratory, to the calibration."""

import csv
import json
import math
from dataclasses import replace

import laboratory
import numpy as np
import openpyxl
import pytest
from small_sets import small_job

import masscal
from masscal.calibration import with_references
from masscal.job import Balance, ClimateRecord, Comparison, Job, ReadingSettings, Settings, Weight

EXPECTED_AIR = (20.5, 98500.0, 45.0)


@pytest.fixture(scope="module")
def planned(examples):
    return masscal.plan(masscal.load(examples / "plan"), threads=1)


def weigh(job, rng):
    """The true conventional corrections, the indications, and what the sensors show."""
    bodies = {}
    for row in job.weights:
        stated = row.conventional_correction_mg
        true = rng.normal(stated, row.u_correction_mg or 0) if stated else rng.normal(0, 0.03)
        density = rng.normal(row.density_kg_m3, row.u_density_kg_m3)
        bodies[row.name] = laboratory.Body(row, true, density)
    air = laboratory.air_density_kg_m3(*rng.normal(EXPECTED_AIR, laboratory.SENSORS))
    balances = {balance.name: balance for balance in job.balances}
    sequences, indications = {}, []
    for reading in job.readings:
        sequences.setdefault(reading.sequence, []).append(reading)
    for readings in sequences.values():
        row = balances[readings[0].balance]
        loads = list(dict.fromkeys(reading.load for reading in readings))
        levels = np.array(
            [
                sum(bodies[n].mass_mg * (1 - air / bodies[n].density_kg_m3) for n in load)
                for load in loads
            ]
        ) / (1 - air / 8000)
        deviation = row.accepted_reading_deviation_mg
        setting = laboratory.Setting(between_sequences=row.between_sequence_mg / deviation)
        instrument = laboratory.Instrument(row, row.resolution_mg, deviation)
        order = [loads.index(reading.load) for reading in readings]
        indications += laboratory._indications(setting, instrument, levels, order, rng).tolist()
    return {name: body.conventional_mg for name, body in bodies.items()}, indications


def fill(path, cells):
    """Writes into the empty cells of the named columns, as long as there are values."""
    with path.open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    for header, values in cells.items():
        for row, value in zip([row for row in rows if row[header] == ""], values, strict=False):
            row[header] = value
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.DictWriter(stream, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def air_cells(count):
    return {
        "temperature [°C]": [20.5] * count,
        "pressure [hPa]": [985] * count,
        "humidity [%]": [45] * count,
    }


def test_the_written_job_gives_the_planned_uncertainties(planned, tmp_path):
    planned.write_job(tmp_path / "job")
    _, indications = weigh(planned.empty_job(), np.random.default_rng(0))
    fill(tmp_path / "job/readings.csv", {"indication [mg]": indications, **air_cells(1000)})
    result = masscal.calibrate(masscal.load(tmp_path / "job"))
    for weight in planned.weights[1:]:
        found = result[weight.name]
        assert found.conventional.expanded_u_mg == pytest.approx(weight.expanded_u_mg, rel=1e-6)
        assert found.conformity is None or found.conformity.uncertainty_met
        assert found.conformity is None or found.conformity.cycles_met
    assert all(residual.normalised is not None for residual in result.residuals[:-1])
    sheet = (tmp_path / "job/weighing-sheet.html").read_text("utf-8")
    assert all(f"{step.name}, {step.balance}: A is" in sheet for step in planned.steps)
    assert sheet.count(">____________<") == len(indications)


def test_the_planned_uncertainties_cover_the_truth(planned):
    rng, empty, days = np.random.default_rng(1), planned.empty_job(), 300
    air = dict(zip(("temperature_c", "pressure_pa", "humidity_percent"), EXPECTED_AIR, strict=True))
    errors = []
    for _ in range(days):
        truth, indications = weigh(empty, rng)
        readings = tuple(
            replace(reading, indication_mg=indication, **air)
            for reading, indication in zip(empty.readings, indications, strict=True)
        )
        result = masscal.calibrate(replace(empty, readings=readings))
        errors.append(
            [
                (result[one.name].conventional.correction_mg - truth[one.name]) / one.expanded_u_mg
                for one in planned.weights[1:]
            ]
        )
    # Each limit is three standard deviations of one weight's figure over so many days.
    assert np.mean(np.abs(errors) <= 1) == pytest.approx(0.9545, abs=3 * math.sqrt(0.0434 / days))
    assert np.std(errors, axis=0) == pytest.approx(0.5, rel=3 / math.sqrt(2 * days))


def test_a_partly_filled_job_gets_the_rest(planned, tmp_path, run):
    planned.write_job(tmp_path / "job")
    _, indications = weigh(planned.empty_job(), np.random.default_rng(2))
    done = sum(len(step.order) for step in planned.steps[:3]) + 2
    fill(tmp_path / "job/readings.csv", {"indication [mg]": indications[:done], **air_cells(done)})
    outcome = run("plan", tmp_path / "job", "--json", "--write-job", tmp_path / "rest")
    rest = json.loads(outcome.stdout)
    assert rest["measured"] == 3
    assert rest["time_s"] <= sum(step.time_s for step in planned.steps[3:])
    assert rest["steps"][0]["name"] == "W4"
    assert "their sequences are not complete" in rest["warnings"][0]
    empty = masscal.Plan.from_json(rest).empty_job()
    more = weigh(empty, np.random.default_rng(2))[1][done - 2 :]
    assert "with the earlier measurements" in outcome.stderr
    fill(tmp_path / "rest/readings.csv", {"indication [mg]": more, **air_cells(1000)})
    result = masscal.calibrate(masscal.load(tmp_path / "rest"))
    assert {row.pressure_pa for row in result.job.readings} == {98500}
    for weight in rest["weights"][1:]:
        found = result[weight["name"]].conventional.expanded_u_mg
        assert found == pytest.approx(weight["expanded_u_mg"], rel=1e-6)


def test_a_spoiled_weighing_is_made_up_for():
    job = small_job((2, 2, 1, 1), (0.012, 0.008, 0.008))
    made = tuple(
        replace(row, difference_mg=0.0) for row in masscal.plan(job).empty_job().comparisons
    )
    whole = masscal.plan(replace(job, comparisons=made))
    assert (whole.scheme, whole.proved_optimal, whole.measured) == ((), True, len(made))
    assert "No further weighing is needed" in str(whole)
    spoiled = (replace(made[0], excluded="a draught"), *made[1:])
    rest = masscal.plan(replace(job, comparisons=spoiled))
    assert (rest.weighings, rest.proved_optimal, rest.measured) == (1, True, len(made) - 1)


def test_a_measured_weighing_gets_its_check():
    job = small_job((1, 1, 1), (1, 1))
    made = [Comparison(("w1",), ("reference",), 0.0)] * 2 + [Comparison(("w2",), ("w1",), 0.0)]
    job = replace(job, comparisons=tuple(made))
    assert masscal.plan(job, robust=False).weighings == 0
    (step,) = masscal.plan(job).steps
    assert "w2" in step.plus + step.minus


def test_the_sheet_asks_for_what_the_job_takes(planned, tmp_path):
    """A sequence needs the time of every reading or of none, and a logger needs no written air."""
    planned.write_job(tmp_path / "plain")
    assert "time<" not in (tmp_path / "plain/weighing-sheet.html").read_text("utf-8")
    first = planned.empty_job().readings[: len(planned.steps[0].order)]
    begun = [replace(row, indication_mg=0.1 * (at % 3), time_s=at) for at, row in enumerate(first)]
    log = [replace(planned.job.climate[0], time_s=time) for time in (0, 100)]
    logged = replace(planned.job, readings=tuple(begun), climate=tuple(log))
    masscal.plan(logged, time_limit_s=0).write_job(tmp_path / "logged")
    sheet = (tmp_path / "logged/weighing-sheet.html").read_text("utf-8")
    assert ("4: time<" in sheet, "hPa" in sheet) == (True, False)
    assert "ends at 100 s" in sheet


def test_references_are_taken_as_for_the_weighings_in_air():
    """At a high altitude, the error of a reference's density moves its mass, and moves it back."""
    air = {"air_density_kg_m3": 0.8}
    first = Job(
        (
            Weight("R", 1e6, "reference", 0.0, 0.01, density_kg_m3=8000, u_density_kg_m3=0),
            Weight("A", 1e6, density_kg_m3=8000, u_density_kg_m3=20),
        ),
        (Comparison(("A",), ("R",), 0.0, 0.01, **air),) * 2,
    )
    earlier = masscal.calibrate(first)
    weights = (
        Weight("A", 1e6, "reference"),
        Weight("B", 1e6, density_kg_m3=8000, u_density_kg_m3=0, target_u_mg=1),
    )
    job = Job(weights, balances=(Balance("B", accepted_deviation_mg=0.01),))
    found = masscal.plan(with_references(job, earlier))
    assert not any("This job has no air" in warning for warning in found.warnings)
    empty = found.empty_job()
    made = tuple(replace(row, difference_mg=0.0, **air) for row in empty.comparisons)
    result = masscal.calibrate(replace(empty, comparisons=made))
    # The variances of R and of two means of two differences remain.
    assert result["B"].u_mg == pytest.approx(0.01 * math.sqrt(2), rel=1e-3)


def test_a_design_takes_the_conventional_mass_of_its_reference(run, tmp_path):
    run("design", 100, 100, "--weighings", 2, "--write-job", tmp_path / "job")
    weights = {"conventional correction [mg]": [0.03], "u correction [mg]": [0.01]}
    fill(tmp_path / "job/weights.csv", weights | {"density [kg/m3]": [7950] * 2})
    rows = {"difference [mg]": [0, 0], "u difference [mg]": [0.01] * 2, **air_cells(2)}
    fill(tmp_path / "job/comparisons.csv", rows)
    result = masscal.calibrate(masscal.load(tmp_path / "job"))
    assert result.weights[1].conventional.correction_mg == pytest.approx(0.03)


def test_a_job_that_began_without_air_goes_on_without(tmp_path):
    job = replace(small_job((1, 1), (1,)), comparisons=(Comparison(("w1",), ("reference",), 0.0),))
    masscal.plan(job).write_job(tmp_path / "job")
    sheet = (tmp_path / "job/weighing-sheet.html").read_text("utf-8")
    assert ("hPa" in sheet, "already corrected" in sheet) == (False, False)


@pytest.mark.parametrize(("cycle", "order"), [(None, 2), ("aba", 0), ("circular", 3)])
def test_the_planned_sequences_keep_their_linear_drift(cycle, order):
    job = replace(
        small_job((1, 1), (1,)),
        balances=(Balance("B", accepted_reading_deviation_mg=0.1),),
        settings=Settings(readings=ReadingSettings(cycle=cycle, drift_order=order)),
    )
    found = masscal.plan(job)
    assert any("for a linear drift" in warning for warning in found.warnings)
    empty = found.empty_job()
    made = (replace(row, indication_mg=0.013 * at) for at, row in enumerate(empty.readings))
    result = masscal.calibrate(replace(empty, readings=tuple(made)))
    assert result["w1"].correction_mg == pytest.approx(0, abs=1e-12)
    assert result["w1"].expanded_u_mg == pytest.approx(found.weights[1].expanded_u_mg)


def test_the_written_job_has_the_columns_of_the_expected_air(tmp_path):
    job = small_job((1, 1), (1,))
    air = ClimateRecord(time_s=0, air_density_kg_m3=1.1, u_air_density_kg_m3=0.01)
    masscal.plan(replace(job, climate=(air,))).write_job(tmp_path / "job")
    header = (tmp_path / "job/comparisons.csv").read_text("utf-8").splitlines()[0]
    assert ("u air density [kg/m3]" in header, "pressure" in header) == (True, False)


def test_a_workbook_holds_its_sheet(planned, tmp_path):
    planned.write_job(tmp_path / "job.xlsx")
    cells = list(openpyxl.load_workbook(tmp_path / "job.xlsx")["_weighing sheet"].values)
    assert sum(str(row[0]).startswith("W") for row in cells[1:]) >= planned.weighings
    again = masscal.load(tmp_path / "job.xlsx", partly_measured=True)
    assert (again.weights, again.readings, again.warnings) == (planned.job.weights, (), ())


def test_the_job_of_a_design_takes_densities_air_and_balances(run, tmp_path):
    """In air, a brass weight of 100 g seems 0.7 mg heavier than a steel one of the same mass."""
    balances = ("--balance", "200:0.01", "--balance", "50:0.002")
    run("design", 100, 100, "--weighings", 2, *balances, "--write-job", tmp_path / "job")
    weights = {"correction [mg]": [0], "u correction [mg]": [0.01], "u density [kg/m3]": [0, 0]}
    fill(tmp_path / "job/weights.csv", weights | {"density [kg/m3]": [8000, 8400]})
    fill(tmp_path / "job/balances.csv", {"indicates": ["mass"] * 2})
    air = laboratory.air_density_kg_m3(*EXPECTED_AIR)
    shown = -0.049 + air * 1e5 * (1 / 8000 - 1 / 8400)
    fill(tmp_path / "job/comparisons.csv", {"difference [mg]": [shown] * 2, **air_cells(2)})
    result = masscal.calibrate(masscal.load(tmp_path / "job"))
    assert result.corrections_mg[1] == pytest.approx(-0.049, abs=2e-4)
    assert {row.balance for row in result.job.comparisons} == {"balance 2"}
    assert "B − A [mg]" in (tmp_path / "job/weighing-sheet.html").read_text("utf-8")
