"""One view, and what the terminal, a page and a workbook make of it."""

import csv
import io
import math
from dataclasses import dataclass, field, replace

import numpy as np
import openpyxl
import pytest
from documents import visible_text
from jobs import cenam, from_design

import masscal
from masscal import plots, report, schemes
from masscal.io import view as job_view
from masscal.job import Weight
from masscal.report.files import render
from masscal.report.xlsx import xlsx_bytes
from masscal.view import Findings, Level, Section, Table, Text, View
from masscal.view.cells import Number, Pair, matched, nominal, uncertainty


def sheets_of(content):
    return {
        sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))
    }


def test_people_get_rounded_numbers_and_programs_every_digit():
    value, u = 0.1 + 0.2, 0.0123456
    columns = {
        "name": ["=A1"],
        "nominal": [nominal(2e5)],
        "result": [Pair((matched(value, u), uncertainty(u)))],
        "unknown": [Number(None)],
        "empty": [""],
    }
    view = View("Title", sections=[Section("", lambda: [Table("Results [mg]", columns)])])
    assert view.text().splitlines()[-1].split() == ["=A1", "200", "g", "0.300", "±", "0.012", "-"]
    assert "=A1 200 g 0.300 ± 0.012" in visible_text(render(None, ".html", view).decode())
    assert sheets_of(render(None, ".xlsx", view))["1 Results"] == [
        ("name", "nominal [mg]", "result, value", "result, u", "unknown"),
        ("=A1", 2e5, value, u, None),
    ]
    row = render(None, ".csv", view).decode().splitlines()[1]
    assert row == "'=A1,200000,0.30000000000000004,0.0123456,,True"


def test_each_level_is_shown_where_it_belongs():
    sections = [Section("", lambda level=level: [Text(level.name)], level) for level in Level]
    view = View(sections=sections[::-1], findings=Findings(["bad"], ["bad", "doubt"]))
    short = "ANSWER\n\n1 check FAILED:\n- bad\n\n1 warning:\n- doubt\n\n"
    assert view.text() == f"{short}ATTENTION"
    assert view.text(details=True) == f"{short}DETAILS\nATTENTION"
    page = visible_text(render(None, ".html", view).decode())
    assert page.startswith("1 check FAILED bad 1 warning doubt PAGE DETAILS ATTENTION ANSWER")
    with pytest.raises(masscal.InputError, match="no table"):
        render(None, ".csv", view)


def test_a_shortened_table_keeps_its_largest_rows_and_says_so():
    sizes = [0, 5, 1, 9]
    table = Table("Residuals", {"row": list("abcd")}, marked=[3], keep=sizes).shortened(2)
    assert (table.caption, table.rows) == ("Residuals: the 2 largest of 4", [("d",), ("b",)])
    assert list(table.marked) == [0]
    assert len(Table("Results", {"row": list("abcd")}).shortened(2)) == 4


def test_a_failed_fit_shows_its_residuals_after_the_answer():
    text = str(masscal.calibrate(cenam()))
    places = [text.index(words) for words in ("\nMass\n", "2 checks FAILED", "\nResiduals\n")]
    assert places == sorted(places)
    assert text.count("suspect\n") == 1
    assert "Correlations" not in text


def test_a_new_column_of_the_job_is_in_the_report(monkeypatch):
    @dataclass(frozen=True)
    class Magnetic(Weight):
        force_mg: float | None = field(default=None, metadata={"header": "force", "unit": "mg"})

    monkeypatch.setattr(job_view, "job_tables", lambda: {"weights": Magnetic})
    job = replace(cenam(), weights=(Magnetic("A", 1e3, force_mg=0.00125),))
    table = next(job_view.inputs(job))
    assert str(table).split()[1:5] + list(table.rows[0]) == [
        *("name", "nominal", "force", "[mg]"),
        *("A", "1 g", "0.00125"),
    ]


def test_other_results_are_workbooks_and_csv_files_too(examples, tmp_path):
    result = masscal.aerostatic(masscal.load(examples / "aerostatic"))
    report.write(result, tmp_path / "r.csv")
    (row,) = csv.DictReader((tmp_path / "r.csv").read_text("utf-8-sig").splitlines())
    assert float(row["volume [cm³]"]) == result["test"].volume_cm3

    curve = masscal.fit_curve([1, 2, 3, 4], [2.1, 3.9, 6.0, 9.0], u_y=0.1)
    sheets = sheets_of(render(curve, ".xlsx"))
    assert [row[1] for row in sheets["1 y"][1:]] == curve.coefficients.tolist()
    assert ("failed", curve.failed_checks[0]) in sheets["about"]

    design = schemes.design(schemes.Problem([1000, 500, 500], weighings=3))
    factors = [row[2] for row in list(sheets_of(render(design, ".xlsx")).values())[2][2:]]
    assert factors == list(design.scheme.uncertainty_factors[1:])


CELLS = (5e-324, -1.7976931348623157e308, np.float64(1 / 3), np.int64(7), np.True_, " a&<\"' ")


def test_a_workbook_keeps_each_kind_of_cell():
    row = [*CELLS, math.inf, math.nan, None, *range(720)]
    _, stored = sheets_of(xlsx_bytes({"a & b": [list(map(str, range(len(row)))), row]}))["a & b"]
    assert stored == (*CELLS, "inf", None, None, *range(720))
    assert stored[4] is True
    with pytest.raises(masscal.InputError, match="cannot be written"):
        xlsx_bytes({"sheet": [["\x07"]]})
    with pytest.raises(masscal.InputError, match="too large for a workbook"):
        xlsx_bytes({"sheet": [[""] * (2**14 + 1)]})


def test_the_plots_of_many_weights_have_few_parts_and_the_same_figures():
    size, random = 120, np.random.default_rng(0)
    design = np.tile(np.eye(size)[1:] - np.eye(size)[0], (2, 1))
    job = from_design(
        [1e3] * size, design, random.normal(0, 0.01, len(design)), 0.01, {0: (0, 0.01)}
    )
    result = masscal.calibrate(job)
    (axes,) = plots.budget(result).axes
    assert not axes.patches
    # The reference gives u² = 0.01², and the mean of two differences half of that.
    corners = np.unique(axes.collections[0].get_paths()[0].vertices[:, 0].round(6))
    np.testing.assert_allclose(corners, [0, 100 * 2 / 3, 100])
    low, high, _ = plots.residuals(result).axes[0].lines[0].get_ydata().reshape(-1, 3).T
    residuals = np.array([row.residual_mg for row in result.residuals[: len(design)]])
    np.testing.assert_allclose([low, high], [residuals - 0.01, residuals + 0.01], atol=1e-15)
