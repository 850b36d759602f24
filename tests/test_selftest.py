import json
import os
from dataclasses import replace

import numpy as np
from jobs import cenam

import masscal
from masscal.selftest import bits, cases, published


def test_this_installation_passes(run):
    before = os.environ.get("MASSCAL_SIMD")
    outcome = run("selftest", "--json")
    assert [check for check in json.loads(outcome.stdout)["checks"] if not check["passed"]] == []
    assert (outcome.exit_code, os.environ.get("MASSCAL_SIMD")) == (0, before)


def test_a_wrong_figure_a_lost_bit_and_a_crash_all_fail(run, monkeypatch):
    compute, digest = bits.RECORDED["calibration"]

    def one_bit_off(backend, threads):
        first, *others = compute(backend, threads)
        return [np.append(np.nextafter(first[0], 1), first[1:]), *others]

    figure = published.FIGURES[0]
    wrong = replace(figure, compute=lambda: figure.compute() + 0.004)
    monkeypatch.setattr(published, "FIGURES", (wrong, replace(figure, compute=lambda: 1 / 0)))
    monkeypatch.setattr(bits, "RECORDED", {"calibration": (one_bit_off, digest)})
    write = masscal.Calibration.to_json
    monkeypatch.setattr(
        masscal.Calibration,
        "to_json",
        lambda result: write(replace(result, covariance_mg2=1.001 * result.covariance_mg2)),
    )
    outcome = run("selftest")
    assert outcome.exit_code == 1
    assert "passed" not in outcome.stdout
    assert "ZeroDivisionError" in outcome.stdout
    assert "found     differs" in outcome.stdout


def test_its_cenam_data_are_the_examples():
    found, example = masscal.calibrate(cases.cenam()), masscal.calibrate(cenam())
    assert found.corrections_mg.tolist() == example.corrections_mg.tolist()
    assert found.covariance_mg2.tolist() == example.covariance_mg2.tolist()
