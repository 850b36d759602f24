"""The library, the Cython and Fortran declarations and the manual all follow the header."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from c_library import HEADER, library_path, prototypes, require_tools

import masscal

DECLARED = prototypes(HEADER.read_text())


@pytest.mark.skipif(sys.platform != "linux", reason="needs the nm of GNU binutils")
def test_only_the_c_functions_are_exported(shell):
    require_tools("nm")
    listed = shell("nm", "--dynamic", "--defined-only", library_path())
    assert {line.split()[-1] for line in listed.splitlines()} == set(DECLARED)
    assert len(DECLARED) == len(re.findall("^MASSCAL_API", HEADER.read_text(), re.MULTILINE))


def test_cython_declarations():
    source = Path(masscal.get_include()).with_name("capi.pxd").read_text()
    assert prototypes(source) == DECLARED


def test_fortran_declarations(shell):
    require_tools("gfortran")
    module = Path(masscal.get_include(), "masscal/masscal.f90")
    printed = shell("gfortran", "-std=f2018", "-fsyntax-only", "-fc-prototypes", module)

    def passed_as(kind):
        kind = kind.removeprefix("const ").replace(" *", "*")
        if kind in ("masscal_progress", "masscal_visit") or "*" in kind:
            return "address"
        return {"masscal_status": "int", "int32_t": "int"}.get(
            kind, "int64" if "long" in kind or "64" in kind else kind
        )

    def shapes(functions):
        return {
            name: (passed_as(returned), [(passed_as(kind), word) for kind, word in parameters])
            for name, (returned, parameters) in functions.items()
        }

    # gfortran writes a pointer to a function in C's own way.
    printed = re.sub(r"int \(\*(\w+)\) ?\(\)", r"void *\1", printed)
    assert shapes(prototypes(printed)) == shapes(DECLARED)
    codes = r"(MASSCAL_[A-Z_]+) (?:= )?(\d+)"
    assert re.findall(codes, module.read_text()) == re.findall(codes, HEADER.read_text())


def test_fortran_knows_arrays_from_single_numbers():
    module = Path(masscal.get_include(), "masscal/masscal.f90").read_text()
    for line in (
        "real(c_double), intent(in) :: design(*)",
        "real(c_double), intent(in), optional :: u_x(*)",
        "real(c_double), intent(inout), optional :: chi2",
        "integer(c_int64_t), intent(inout) :: rows",
        "type(c_ptr), intent(out) :: result",
        "type(c_ptr), intent(in) :: jobs(*)",
        "type(c_ptr), intent(out) :: results(*)",
        "type(c_funptr), value :: progress",
    ):
        assert f" {line}\n" in module


def test_the_manual_names_every_function():
    manual = (HEADER.parents[3] / "docs/embedding.md").read_text("utf-8")
    assert [
        name
        for name in DECLARED
        if f"`{name}`" not in manual and not name.endswith(("_new", "_free"))
    ] == []


def test_importing_masscal_loads_nothing_heavy():
    code = "import masscal, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "scipy", "click", "masscal._core"} & set(loaded)
