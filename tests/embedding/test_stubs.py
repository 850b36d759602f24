"""The stubs of masscal._core declare what the extension has, no more and no less."""

import ast
import inspect
from pathlib import Path

import pytest

import masscal
from masscal import _core

STUBS = sorted(Path(masscal.__file__).with_name("_core").glob("*.pyi"))


def public(names):
    return {name for name in names if not name.startswith("_")}


def assert_follows(body, real):
    stubs = {}
    for node in body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            stubs[node.name] = node
        elif isinstance(node, ast.AnnAssign):
            stubs[node.target.id] = node
    members = {name: one for name, one in vars(real).items() if not inspect.ismodule(one)}
    assert public(stubs) == public(members), real
    for name in public(stubs):
        node, member = stubs[name], members[name]
        is_function = isinstance(node, ast.FunctionDef) and not any(
            ast.unparse(one) == "property" for one in node.decorator_list
        )
        if isinstance(node, ast.ClassDef):
            assert_follows(node.body, member)
        elif is_function:
            # pybind11 starts each docstring with the signature.
            signature = getattr(real, name).__doc__.partition(") -> ")[0]
            arguments = node.args.posonlyargs + node.args.args + node.args.kwonlyargs
            assert (name, len(arguments)) == (name, signature.count(": "))
        else:
            assert not callable(member), name


def test_every_submodule_has_a_stub():
    submodules = {name for name, one in vars(_core).items() if inspect.ismodule(one)}
    assert {path.stem for path in STUBS} == {"__init__", *submodules}


@pytest.mark.parametrize("path", STUBS, ids=lambda path: path.stem)
def test_a_stub_has_the_names_and_arguments_of_its_module(path):
    assert_follows(ast.parse(path.read_text("utf-8")).body, vars(_core).get(path.stem, _core))
