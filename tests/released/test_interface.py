"""What was released stays: Python names and arguments, commands, flags, JSON keys, C functions.

interface.json records them. To add what is new, run this file as a script, which rewrites it once
the tests here pass.
"""

import importlib
import inspect
import json
import re
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from masscal.cli import cli

ROOT = Path(__file__).resolve().parents[2]
RECORD = Path(__file__).with_name("interface.json")
PARTS = """calibration certificate dcc history importers io job linalg masscode model
montecarlo planning plots regression report schemes uncertain_numbers"""
MODULES = ["masscal", *(f"masscal.{name}" for name in PARTS.split())]
# The classes that a caller constructs, besides those of a job. The others are results.
INPUTS = {"Hydrostatic", "LoadRange", "Model", "Problem", "Scale", "TypeA", "VarianceModel"}
RUNS = [
    "calibrate examples/kilogram --monte-carlo 20000 --regions --combination 500g+200g",
    "calibrate examples/whole-set",
    "compare examples/kilogram --monte-carlo 100",
    "design 1000 500 200 200 100 100 --weighings 8 --against vsl-all",
    "design 1000 500 200 200 100 100 --weighings 6 --table",
    "design 1000 500 200 200 100 100 --weighings 6 --best 1",
    "aerostatic examples/aerostatic --hydrostatic examples/hydrostatic.csv --monte-carlo 100",
    "curve examples/curve/points.csv --degree 2 --x 50 0.1 --y 50 0.1 --compare-degrees",
    "scale examples/scale/readings.csv --sigma-standard 0",
    "plan examples/plan",
    "calibrate examples/routine --monte-carlo 10000 --accelerate",
    "masscode examples/masscode-simulated.txt",
    "verify tests/released/calibration-1.json",
    "info",
]


def parameters(function):
    """ "name" may be given by position, "*name" only by keyword, and "name=" may be left out."""
    return " ".join(
        "*" * (p.kind is p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in inspect.signature(function).parameters.values()
        if p.name != "self" and p.kind is not p.VAR_KEYWORD
    )


def python_interface():
    names, calls = {}, {}
    for module in map(importlib.import_module, MODULES):
        names[module.__name__] = set(module.__all__)
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value) and not issubclass(value, Exception):
                members = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
                names[path] = {member for member in members if not member.startswith("_")}
                for member in names[path]:
                    method = getattr(value, member, None)
                    if inspect.isfunction(method) or inspect.ismethod(method):
                        calls[f"{path}.{member}"] = parameters(method)
            if inspect.isfunction(value) or name in INPUTS or module.__name__ == "masscal.job":
                calls[path] = parameters(value)
    return names, calls


def keys_of(data, path=""):
    """The keys of a budget, of `files` and of `methods` are data, and a job has its own format."""
    if isinstance(data, list):
        return {key for item in data for key in keys_of(item, path)}
    if not isinstance(data, dict) or re.search(r"(budget\w*|files|methods|job)\.$", path):
        return set()
    return {found for key in data for found in {path + key} | keys_of(data[key], f"{path}{key}.")}


def interface():
    names, calls = python_interface()
    context = click.Context(cli)
    for name in cli.list_commands(context):
        options = [p for p in cli.get_command(context, name).params if isinstance(p, click.Option)]
        names[f"masscal {name}"] = {flag for option in options for flag in option.opts}
    for line in RUNS:
        words = [str(ROOT / word) if "/" in word else word for word in line.split()]
        outcome = CliRunner().invoke(cli, [*words, "--json"], catch_exceptions=False)
        names[f"masscal {line} --json"] = keys_of(json.loads(outcome.stdout))
    header = re.sub(
        r"/\*.*?\*/|//[^\n]*",
        "",
        (ROOT / "cpp/include/masscal/masscal.h").read_text("utf-8"),
        flags=re.S,
    )
    declared = re.findall(r"MASSCAL_API ([^;#]*?)\b(masscal_\w+)\(([^;]*)\);", header)
    functions = {
        name: " ".join(f"{result}({arguments})".split()) for result, name, arguments in declared
    }
    return {
        "names": {path: " ".join(sorted(members)) for path, members in names.items()},
        "calls": calls,
        "c": functions,
    }


@pytest.fixture(scope="module")
def then_and_now():
    return json.loads(RECORD.read_text("utf-8")), interface()


def test_no_name_flag_or_key_is_lost(then_and_now):
    then, now = (record["names"] for record in then_and_now)
    for path, members in then.items():
        assert set(members.split()) <= set(now[path].split()), path


def test_old_calls_still_work(then_and_now):
    then, now = (record["calls"] for record in then_and_now)
    for path in then:
        old, new = then[path].split(), now[path].split()
        positional = [name for name in old if not name.startswith("*")]
        assert [n.rstrip("=") for n in new[: len(positional)]] == [
            n.rstrip("=") for n in positional
        ], path
        assert {name.strip("*=") for name in old} <= {name.strip("*=") for name in new}, path
        required = [
            {name.lstrip("*") for name in names if not name.endswith("=")} for names in (old, new)
        ]
        assert required[1] <= required[0], path


def test_c_functions_keep_their_declarations(then_and_now):
    then, now = (record["c"] for record in then_and_now)
    assert then
    assert {name: now.get(name) for name in then} == then


def test_the_manual_lists_every_public_name():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    names = {name for module in map(importlib.import_module, MODULES) for name in module.__all__}
    assert {name for name in names if not re.search(rf"`(masscal\.)?{name}`", page)} == set()


if __name__ == "__main__":
    if not RECORD.exists() or pytest.main([__file__]) == 0:
        RECORD.write_text(json.dumps(interface(), indent=1, sort_keys=True) + "\n", "utf-8")
