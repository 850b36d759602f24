"""The columns, options and fields of docs/embedding.md are those of the library."""

import re
import typing

import numpy as np
import pytest
from c_library import HEADER, CError

import masscal
from masscal import regression, schemes
from masscal.job.declaration import declared_tables

MANUAL = (HEADER.parents[3] / "docs/embedding.md").read_text("utf-8")


def names_in(text):
    """The names in backquotes. After "`a.` +", the names `b` and `c` stand for a.b and a.c."""
    names, prefix = set(), ""
    for word in re.findall(r"`([^`]+)`|\|", text):
        if not word or word.endswith("."):
            prefix = word
        else:
            names.add(prefix + word)
    for shared in re.findall(r"the checks|the verdicts", text):
        names |= names_in(row_of(f"{shared} "))
    return names


def row_of(first_cell):
    (row,) = re.findall(rf"^\|[^|]*{first_cell}[^|]*\|(.*)\|$", MANUAL, re.M)
    return row


def section(title):
    return MANUAL.partition(f"\n## {title}\n")[2].partition("\n## ")[0]


@pytest.mark.parametrize("table", [name for name in declared_tables() if name != "settings"])
def test_columns(table):
    rows = dict(re.findall(r"^\| `?([\w ]+)`? \|(.*)", section("Jobs"), re.M))
    row = rows[table].replace("the climate", rows["the climate"])
    with_u = {f"u_{name}" for name in re.findall(r"`(\w+)`(?:\*\*)?\\\*", row)}
    columns = declared_tables()[table]
    assert names_in(row) | with_u == {column.name for column in columns}
    assert set(re.findall(r"\*\*`(\w+)`", row)) == {c.name for c in columns if c.is_required}


def test_settings():
    named = names_in(row_of("`settings`, row 0"))
    assert {column.name.partition(".")[0] for column in declared_tables()["settings"]} <= named


@pytest.fixture
def calls(c, examples):
    """For each function: the arguments before its options, the options, and those after them."""
    nominal_g, x = np.array([1.0, 1.0]), np.arange(4.0)
    job = c.job(masscal.load(examples / "kilogram"))
    calibration = c.make("calibrate", job, None)
    return {
        "calibrate": ([job], {}, []),
        "budget": ([calibration, 6, np.ones(6)], {}, []),
        "fit": ([4, 1, np.ones(4), x], {"variances": np.ones(4)}, []),
        "monte_carlo": ([calibration, 1000, 0], {}, [None]),
        "scheme_score": ([2, nominal_g, 1, np.array([-1.0, 1.0])], {}, []),
        "scheme_design": ([2, nominal_g, 1], {}, [None]),
        "scheme_rank": ([2, nominal_g, 1], {}, [None]),
        "plan": ([c.job(masscal.load(examples / "plan"))], {"time_limit_s": 0}, [None]),
        "curve": ([4, x, x**2, 1], {"u_y": 1.0}, []),
        "scale": ([4, 1, np.ones(4), 1, x, x**2], {"sigma_y": 0.0}, []),
        "aerostatic": ([c.job(masscal.load(examples / "aerostatic"))], {}, []),
    }


def offered(c, function, call, option, after_words):
    before, options, after = call
    with pytest.raises(CError, match=after_words) as refusal:
        c.make(function, *before, {**options, option: "?"}, *after)
    return str(refusal.value).partition(after_words)[2].split(", ")


def test_options_and_fields(c, calls):
    for function, (before, options, after) in calls.items():
        known = set(offered(c, function, calls[function], "?", "; it has "))
        fields = set(c.make(function, *before, options, *after).texts("fields")) - {"fields"}
        if function in ("calibrate", "budget"):
            named = names_in(section("Calibration"))
            assert (function, (known | fields) - named) == (function, set())
            continue
        listed = list(map(names_in, row_of(f"`masscal_{function}`").split("|")))
        if function in ("scheme_design", "scheme_rank"):
            score = map(names_in, row_of("`masscal_scheme_score`").split("|"))
            listed = list(map(set.union, listed, score))
            if function == "scheme_rank":
                listed[1] = names_in(row_of("`masscal_scheme_rank`").split("|")[1])
        assert (function, listed) == (function, [known, fields])


@pytest.mark.parametrize(
    ("function", "option", "python"),
    [
        ("calibrate", "method", masscal.calibrate),
        ("fit", "solver", masscal.least_squares),
        ("curve", "solver", regression.fit_curve),
        ("aerostatic", "solver", regression.aerostatic),
        ("scheme_design", "loss", schemes.Problem),
    ],
)
def test_c_and_python_offer_the_same_choices(c, calls, function, option, python):
    choices = typing.get_args(typing.get_type_hints(python)[option])
    assert offered(c, function, calls[function], option, "choose from ") == list(choices)
