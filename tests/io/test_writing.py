import csv
import dataclasses
import datetime as dt
import json
import math
import os
from pathlib import Path
from typing import Literal

import openpyxl
import pytest
from jobs import EXAMPLES

from masscal import InputError, Job
from masscal.io import from_data, load, save, to_data, write_file
from masscal.io.columns import columns_of, job_tables
from masscal.job import Comparison, Settings, Weight

FORMS = pytest.mark.parametrize("name", ["job", "job.xlsx"])


def filled(declaration, text):
    """An instance with no field at its default, whatever fields are declared."""
    samples = {
        float: 0.1 + 0.2,
        int: 3,
        str: text,
        tuple: (text, "B"),
        dt.date: dt.date(2024, 1, 2),
    }
    values = {}
    for column in columns_of(declaration):
        if column.kind is Literal:
            values[column.field] = next(c for c in column.choices if c != column.default)
        elif column.kind is bool:
            values[column.field] = not column.default
        else:
            values[column.field] = samples.get(column.kind) or filled(column.kind, text)
    return declaration(**values)


def full_job(text):
    tables = {table: (filled(row_class, text),) for table, row_class in job_tables().items()}
    return Job(**tables, settings=filled(Settings, text))


@FORMS
@pytest.mark.parametrize("text", ["=A1", "'=A1", "-5", '1,5; "•"', "007", "#1", "#N/A", "none"])
def test_every_field_loads_back(tmp_path, name, text):
    save(full_job(text), tmp_path / name)
    assert load(tmp_path / name) == full_job(text)


@FORMS
def test_extreme_numbers_load_back(tmp_path, name):
    values = (1.234, 1e-30, 123456789.12345679, 1e22, 1234.0)
    weights = tuple(Weight(f"w{n}", value, dof=math.inf) for n, value in enumerate(values))
    job = Job(weights, (Comparison(("w0",), ("w1",), -1.234),))
    save(job, tmp_path / name)
    assert load(tmp_path / name) == job


def test_text_is_never_a_formula(tmp_path):
    save(full_job("=A1"), tmp_path / "job")
    save(full_job("=A1"), tmp_path / "job.xlsx")
    assert "\n'=A1," in (tmp_path / "job/weights.csv").read_text(encoding="utf-8")
    cell = openpyxl.load_workbook(tmp_path / "job.xlsx")["weights"]["A2"]
    assert (cell.value, cell.data_type) == ("=A1", "s")


def test_nan_is_a_cell_to_fill_in(tmp_path):
    save(Job((Weight("A", 1e3),), (Comparison(("A",), ("B",), math.nan, math.nan),)), tmp_path)
    text = (tmp_path / "comparisons.csv").read_text()
    assert text == "plus,minus,difference [mg],u difference [mg]\nA,B,,\n"
    with pytest.raises(InputError, match="row 2, column 'difference': the cell is empty"):
        load(tmp_path)


def test_data_hold_the_whole_job(examples):
    for job in (dataclasses.replace(full_job("A"), warnings=("w",)), load(examples / "kilogram")):
        back = from_data(json.loads(json.dumps(to_data(job), allow_nan=False)))
        assert back == job
        assert (back.sources, back.warnings) == (job.sources, job.warnings)
        assert back.weights[0].origin == job.weights[0].origin


def test_data_of_version_1():
    job = from_data(json.loads((Path(__file__).parents[1] / "released/job-1.json").read_text()))
    assert job.weights[0] == Weight("A", 1e6, "reference", 0.005, 0.015, dof=math.inf)
    assert job.comparisons == (Comparison(("B",), ("A",), -0.14, 0.02),)
    assert (job.settings.date, job.settings.air.co2_ppm) == (dt.date(2024, 2, 13), 420)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "masscal-job/2"}, "this version reads"),
        ({"weight": []}, "Did you mean 'weights'"),
        ({"weights": [{"name": "A"}]}, r"weights\[0\]: the key 'nominal_mg' is missing"),
        ({"weights": [{"name": "A", "nominal_mg": "1"}]}, "nominal_mg: '1' is not"),
        ({"weights": 3}, "expected a list"),
        ({"settings": {"air": {"formula": "x"}}}, "settings.air.formula"),
    ],
)
def test_bad_data(change, message):
    with pytest.raises(InputError, match=message):
        from_data(to_data(full_job("A")) | change)


def test_an_input_is_never_overwritten(tmp_path):
    source = tmp_path / "weights.csv"
    source.write_text("kept")
    os.link(source, tmp_path / "other name")
    with pytest.raises(InputError, match="is an input"):
        write_file(tmp_path / "other name", "new", inputs=[source])
    with pytest.raises(InputError, match="not an empty folder"):
        save(full_job("A"), tmp_path)
    assert source.read_text() == "kept"


def test_a_failed_write_leaves_nothing(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "report", "old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_file(tmp_path / "report", "new")
    with pytest.raises(InputError, match="No space left"):
        save(full_job("A"), tmp_path / "job")
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("report", "old")]


@FORMS
@pytest.mark.parametrize("table", ["comparisons", "readings"])
def test_template_loads_once_filled_in(run, tmp_path, name, table):
    path = tmp_path / name
    result = run("init", path, "--json", *(["--readings"] if table == "readings" else []))
    assert table in json.loads(result.stdout)["tables"]
    assert run("init", path).exit_code == 2
    with pytest.raises(InputError, match="has no rows"):
        load(path)
    measured = ["B", "A", 0.1, 0.01] if table == "comparisons" else ["s", 0, "A", 0.1]
    book = openpyxl.load_workbook(path) if path.is_file() else None
    for sheet, row in {"weights": ["A", 1, "reference", 0, 0], table: measured}.items():
        if book:
            book[sheet].append(row)
            book.save(path)
        else:
            with (path / f"{sheet}.csv").open("a") as stream:
                stream.write(",".join(map(str, row)))
    job = load(path)
    assert (len(getattr(job, table)), job.settings, job.warnings) == (1, Settings(), ())


def test_the_routine_workbook_guides_and_gives_the_job_of_the_example(run, tmp_path):
    path = tmp_path / "day.xlsx"
    assert run("init", path, "--routine").exit_code == 0
    book = openpyxl.load_workbook(path)
    tables = ("weights", "readings", "climate", "balances", "capabilities")
    assert [cell.value for name in tables for cell in book[name][1] if not cell.comment] == []

    def choices(sheet, cell):
        return [v.formula1 for v in book[sheet].data_validations.dataValidation if cell in v.sqref]

    assert choices("weights", "C9") == ['"unknown,reference,check,pad,sensitivity"']
    assert choices("readings", "C9") == ["weights!$A$2:$A$10000"]
    assert choices("weights", "A9") == []
    row = [cell.value for cell in book["settings"]["A"]].index("air.formula") + 1
    assert choices("settings", f"B{row}") == ['"cipm-2007,cipm-81/91"']

    folder = EXAMPLES / "routine"
    for name in ("weights", "readings", "balances"):
        titles = [cell.value.replace("indication [g]", "indication") for cell in book[name][1]]
        with (folder / f"{name}.csv").open(encoding="utf-8") as stream:
            for given in csv.DictReader(stream):
                assert set(given) <= set(titles)
                book[name].append([given.get(title) or None for title in titles])
    for line in (folder / "climate.csv").read_text("utf-8").splitlines()[1:]:
        book["climate"].append(line.split(";"))
    book.save(path)
    job, example = load(path), load(folder)
    assert (job.weights, job.readings, job.climate) == (
        example.weights,
        example.readings,
        example.climate,
    )
    assert job.warnings == ()
