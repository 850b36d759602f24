import json

import pytest
from documents import visible_text

from masscal import plots, schemes

KILOGRAM = (1000, 500, 200, 200, 100, 100)


def test_a_scheme_is_shown_among_other_numbers_of_weighings(run, tmp_path):
    words = (
        "design",
        *KILOGRAM,
        "--weighings",
        14,
        "--json",
        "--against",
        "1000g=500g+200g+200g*+100g;500g=200g+200g*+100g;200g=200g*;100g=100g*;200g=100g+100g*",
    )
    outcome = run(*words, "--report", tmp_path / "r.html")
    assert json.loads(outcome.stdout) == json.loads(run(*words).stdout)
    text = visible_text((tmp_path / "r.html").read_text("utf-8"))
    assert "Proved optimal 14 weighings, absolute loss 0.529166666667 = 127/240" in text
    assert "% lower" in text
    more = schemes.design(schemes.Problem(KILOGRAM, weighings=18)).scheme.loss
    assert "14 0.52916667 proved" in text
    assert f"18 {more:.8g} proved" in text


def test_a_table(run, tmp_path):
    run("design", *KILOGRAM, "--weighings", 7, "--table", "--report", tmp_path / "r.html")
    table = schemes.loss_table(schemes.Problem(KILOGRAM, weighings=7))
    assert f"7 {table.losses[-1]:.8g} proved" in visible_text(
        (tmp_path / "r.html").read_text("utf-8")
    )
    x, y = plots.losses(table).axes[0].lines[0].get_data()
    assert (tuple(x), tuple(y)) == ((5, 6, 7), table.losses)
    assert "Proved optimal" in table.designs[0]._repr_html_()
    assert "gap to the optimum" in table._repr_html_()


@pytest.mark.parametrize(
    ("words", "message"),
    [(("--output", "no/r.csv"), "no folder"), (("--write-job", "r.html"), "twice")],
)
def test_refusals(run, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    outcome = run("design", *KILOGRAM, "--weighings", 7, "--report", "r.html", *words)
    assert (outcome.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert message in outcome.stderr
