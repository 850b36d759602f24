"""The cost of importing masscal, and of calls from C."""

import ctypes
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import cython_lapack
from threadpoolctl import threadpool_limits

import masscal

REPEATS = 1000
ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build/editable"


@pytest.mark.parametrize(
    ("code", "target"),
    [
        ("import numpy", ""),
        ("import masscal", "≤ 2"),
        ("from masscal import calibrate, load", ""),
        ("pass", ""),
    ],
)
def test_import(measure, code, target, tmp_path):
    # Every entry starts from compiled bytecode, however its package was installed.
    environment = {
        **os.environ,
        "PYTHONPYCACHEPREFIX": str(tmp_path),
        "PYTHONDONTWRITEBYTECODE": "",
    }
    measure(
        "a new Python process",
        code,
        lambda: subprocess.run([sys.executable, "-c", code], check=True, env=environment),
        target=target,
        rounds=7,
    )


def compiled(tmp_path_factory, compiler, name, *more):
    built = tmp_path_factory.mktemp("loops") / "loops.so"
    folder = masscal.get_library_dir()
    source = Path(__file__).with_name(name)
    flags = [f"-I{masscal.get_include()}", f"-L{folder}", f"-Wl,-rpath,{folder}", "-lmasscal"]
    command = [compiler, "-O2", "-shared", "-fPIC", source, *more, *flags, "-o", built]
    subprocess.run(command, check=True)
    return ctypes.CDLL(str(built))


@pytest.fixture(scope="module")
def loops(tmp_path_factory):
    return compiled(tmp_path_factory, "cc", "least_squares_loops.c")


@pytest.fixture(scope="module")
def both_ways(tmp_path_factory):
    """Links the static core of `make bench`, with the headers that it was built with."""
    if not (BUILD / "libmasscal_core.a").exists():
        pytest.skip("needs the build folder of make bench")
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    command = next(one["command"] for one in entries if "unity_results" in one["file"])
    headers = [f"-I{folder}" for folder in re.findall(r" -(?:I|isystem )(\S+)", command)]
    more = ["-DNDEBUG", "-std=c++17", *headers, BUILD / "libmasscal_core.a"]
    library = compiled(tmp_path_factory, "c++", "through_c.cpp", *more)
    library.repeat.restype = ctypes.c_double
    return library


@pytest.mark.parametrize(
    ("task", "name", "repeats"),
    [
        (0, "calibrating the kilogram", 100),
        (1, "the same with 10 000 trials", 10),
        (2, "least squares at 11×6", 3000),
        (3, "the best scheme of 10 weighings", 3),
    ],
)
def test_c_beside_the_core(in_turns, both_ways, task, name, repeats):
    job = (ROOT / "examples/embedding/kilogram.json").read_bytes()
    in_core, through_c = in_turns(
        f"{name}, through C over in the core",
        lambda: both_ways.repeat(task, 0, repeats, job),
        lambda: both_ways.repeat(task, 1, repeats, job),
        "≤ 1.1",
    )
    assert through_c == in_core


def lapack_routines():
    """The addresses of SciPy's OpenBLAS routines, as a struct Lapack."""
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    capsules = [
        cython_lapack.__pyx_capi__[name] for name in ("dpotrf", "dtrtrs", "dgeqr2", "dpotri")
    ]
    return (ctypes.c_void_p * 4)(*(address_of(one, name_of(one)) for one in capsules))


@pytest.mark.parametrize("name", ["masscal from C", "masscal from Python", "LAPACK from C"])
def test_least_squares(measure, loops, name):
    random = np.random.default_rng(0)
    root = random.normal(size=(11, 11))
    problem = random.normal(size=(11, 6)), random.normal(size=11), root @ root.T + np.eye(11)
    estimate, covariance = np.empty(6), np.empty((6, 6))
    arrays = [array.ctypes for array in (*problem, estimate, covariance)]
    routines = lapack_routines()

    def from_python():
        for _ in range(REPEATS):
            fit = masscal.least_squares(*problem)
            found = fit.estimate, fit.covariance
        estimate[:], covariance[:] = found
        return 0

    call = {
        "masscal from C": lambda: loops.with_masscal(REPEATS, *arrays),
        "masscal from Python": from_python,
        "LAPACK from C": lambda: loops.with_lapack(routines, REPEATS, *arrays),
    }[name]
    with threadpool_limits(1):
        assert measure("least squares at 11×6, one call", name, call, per=REPEATS, rounds=50) == 0
    expected = masscal.least_squares(*problem)
    np.testing.assert_allclose(estimate, expected.estimate, rtol=1e-10)
    np.testing.assert_allclose(covariance, expected.covariance, rtol=1e-10)
