"""No control character reaches a terminal or a page, whichever way a text comes in."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

import masscal
from masscal import InputError, dcc, masscode
from masscal.calibration import load_result, verify
from masscal.io import from_data, from_tables, load, save, to_data
from masscal.job import Comparison, Contact, Job, Settings, Weight

RELEASED = Path(__file__).parents[1] / "released"
HIDDEN = pytest.mark.parametrize("hidden", ["\x1b[2J", "\x07", "\x7f", "\x9b", "\u202e", "\u2066"])
JOB = Job((Weight("A", 1e3), Weight("B", 1e3)), (Comparison(("B",), ("A",), 0.0),))


def refused(place, hidden):
    return pytest.raises(InputError, match=rf"{place}.*control character U\+{ord(hidden[0]):04X}")


@HIDDEN
def test_in_a_folder(examples, tmp_path, hidden):
    folder = shutil.copytree(examples / "kilogram", tmp_path / "job")
    (folder / "job.toml").write_text(
        f"title = {json.dumps(f'a{hidden}b')}".replace("\x7f", r"\u007f")
    )
    with refused("job.toml, setting 'title'", hidden):
        load(folder)
    (folder / "job.toml").unlink()
    (folder / "weights.csv").write_text(f"name,nominal [g]\nA,1\na{hidden}b,1\n", "utf-8")
    with refused("weights.csv, (row|line) 3", hidden):
        load(folder)


@HIDDEN
def test_in_python_and_in_data(hidden):
    text = f"a{hidden}b"
    with refused(r"weights\[1\], column 'serial number'", hidden):
        replace(JOB, weights=(JOB.weights[0], Weight("B", 1e3, serial_number=text)))
    with refused(r"comparisons\[0\], column 'minus'", hidden):
        replace(JOB, comparisons=(Comparison(["B"], ["A", text], 0.0),))
    with refused("settings.customer.city", hidden):
        replace(JOB, settings=Settings(customer=Contact(city=text)))
    with refused("weights, row 1, column 'name'", hidden):
        from_tables(
            weights=[{"name": text, "nominal [g]": 1}],
            comparisons=[{"plus": "B", "minus": "A", "difference [mg]": 0}],
        )
    data = to_data(JOB)
    data["weights"][0]["origin"] = text
    for changed in (data, to_data(JOB) | {"warnings": [text]}):
        with refused("", hidden):
            from_data(changed)


def test_in_a_workbook(tmp_path):
    save(JOB, tmp_path / "job.xlsx")
    book = openpyxl.load_workbook(tmp_path / "job.xlsx")
    book["weights"]["A3"] = "B_x001B_[2J"
    book.save(tmp_path / "job.xlsx")
    with refused("sheet weights, row 3, column 'name'", "\x1b"):
        load(tmp_path / "job.xlsx")


def test_a_result_of_the_first_release_opens_without_them(tmp_path):
    data = json.loads((RELEASED / "calibration-1.json").read_bytes())
    data["warnings"].append("a\x1b[2Jb")
    data["job"]["settings"]["customer"]["street"] = "\u202a1 Mill Lane\u202c\nRear\u2028door"
    data["job"]["weights"][0]["serial_number"] = "A\t7\x9d"
    (tmp_path / "result.json").write_text(json.dumps(data))
    result = load_result(tmp_path / "result.json")
    assert result.warnings[-1] == "a[2Jb"
    assert result.job.settings.customer.street == "1 Mill Lane\nRear door"
    assert result.job.weights[0].serial_number == "A 7"
    assert verify(result).differences == ()


def test_a_certificate_of_the_first_release_opens_without_them(tmp_path):
    text = (RELEASED / "certificate-1.xml").read_text("utf-8")
    text = text.replace("SAMPLE city", "\u202aSAMPLE city\u202c")
    path = tmp_path / "set.xml"
    path.write_text(text, "utf-8")
    assert dcc.read(path).items == dcc.read(RELEASED / "certificate-1.xml").items
    path.write_text(text.replace("release>0.1.0<", "release>0.2.0<"), "utf-8")
    with refused("set.xml: line", "\u202a"):
        dcc.read(path)


def test_in_a_result(tmp_path):
    result = json.loads((RELEASED / "calibration-1.json").read_bytes())
    result["warnings"] = ["a\x1b[2Jb"]
    result["software"]["masscal"] = "0.2.0"
    (tmp_path / "result.json").write_text(json.dumps(result))
    with refused(r"result.json: result.warnings\[0\]", "\x1b"):
        load_result(tmp_path / "result.json")


def test_in_a_mass_code_file(examples, tmp_path):
    text = (examples / "masscode-simulated.txt").read_text("utf-8")
    (tmp_path / "run.txt").write_text("a\u202eb" + text, "utf-8")
    with refused("run.txt, line 1", "\u202e"):
        masscode.read(tmp_path / "run.txt")


def test_other_scripts_and_paragraphs_are_text():
    name = "وزنه\u200cها\u200f"
    job = replace(JOB, weights=(Weight(name, 1e3),), settings=Settings(title="one\r\n\ttwo"))
    assert masscal.io.from_data(to_data(job)) == job
