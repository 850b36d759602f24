"""The classes of masscal.job and the manual follow the core's declaration of columns."""

import datetime as dt
import re
from pathlib import Path
from typing import Literal

import pytest
from c_library import PYTHON_ONLY

from masscal.io.columns import columns_of, job_tables
from masscal.io.settings import declared_settings
from masscal.job.declaration import declared_tables, weight_properties

DOCS = Path(__file__).parents[2] / "docs"
KINDS = {
    float: "number",
    int: "whole number",
    bool: "yes or no",
    Literal: "choice",
    dt.date: "date",
    str: "text",
    tuple: "load",
}


def python_columns(table):
    if table == "settings":
        return declared_settings()
    return {column.field: column for column in columns_of(job_tables()[table])}


def test_python_has_the_tables_of_the_core():
    assert list(declared_tables()) == [*job_tables(), "settings"]


@pytest.mark.parametrize("table", declared_tables())
def test_python_has_the_columns_of_the_core(table):
    columns = python_columns(table)
    core = {column.name: column for column in declared_tables()[table]}
    assert len(core) == len(declared_tables()[table])
    assert set(core) == {name for name in columns if name.split(".")[0] not in PYTHON_ONLY}
    for name, declared in core.items():
        column = columns[name]
        assert (name, KINDS[column.kind], list(column.choices), column.required) == (
            name,
            declared.kind,
            declared.choices,
            declared.is_required,
        )
        assert (name, column.unit or "") == (name, declared.unit)
        if not column.required:
            default = None if column.default in ("", ()) else column.default
            default = None if hasattr(default, "is_assumed") else default
            if column.choices and default is not None:
                default = column.choices.index(default)
            assert (name, default) == (name, declared.default)


def test_what_passes_to_the_next_job():
    found = {known.quantity: known for known in weight_properties()}
    assert found["volume"] == ("volume", "cm3", ("volume_cm3", "u_volume_cm3"), True)
    assert found["height"] == ("height", "mm", ("height_mm", "u_height_mm"), False)
    assert not {"correction", "drift", "nominal mass", "degrees of freedom"} & set(found)


def part_of_manual(table):
    """The section of a table, or its row among the optional tables."""
    manual = (DOCS / "job-format.md").read_text("utf-8")
    headings = [f"### {table}\n"]
    if table in ("comparisons", "readings", "climate"):
        headings.append("### The air")
    parts = [manual.partition(heading)[2].partition("\n#")[0] for heading in headings]
    return "".join(parts + re.findall(rf"^\| `{table}` \|(.*)", manual, re.M))


@pytest.mark.parametrize("table", job_tables())
def test_the_manual_has_every_column(table):
    text = part_of_manual(table)
    headers = {column.header: column for column in columns_of(job_tables()[table])}
    for header, column in headers.items():
        if header.startswith("u ") and (value := header[2:]) in headers:
            assert re.search(rf"`{value}\b[^`]*`\**( \+ u|.*Each may have a `u`)", text, re.S), (
                header
            )
            continue
        assert re.search(rf"`{header}( \[[^]]+\])?`", text), header
        assert bool(re.search(rf"\*\*`{header}( \[[^]]+\])?`\*\*", text)) == column.required, header
    first_cells = "".join(re.findall(r"^\| ([^|]+) \|", text, re.M))
    assert set(re.findall(r"`([^`]+?)(?: \[[^]]+\])?`", first_cells)) <= set(headers)


def test_the_manual_has_every_setting_with_its_default_and_choices():
    manual = (DOCS / "job-format.md").read_text("utf-8").partition("\n## Settings")[2]
    rows = {}
    for line in re.findall(r"^\| \W*`.*", manual.partition("\n## ")[0], re.M):
        first, second, *_ = line.split("|")[1:]
        keys, defaults = re.findall("`(.+?)`", first), second.strip().split(", ")
        for at, key in enumerate(keys):
            rows[key] = line, defaults[min(at, len(defaults) - 1)].strip("`")
    assert set(rows) == set(declared_settings())
    for declared in declared_tables()["settings"]:
        line, default = rows[declared.name]
        if declared.name != "accuracy_class":  # Its choices stand with the column `class`.
            assert [name for name in declared.choices if f"`{name}`" not in line] == []
        if declared.default is not None:
            words = declared.choices or ["false", "true"]
            stated = words.index(default) if default in words else float(default)
            assert (declared.name, stated) == (declared.name, declared.default)
