"""A long table is read by whole columns, and must give what a short one gives."""

import dataclasses
import datetime as dt
import gc
import pickle
from decimal import Decimal
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from masscal import InputError
from masscal._core import tables as core
from masscal.io import bulk, from_tables, limits, load
from masscal.io.cells import CellReader
from masscal.io.columns import columns_of
from masscal.io.numbers import CellError
from masscal.job import Reading

HEADER = "sequence,load,indication [g],time,humidity [%]"
START = dt.datetime(2024, 2, 13, 23)
LINES = [
    "s "
    f"{n // 4},{'ABBA'[n % 4]},0.00{n:03}1,{START + dt.timedelta(seconds=45 * n)},{'45' * (n % 2)}"
    for n in range(200)
]
EXPECTED = tuple(
    Reading(
        f"s {n // 4}",
        ("ABBA"[n % 4],),
        float(Decimal(10 * n + 1) / 1000),
        45.0 * n,
        humidity_percent=45.0 if n % 2 else None,
    )
    for n in range(200)
)


@pytest.fixture
def read(tmp_path):
    def read_lines(lines, header=HEADER):
        (tmp_path / "weights.csv").write_text("name,nominal [g]\nA,1\nB,1\n")
        (tmp_path / "readings.csv").write_text("\n".join([header, *lines]) + "\n", "utf-8")
        return load(tmp_path).readings

    return read_lines


def test_rows_are_ordinary_readings(read):
    rows = read(LINES)
    assert (type(rows), type(rows[150])) == (tuple, Reading)
    assert rows == EXPECTED == pickle.loads(pickle.dumps(rows))
    assert hash(rows) == hash(EXPECTED)
    assert rows[150].origin.endswith("readings.csv, row 152")
    with pytest.raises(dataclasses.FrozenInstanceError):
        rows[150].time_s = 0


@pytest.mark.parametrize("extra", ["", ",,,,", "# a note", "# s,A,1,,", HEADER, "  "])
def test_a_line_that_is_not_data(read, extra):
    rows = read([*LINES[:100], extra, *LINES[100:]])
    assert rows == EXPECTED
    assert rows[100].origin.endswith("row 103")


@pytest.mark.parametrize(
    "change",
    [
        lambda line: "," + line,
        lambda line: line + ",",
        lambda line: ",," + line + ",,",
        lambda line: line.replace(",", " ;\u00a0").replace(".", ","),
        lambda line: '"' + line.replace(",", '","') + '"',
        lambda line: line.replace(",", "\t"),
    ],
)
@pytest.mark.parametrize("count", [8, 200])
def test_margins_and_separators(read, change, count):
    assert read(map(change, LINES[:count]), change(HEADER)) == EXPECTED[:count]


def test_only_the_rows_end_in_a_separator(read):
    assert read(line + "," for line in LINES) == EXPECTED


def test_a_column_marked_as_ones_own_is_not_read(read):
    assert read((line + ",99" for line in LINES), HEADER + ",#temperature [°C]") == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.001511", "0.0O1511", "column 'indication': .*not a number"),
        ("0.001511", "", "column 'indication': the cell is empty"),
        ("0.001511", "0,001511", "one number with a decimal comma"),
        (":15", ":75", "column 'time': .*not a date or a time"),
        ("-14", "-31", "column 'time': .*not a date or a time"),
        ("s 37", "s\x9b37", "column 'sequence': .*U\\+009B"),
    ],
)
def test_a_fault_far_down_has_its_row(read, old, new, message):
    assert old in LINES[151]
    with pytest.raises(InputError, match=f"row 153.*{message}"):
        read([*LINES[:151], LINES[151].replace(old, new), *LINES[152:]])


def reader(field, unit):
    column = next(column for column in columns_of(Reading) if column.field == field)
    return CellReader(column, unit, lambda text: ".", lambda text: "day-first")


NUMBER = r"[-+]?[0-9]{0,21}([.,][0-9]{0,21})?([eE][-+]?[0-9]{1,3})?( ?mg)?"


@given(
    st.lists(st.from_regex(NUMBER, fullmatch=True), min_size=1, max_size=2, unique=True)
    | st.lists(
        st.floats(-1e6, 1e6).map(repr) | st.text("01.,-e", max_size=4), min_size=1, max_size=2
    )
    | st.lists(st.floats() | st.integers(), min_size=1, max_size=2),
    st.sampled_from(["mg", "g", "µg", "lb"]),
    st.sampled_from([0, bulk._LONG_TEXT]),
)
def test_numbers_at_once_have_the_bits_of_single_cells(cells, unit, long_text):
    one = reader("indication_mg", unit)
    with mock.patch.object(bulk, "_LONG_TEXT", long_text):
        whole = one.at_once(cells)
    try:
        single = [one(cell).hex() for cell in cells]
    except CellError:
        single = None
    assert whole is None or [value.hex() for value in whole] == single


@given(
    st.lists(st.datetimes(dt.datetime(1990, 1, 1), dt.datetime(2060, 1, 1)), min_size=1),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S.%f+01:00", "%d.%m.%Y %H:%M", "%H:%M:%S"]),
)
def test_stamps_at_once_equal_single_cells(moments, form):
    one, cells = reader("time_s", ""), [moment.strftime(form) for moment in moments]
    _, local, offsets = bulk.stamps(cells, one)
    assert local.tolist() == [one(cell).local for cell in cells]
    assert offsets.tolist() == [one(cell).offset or 0 for cell in cells]


def test_the_limit_on_rows_is_exact(read, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 199)
    assert len(read(LINES[:199], "A title\n" + HEADER)) == 199
    with pytest.raises(InputError, match="more than the limit of 199 rows"):
        read(LINES)
    with pytest.raises(InputError, match="weights: the table has more than the limit of 199"):
        from_tables(weights={"name": ["A"] * 200})


def test_only_printable_ascii_escapes_the_search_for_control_characters():
    for code in range(300):
        text = "a" * 40 + chr(code)
        row = SimpleNamespace(name=text, load=("a", text), balance=None)
        expected = {"absent"} if 32 <= code < 127 else {"absent", "name", "load"}
        assert core.unusual_texts((row,), ("name", "load", "balance", "absent")) == expected


@pytest.mark.parametrize("is_on", [False, True])
def test_loading_leaves_the_garbage_collector_as_it_was(is_on):
    (gc.enable if is_on else gc.disable)()
    try:
        from_tables(weights=[{"name": "A", "nominal [g]": 1}], balances=[{"name": "b"}])
        assert gc.isenabled() == is_on
    finally:
        gc.enable()
