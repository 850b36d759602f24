import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from c_library import Library, require_tools

import masscal

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def c():
    return Library()


@pytest.fixture
def shell(tmp_path, monkeypatch):
    """Run a command that must succeed, outside the checkout, and return what it printed."""
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)

    def run(*words, folder=tmp_path):
        done = subprocess.run(list(map(str, words)), cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture
def example(tmp_path):
    """Copy an example out of the checkout."""
    return lambda name: shutil.copytree(ROOT / "examples/embedding" / name, tmp_path / name)


@pytest.fixture
def cmake_example(shell, example):
    """Build an example with these CMake options, run it, and return what it printed."""
    require_tools("cmake")

    def run(name, *options):
        folder = example(name)
        shell("cmake", "-B", "build", *options, folder=folder)
        shell("cmake", "--build", "build", "-j", os.cpu_count(), folder=folder)
        return shell(folder / "build/calibrate")

    return run


@pytest.fixture(scope="session")
def kilogram(examples):
    return masscal.calibrate(masscal.load(examples / "kilogram"))


@pytest.fixture
def assert_kilogram(kilogram):
    """Check that an example printed Python's corrections, to the bit."""

    def check(printed):
        lines = [line.split()[:3] for line in printed.partition("\n\n")[0].splitlines()]
        assert [(name, float(value).hex(), unit) for name, value, unit in lines] == [
            (weight.name, weight.correction_mg.hex(), "mg") for weight in kilogram.weights
        ]

    return check
