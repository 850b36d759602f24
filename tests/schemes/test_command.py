import csv
import json

import numpy as np
import pytest

import masscal

DECADE = ["1000", "500", "200", "200", "100", "100"]


@pytest.fixture
def design(run):
    def document(*words):
        outcome = run("design", *words, "--json")
        assert outcome.exit_code == 0, outcome.stderr
        return json.loads(outcome.stdout)

    return document


def test_the_scheme_gives_its_loss(design):
    found = design(*DECADE, "--weighings", 14, "--loss", "relative")
    rows, nominal = np.array(found["scheme"]), np.array(DECADE, dtype=float)
    assert found["format"] == "masscal-design/1"
    assert (found["loss"], found["exact_loss"], found["proved_optimal"]) == (157 / 7, "157/7", True)
    assert rows.shape == (14, 6)
    assert not (rows @ nominal).any()
    variances = np.diag(np.linalg.inv(rows[:, 1:].T @ rows[:, 1:]))
    assert found["variances"] == pytest.approx([0, *variances])
    assert variances @ (1000 / nominal[1:]) ** 2 == pytest.approx(157 / 7)


def test_units_order_and_references(design):
    words = ["100mg", "0.5", "1e-3kg", "200mg", ".2", "0.1", "--weighings", 8]
    assert design(*words, "--reference", 3)["exact_loss"] == "11/12"
    assert design(*words, "--reference", "1e-3kg")["exact_loss"] == "11/12"


def test_constraints(design):
    rows = design(
        *DECADE,
        "--weighings",
        9,
        "--require",
        "100* = 100",
        "--forbid",
        "0,0,1,-1,1,-1",
        "--max-repeats",
        1,
    )["scheme"]
    assert len(set(map(tuple, rows))) == 9
    assert [0, 0, -1, 1, -1, 1] not in rows
    assert [0, 0, 0, 0, -1, 1] in rows


def test_gain_over_a_named_scheme(design, examples):
    listed = "1000=500+200+200*+100; 1000=500+200+200*+100*; 500=200+200*+100; 500=200+200*+100*;"
    listed += (
        "200+100=200*+100*; 200+100*=200*+100; 200=200*; 200=100+100*; 200*=100+100*; 100=100*"
    )
    for name in ("vsl-all", examples / "kilogram", listed):
        against = design(*DECADE, "--weighings", 10, "--against", name)["against"]
        assert against["gain"] == pytest.approx(1 - (137 / 180) / (229 / 280))


def test_the_empty_job_calibrates_once_it_is_filled(design, tmp_path):
    found = design(*DECADE, "--weighings", 8, "--write-job", tmp_path / "job")
    for name, fill in (("weights", "0"), ("comparisons", "1")):
        path = tmp_path / "job" / f"{name}.csv"
        header, *rows = csv.reader(path.read_text("utf-8-sig").splitlines())
        for row in rows:
            for at, title in enumerate(header):
                is_due = title.endswith("[mg]") and "conventional" not in title
                row[at] = fill if is_due and "unknown" not in row else row[at]
        path.write_text("\n".join(map(",".join, [header, *rows])), "utf-8")
    result = masscal.calibrate(masscal.load(tmp_path / "job"))
    assert result.u_mg == pytest.approx(found["uncertainty_factors"])
    again = design(*DECADE, "--weighings", 8, "--variance-from", tmp_path / "job")
    assert again["loss"] == 11 / 12


def test_other_outputs(design):
    assert len(design(*DECADE, "--comparisons")["comparisons"]) == 10
    assert len(design(*DECADE, "--weighings", 14, "--best", 1)["best"]) == 2
    assert design(*DECADE, "--weighings", 8, "--table")["table"][-1]["exact_loss"] == "11/12"
    assert len(design(*DECADE, "--catalogue")["catalogue"]) == 6
    assert len(design("--catalogue")["catalogue"]) == 24
    stopped = design(*[1] * 8, "--weighings", 12, "--time-limit", 0)
    assert not stopped["proved_optimal"]
    assert stopped["lower_bound"] < stopped["loss"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "Give --weighings"),
        (["--weighings", 3], "too few weighings"),
        (["abc", "--weighings", 8], "'abc' is not a mass"),
        (["1e999", "--weighings", 8], "too large a mass|must be positive"),
        (["--weighings", 8, "--reference", 100], "a place from 1 to 6"),
        (["--weighings", 8, "--require", "200=50"], "no weight '50'"),
        (["--weighings", 8, "--require", "200=200"], "200g twice"),
        (["--weighings", 8, "--against", "nist-1"], "ratios 1 : 1 : 1"),
        (["--weighings", 8, "--against", "mine"], "not in the catalogue"),
        (["--weighings", 8, "--balance", "100"], "CAPACITY:REPEATABILITY"),
        (["--weighings", 8, "--convection", 1e-8], "needs --repeatability"),
        (["--weighings", 8, "--write-job", "."], "exists already"),
        (["--weighings", 8, "--table", "--best", 1], "does not go with"),
        (["--weighings", 8, "--orthogonal", "--best", 1], "none of the 24310 schemes"),
    ],
)
def test_bad_input(run, words, message):
    outcome = run("design", *DECADE, *words)
    assert outcome.exit_code == 2
    assert any(part in outcome.stderr for part in message.split("|"))
