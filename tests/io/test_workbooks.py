import datetime as dt
import os
import subprocess
import sys
import zipfile
from dataclasses import dataclass, field

import numpy as np
import openpyxl
import pytest

from masscal import InputError
from masscal.io import from_tables, load, read_table
from masscal.job.tables import Row

WEIGHTS = [["name", "nominal [g]"], ["A", 1], ["B", 1]]
COMPARISONS = [["plus", "minus", "difference [g]"], ["A", "B", 4.35e-6]]


@pytest.fixture
def workbook(tmp_path):
    def make(finish=lambda book: None, **sheets):
        book = openpyxl.Workbook()
        for name, rows in ({"Weights": WEIGHTS, "comparisons": COMPARISONS} | sheets).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        finish(book)
        book.save(tmp_path / "job.xlsx")
        return tmp_path / "job.xlsx"

    return make


def test_title_settings_and_units(workbook):
    path = workbook(
        comparisons=[["Set 7"], [], *COMPARISONS],
        Settings=[["Setting", "Value"], ["date", dt.datetime(2024, 2, 1)], ["Coverage", "95 %"]],
    )
    job = load(path)
    assert job.comparisons[0].difference_mg == 0.00435
    assert job.comparisons[0].origin == f"{path}, sheet comparisons, row 4"
    assert (job.settings.date, job.settings.coverage) == (dt.date(2024, 2, 1), 0.95)
    assert job.warnings == ()


def test_names_stored_as_numbers(workbook):
    job = load(
        workbook(
            Weights=[WEIGHTS[0], [100.0, 1], [1.5, 1], ["07", 1]],
            comparisons=[COMPARISONS[0], ["100 + 1,5", 7, 0]],
        )
    )
    assert [weight.name for weight in job.weights] == ["100", "1.5", "07"]
    assert (job.comparisons[0].plus, job.comparisons[0].minus) == (("100", "1.5"), ("07",))
    assert type(job.weights[0].name) is type(job.comparisons[0].minus[0]) is str


def test_number_that_may_be_two_names(workbook):
    path = workbook(
        Weights=[WEIGHTS[0], ["2", 1], ["2.", 1]], comparisons=[COMPARISONS[0], [2, 2, 0]]
    )
    with pytest.raises(InputError, match=r"row 2: .*may mean '2' or '2.'"):
        load(path)


def test_percent_format_and_merged_cells(workbook):
    def finish(book):
        book["comparisons"]["D2"].number_format = "0.0%"
        book["comparisons"].merge_cells("D2:D3")

    rows = [[*COMPARISONS[0], "humidity [%]"], ["A", "B", 0, 0.45125], ["B", "A", 0], ["A", "B", 0]]
    job = load(workbook(finish, comparisons=rows))
    assert [row.humidity_percent for row in job.comparisons] == [45.125, 45.125, None]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "formula has no stored value"),
        ("#REF!", "holds the error #REF!"),
        (dt.datetime(2024, 5, 1), "holds the date"),
        (True, "not a number"),
    ],
)
def test_cells_without_a_number(workbook, cell, message):
    path = workbook(Weights=[[*WEIGHTS[0], "volume [cm3]"], ["A", 1, cell]])
    with pytest.raises(InputError, match=f"sheet Weights, row 2, column 'volume': .*{message}"):
        load(path)


def with_stored_formula(workbook, value, calculation):
    """The difference is a formula, as a program that cannot calculate would store it."""
    path = workbook(comparisons=[[*COMPARISONS[0], "#own"], ["A", "B", "=1.3-0.5", "=1+1"]])
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            text = text.replace("<v></v>", "<v />").replace("<v />", f"<v>{value}</v>")
            text = text.replace("<v/>", f"<v>{value}</v>")
            archive.writestr(name, text.replace('fullCalcOnLoad="1"', calculation))
    return path


@pytest.mark.parametrize("calculation", ['fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"'])
def test_a_formula_that_was_never_calculated(workbook, calculation):
    with pytest.raises(InputError, match=r"row 2, column 'difference': .*has not been calculated"):
        load(with_stored_formula(workbook, 0, calculation))
    (warning,) = load(with_stored_formula(workbook, 8e-7, calculation)).warnings
    assert "row 2, column 'difference': the formula's stored value is used, but" in warning


def test_a_calculated_formula_is_doubted_only_if_all_give_zero(workbook):
    job = load(with_stored_formula(workbook, 8e-7, ""))
    assert (job.comparisons[0].difference_mg, job.warnings) == (0.0008, ())
    assert "may never have been" in load(with_stored_formula(workbook, 0, "")).warnings[0]


def test_misspelt_sheet_and_damaged_file(workbook):
    path = workbook(balance=[["name"], ["A"]])
    with pytest.raises(InputError, match="Did you mean 'balances'"):
        load(path)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="damaged"):
        load(path)


def test_a_folder_needs_no_openpyxl(examples):
    code = "import sys, masscal.io as io; io.load(sys.argv[1]); print('openpyxl' in sys.modules)"
    command = [sys.executable, "-c", code, os.fspath(examples / "kilogram")]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "False\n"


def test_pandas_tables(examples):
    pandas = pytest.importorskip("pandas")
    weights = pandas.read_csv(examples / "kilogram/weights.csv", index_col="name")
    comparisons = pandas.read_csv(examples / "kilogram/comparisons.csv").convert_dtypes()
    clean = load(examples / "kilogram")
    assert from_tables(weights=weights, comparisons=comparisons, settings=clean.settings) == clean


def test_faults_of_tables_in_memory():
    weights = {"name": np.array(["A"]), "nominal [g]": np.array([np.nan])}
    rows = [{"plus": ["A"], "minus": "B", "difference [mg]": 0}]
    with pytest.raises(InputError, match="weights, row 1, column 'nominal': NaN"):
        from_tables(weights=weights, comparisons=rows)
    with pytest.raises(InputError, match="Did you mean 'comparisons'"):
        from_tables(weights=weights, comparison=rows)
    with pytest.raises(InputError, match="expected a pandas table"):
        from_tables(weights="weights.csv", comparisons=rows)


@dataclass(frozen=True)
class Point(Row):
    x: float = field(metadata={"unit": "any"})
    u_x: float | None = field(default=None, metadata={"header": "u x", "unit": "any"})


def test_any_row_class_keeps_any_unit(tmp_path, workbook):
    (tmp_path / "points.csv").write_text("X [mV];u(x)\n1,5;0,1\n2;\n")
    for path in (tmp_path / "points.csv", workbook(line=[["X [mV]", "u(x)"], [1.5, 0.1], [2]])):
        table = read_table(path, Point)
        assert table.rows == (Point(1.5, 0.1), Point(2.0))
        assert table.units == {"x": "mV", "u_x": ""}
