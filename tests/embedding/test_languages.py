"""The C# class and the MEX function give Python's bits, and turn errors into their own kind."""

import re
import shutil
from pathlib import Path

import pytest
from c_library import HEADER, library_path, prototypes

import masscal

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples/embedding"
CSHARP = ROOT / "languages/csharp/Masscal.cs"


def assert_example(printed, kilogram):
    def numbers(text):
        rows = re.findall(r"^(\S+) +(\S+) mg +[Uu] = (\S+) mg$", text, re.M)
        return [(name, float(value), float(u)) for name, value, u in rows]

    first_order, _, sampled = printed.partition("\nMonte Carlo\n")
    expected = [(one.name, one.correction_mg, one.expanded_u_mg) for one in kilogram.weights]
    assert numbers(first_order) == expected
    assert "Chi-squared test FAILED" in first_order
    trials = masscal.monte_carlo(kilogram.job, 100_000, 0)
    assert numbers(sampled) == list(zip(trials.names, trials.mean, trials.u, strict=True))


def test_the_csharp_declarations_follow_the_header():
    header = prototypes(HEADER.read_text("utf-8"))
    sizes = {"long": "int64_t", "ulong": "uint64_t", "double": "double", "void": "void"}
    sizes["Status"] = "masscal_status"

    def passed_as(kind):
        return kind if kind in sizes.values() else "address"

    declared = re.findall(r"extern (\w+) (masscal_\w+)\((.*)\);", CSHARP.read_text("utf-8"))
    assert len(declared) > 20
    for returned, name, listed in declared:
        pairs = [part.rpartition(" ")[::2] for part in listed.split(", ") if part]
        assert [(sizes.get(kind, "address"), word) for kind, word in [(returned, ""), *pairs]] == [
            (passed_as(kind), word) for kind, word in [(header[name][0], ""), *header[name][1]]
        ], name


@pytest.mark.languages
def test_csharp(shell, kilogram, monkeypatch):
    monkeypatch.setenv("LD_LIBRARY_PATH", str(library_path().parent))
    for source in (EXAMPLES / "csharp/Calibrate.cs", Path(__file__).with_name("Uses.cs")):
        shell("mcs", "-warnaserror", f"-out:{source.stem}.exe", source, CSHARP)
    assert_example(shell("mono", "Calibrate.exe", EXAMPLES / "kilogram.json"), kilogram)
    assert shell("mono", "Uses.exe") == "done\n"


@pytest.mark.languages
def test_octave(shell, kilogram, tmp_path):
    folder = library_path().parent
    shutil.copytree(ROOT / "languages/matlab", tmp_path, dirs_exist_ok=True)
    flags = [f"-I{masscal.get_include()}", f"-L{folder}", f"-Wl,-rpath,{folder}", "-lmasscal"]
    shell("mkoctfile", "--mex", "-Wall", "-Wextra", "-Werror", "masscal_mex.c", *flags)
    octave = ["octave-cli", "--norc", "--quiet", "--no-history"]
    printed = shell(*octave, EXAMPLES / "matlab/calibrate.m")
    assert_example(printed, kilogram)
    assert "B has 0.750 mg, with u = 0.005 mg" in printed
    assert shell(*octave, Path(__file__).with_name("uses.m")) == "done\n"
