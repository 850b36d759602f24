"""What all commands do alike: the shared flags, the exit status, and a machine that fails."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import masscal

# Two of these fail a check.
ANALYSES = {
    "calibrate examples/kilogram": False,
    "compare examples/kilogram --monte-carlo 100 --seed 0": False,
    "aerostatic examples/aerostatic": True,
    "curve examples/curve/points.csv --degree 2 --y 300 0.1": True,
    "masscode examples/masscode-simulated.txt": True,
    "history runs.csv": True,
    "design 2 1 1 --weighings 3 --against 2=1+1*;1=1*": True,
    "design 2 1 1 --weighings 3 --best 1": True,
    "design 2 1 1 --weighings 3 --table": True,
    "plan examples/plan --time-limit 0": True,
}
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and resource limits")


@pytest.fixture(autouse=True)
def workplace(examples, tmp_path, monkeypatch):
    shutil.copytree(examples, tmp_path / "examples")
    (tmp_path / "runs.csv").write_text("correction [mg]\n0.1\n0.3\n0.2\n0.1\n")
    monkeypatch.chdir(tmp_path)


def process(line, before="", **streams):
    """Run a command in a process of its own, after some lines of Python."""
    script = f"{before}\nfrom masscal.cli import main\nmain()"
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    # With buffered output, Python tries a failed write again as it exits.
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    words = [sys.executable, "-c", script, *line.split()]
    return subprocess.run(words, text=True, env=environment, **streams)


@pytest.mark.parametrize(("line", "passed"), ANALYSES.items())
def test_every_analysis_takes_the_shared_flags(run, line, passed):
    files = ("--output", "r.json", "--output", "r.csv", "--output", "r.xlsx")
    outcome = run(*line.split(), *files, "--json", "--strict")
    document = json.loads(outcome.stdout)
    assert (document["passed"], outcome.exit_code) == (passed, 0 if passed else 1)
    assert json.loads(Path("r.json").read_text()) == document
    rows = csv.DictReader(Path("r.csv").read_text("utf-8-sig").splitlines())
    assert {row["all checks passed"] for row in rows} == {str(passed)}
    assert "about" in openpyxl.load_workbook("r.xlsx")
    short, whole = run(*line.split()), run(*line.split(), "--details")
    assert (short.exit_code, whole.exit_code) == (0, 0)
    assert len(whole.stdout) >= len(short.stdout) > 0


def curve_far_from_linear():
    # The slope is a ratio whose denominator, the span of x, is known only to 14 %.
    Path("points.csv").write_text("x,u x,y,u y\n0,0.1,0,0.001\n1,0.1,1,0.001\n")
    return "curve", "points.csv"


def volume_far_from_linear():
    Path("job").mkdir()
    Path("job/weights.csv").write_text(
        "name,nominal [g],role,correction [mg],u correction [mg],volume [cm3],u volume [cm3]\n"
        "R,1000,reference,0,0.001,46,0.0001\nT,1000,,,,,\n"
    )
    Path("job/comparisons.csv").write_text(
        "plus,minus,difference [mg],u difference [mg],air density [kg/m3],u air density [kg/m3]\n"
        "T,R,-80,0.001,1.0,0.02\nT,R,-96,0.001,1.2,0.02\n"
    )
    return "aerostatic", "job"


@pytest.mark.parametrize("make", [curve_far_from_linear, volume_far_from_linear])
def test_strict_fails_when_monte_carlo_rejects_a_fit(run, make):
    words = (*make(), "--strict")
    assert run(*words).exit_code == 0
    outcome = run(*words, "--monte-carlo", "2e4", "--seed", 0, "--coverage", 0.9, "--json")
    assert (outcome.exit_code, json.loads(outcome.stdout)["monte_carlo"]["coverage"]) == (1, 0.9)


@pytest.mark.parametrize("line", [*ANALYSES][2:4] + [*ANALYSES][:1])
def test_a_monte_carlo_flag_is_not_ignored_in_silence(run, line):
    assert "--seed has no effect" in run(*line.split(), "--seed", 0).stderr
    outcome = run(*line.split(), "--coverage", 0.9)
    assert (outcome.exit_code, "Add --monte-carlo" in outcome.stderr) == (2, True)


@linux
@pytest.mark.parametrize("line", ["--help", "calibrate examples/kilogram --strict --output r.json"])
def test_standard_output_on_a_full_disk(line):
    with Path("/dev/full").open("w") as full:
        done = process(line, stdout=full)
        assert (done.returncode, done.stderr.count("Error")) == (2, 1)
        assert "No space left on device" in done.stderr
        assert Path("r.json").exists() == ("r.json" in line)
        assert process(line, stdout=full, stderr=full).returncode == 2


@linux
@pytest.mark.parametrize("flag", ["--output r.xlsx", "--dcc r.xml"])
def test_a_file_that_does_not_fit_leaves_the_old_one(flag):
    path = Path(flag.split()[1])
    path.write_text("old")
    before = set(Path().iterdir())
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    done = process(f"calibrate examples/kilogram {flag}", limit)
    assert (done.returncode, done.stderr) == (
        2,
        f"Error: {path}: cannot be written (File too large).\n",
    )
    assert "500g" in done.stdout
    assert (path.read_text(), set(Path().iterdir())) == ("old", before)


@linux
def test_a_closed_pipe_changes_neither_the_status_nor_the_files():
    reader, writer = os.pipe()
    os.close(reader)
    done = process("calibrate examples/kilogram --output r.json", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "Wrote r.json\n")


def test_running_out_of_memory(run, monkeypatch):
    monkeypatch.setattr(masscal, "calibrate", lambda *_, **__: bytearray(2**60))
    outcome = run("calibrate", "examples/kilogram", "--output", "r.json")
    assert (outcome.exit_code, "not enough memory" in outcome.stderr) == (2, True)
    assert not Path("r.json").exists()


def test_the_list_of_commands_loads_none_of_them():
    check = "import atexit, sys; atexit.register(lambda: print('numpy' in sys.modules))"
    printed = process("--help", check).stdout
    assert "Write an empty job to fill in." in printed
    assert printed.endswith("False\n")


def test_a_plain_calibration_loads_no_slow_library():
    check = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    loaded = set(process("calibrate examples/kilogram", check).stderr.split())
    assert loaded & {"numpy", "scipy", "msgspec", "matplotlib", "lxml"} == {"numpy"}
