"""The examples, built outside the checkout, print Python's numbers."""

import json
import os
import shlex
import sys
from pathlib import Path

import pytest
from c_library import library_path, require_tools

import masscal

ROOT = Path(__file__).resolve().parents[2]
FROM_SOURCE = ["-DCMAKE_BUILD_TYPE=Release", *shlex.split(os.environ.get("CMAKE_ARGS", ""))]


@pytest.fixture
def with_pkg_config(shell, example, monkeypatch):
    require_tools("cc", "pkg-config")

    def run(library_dir):
        monkeypatch.setenv("PKG_CONFIG_PATH", str(library_dir / "pkgconfig"))
        flags = shlex.split(shell("pkg-config", "--cflags", "--libs", "masscal"))
        source = ROOT / "examples/embedding/c/calibrate.c"
        strict = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror"]
        shell("cc", *strict, source, *flags, f"-Wl,-rpath,{library_dir}", "-o", "calibrate")
        return shell("./calibrate")

    return run


@pytest.mark.parametrize(("name", "compiler"), [("c", "cc"), ("fortran", "gfortran")])
def test_with_the_cmake_files_of_the_package(name, compiler, run, cmake_example, assert_kilogram):
    require_tools(compiler)
    library_path()
    folder = run("info", "--cmake-dir").stdout.strip()
    assert json.loads(run("info", "--cmake-dir", "--json").stdout)["cmake_dir"] == folder
    assert_kilogram(cmake_example(name, f"-Dmasscal_DIR={folder}"))


def test_with_the_pkg_config_file_of_the_package(with_pkg_config, assert_kilogram):
    printed = with_pkg_config(library_path().parent)
    assert_kilogram(printed)
    # The 500 g has u = 0.029 mg, and the comparisons of CENAM's example are not consistent.
    assert printed.splitlines()[1].endswith("U = 0.058 mg (k = 2.00)")
    assert "Chi-squared test FAILED" in printed
    assert (Path(masscal.get_include()) / "masscal/masscal.h").is_file()


def test_cython(shell, example, assert_kilogram, monkeypatch):
    pytest.importorskip("Cython")
    library_path()
    monkeypatch.setenv("CFLAGS", "-O0")
    folder = example("cython")
    shell(sys.executable, "setup.py", "build_ext", "--inplace", folder=folder)
    assert_kilogram(
        shell(sys.executable, "-c", "import calibrate; calibrate.main()", folder=folder)
    )


@pytest.mark.source
def test_cpp_by_add_subdirectory(cmake_example, assert_kilogram):
    assert_kilogram(cmake_example("cpp", f"-DMASSCAL_SOURCE_DIR={ROOT}", *FROM_SOURCE))


@pytest.mark.source
def test_an_installation_without_python_can_be_moved(
    shell, tmp_path, cmake_example, with_pkg_config, assert_kilogram
):
    shell("cmake", "-S", ROOT, "-B", "build", "-DCMAKE_INSTALL_LIBDIR=lib", *FROM_SOURCE)
    assert "Python_" not in (tmp_path / "build/CMakeCache.txt").read_text()
    shell("cmake", "--build", "build", "-j", os.cpu_count())
    shell("cmake", "--install", "build", "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "moved")
    assert_kilogram(cmake_example("c", f"-DCMAKE_PREFIX_PATH={prefix}"))
    assert_kilogram(with_pkg_config(prefix / "lib"))
