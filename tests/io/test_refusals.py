"""What is not of the format gets a message with its place and cause."""

import hashlib
import shutil

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from masscal import InputError
from masscal.io import limits, load


@pytest.fixture
def job(examples, tmp_path):
    return shutil.copytree(
        examples / "kilogram", tmp_path / "job", ignore=shutil.ignore_patterns("*.toml")
    )


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        *(
            ("-0.1767", cell, f"row 3, column 'difference': .*{cause}")
            for cell, cause in [
                *((text, "not a number") for text in ("NaN", "inf", "1_0", "0x1", "1.2.3", "1 2")),
                *((text, "not a number") for text in ("5²", "--1", "1e", "1 m", "#DIV/0!")),
                ("1e999999999", "out of range"),
                ("1e200", "out of range"),
                ("", "empty"),
            ]
        ),
        (
            "-0.1767",
            "-0,1767",
            "row 3: the row has 7 cells.*'-0,1767' is one number with a decimal comma",
        ),
        ("0.96148,0.0001", "0.96148,0.0001,x", "row 3: 'x' stands in column 7"),
        ("0,0.00289,0.95994,0.0001\n", "0", "row 11: .* 3 cells, but the header has 6"),
        ("-0.1767,", "", "row 3: .* 5 cells, but the header has 6"),
        ("-0.1767", '"-0.1767', "row 3: a quotation mark"),
        ("-0.1767", "\0", "line 3: .*control character U.0000"),
        ("+ 100g*,1kg", "+,1kg", "row 3, column 'plus': .*without a weight"),
        ("u difference", "u diference", "row 1: unknown column.*Did you mean 'u difference'"),
        ("u difference", "Difference", "row 1: the column 'difference' appears twice"),
        ("minus", "comment", "row 1: the header lacks the column 'minus'"),
        ("[mg]", "[cm3]", "row 1: 'cm3' is not a unit of 'difference'"),
        (" [mg]", "", "row 2, column 'difference': .*has no unit"),
        ("plus,", "100g,100g*,0.1,0.1,1.2,0.1\nplus,", "row 1: .*above the header"),
    ],
)
def test_bad_table(job, old, new, message):
    edit(job / "comparisons.csv", old, new)
    with pytest.raises(InputError, match=f"comparisons.csv, {message}"):
        load(job)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("coverge = 0.9", "unknown setting 'coverge'. Did you mean 'coverage'"),
        ("[model]\nco2_ppm = 4", "Did you mean 'air.co2_ppm'"),
        ("[air]\nformula = 'cipm2008'", "setting 'air.formula'.*Did you mean 'cipm-2007'"),
        ("coverage = true", "not a number"),
        ("coverage = nan", "not a finite number"),
        ("coverage = [1]", "not a single value"),
        ("coverage = 0,95", "not valid TOML.*line 1"),
        ("coverage = 0.9\nCoverage = 0.8", "appears twice"),
        ("readings.drift_order = 1.5", "not a whole number"),
        ("files.encoding = 'cp12500'", "not the name of an encoding"),
        ("files.decimal = 'dot'", '"point" or "comma"'),
    ],
)
def test_bad_settings(job, text, message):
    (job / "job.toml").write_text(text)
    with pytest.raises(InputError, match=f"job.toml.*{message}"):
        load(job)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("corelations.csv", "Did you mean 'correlations.csv'"),
        ("jobs.toml", "Did you mean 'job.toml'"),
        ("weights.tsv", "both 'weights.csv' and 'weights.tsv'"),
        ("balances.ods", "Save a table as .csv"),
    ],
)
def test_misnamed_file(job, name, message):
    (job / name).touch()
    with pytest.raises(InputError, match=message):
        load(job)


def test_other_files_are_warned_of(job):
    for name in ("climate log.csv", "_mine.csv", "photo.png", "~$weights.xlsx"):
        (job / name).touch()
    (warning,) = load(job).warnings
    assert "'climate log.csv'" in warning


def test_missing_parts(job):
    with pytest.raises(InputError, match="no such folder"):
        load(job / "nothing")
    with pytest.raises(InputError, match="Did you mean the folder"):
        load(job / "weights.csv")
    (job / "comparisons.csv").write_text("plus,minus,difference [mg]\n")
    with pytest.raises(InputError, match=r"comparisons.csv: the table has no rows"):
        load(job)
    (job / "comparisons.csv").unlink()
    with pytest.raises(InputError, match=r"needs comparisons.csv or readings.csv"):
        load(job)


def test_damaged_utf8(job):
    (job / "weights.csv").write_bytes("name,nominal [µg]\nü,1\n".encode() + b"\xff,1")
    with pytest.raises(InputError, match="line 3: a character here is not UTF-8"):
        load(job)


def test_limits(job):
    path = job / "weights.csv"
    for text, message in [
        ("\n" * (limits.ROWS + 100), "limit of 2000000 rows"),
        ("," * 3_000_000, "a row is longer than the limit"),
        ("name,nominal [g]\n" + "x," * 300, "limit of 256 columns"),
        ("name,nominal [g]\n" + "x" * 200_000 + ",1", "limit of 10000 characters"),
    ]:
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            load(job)
    with path.open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        load(job)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("comparisons", "air density [kg/m3]", "air density [g/cm3]", "9 more rows): the air"),
        ("comparisons", "difference [mg]", "difference [kg]", "is large for a load"),
        ("comparisons", "u difference", "U difference", "read as a standard uncertainty"),
        ("comparisons", "200g*,200g,0", "# 200g*,200g,0", "left out: row 8"),
        ("weights", "volume [cm3]", "volume [mm3]", "a density of"),
        ("weights", "nominal [g]", "nominal [kg]", "the nominal mass of '1kg' is 1e+06 g"),
        ("weights", "0.005", "1000000.005", "is large for a weight"),
    ],
)
def test_doubtful_values_are_warned_of(job, file, old, new, message):
    edit(job / f"{file}.csv", old, new)
    assert any(f"{file}.csv" in text and message in text for text in load(job).warnings)


def test_rows_may_stop_after_their_last_value(job):
    (job / "weights.csv").write_text("name,nominal [g],role,dof\nA,1,check,4\nB,1\nC,1,pad\n")
    assert [weight.role for weight in load(job).weights] == ["check", "unknown", "pad"]


def test_origins_and_sources(job):
    path = job / "comparisons.csv"
    edit(path, "plus", '"A title of\ntwo lines"\n\nplus')
    loaded = load(job)
    assert loaded.comparisons[0].origin == f"{path}, row 5"
    assert dict(loaded.sources)[str(path)] == hashlib.sha256(path.read_bytes()).hexdigest()


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.integers(0, 256),
    st.integers(0, 12),
    st.binary(max_size=4) | st.text('01.,;"\n\t+-eE[]()/# µ²', max_size=8).map(str.encode),
)
def test_damage_never_raises_anything_else(job, examples, start, length, insert):
    data = (examples / "kilogram/weights.csv").read_bytes()
    (job / "weights.csv").write_bytes(data[:start] + insert + data[start + length :])
    try:
        outcome = load(job).weights[0].origin
    except InputError as error:
        outcome = str(error)
    assert outcome.startswith(str(job / "weights.csv"))
