"""Known optima, published schemes and the mathematics of the variance model."""

import json
import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest

import masscal
from masscal import schemes
from masscal.reference import schemes as reference
from masscal.schemes import CATALOGUE, LoadRange, Problem, VarianceModel

DECADE = [1000, 500, 200, 200, 100, 100]


@pytest.mark.parametrize(
    ("weighings", "absolute", "relative"),
    [
        (8, "11/12", "1531/36"),
        (10, "137/180", "4171/126"),
        (12, "687/1085", "26"),
        (14, "127/240", "157/7"),
    ],
)
def test_optima_of_the_decade(weighings, absolute, relative):
    for loss, expected in (("absolute", absolute), ("relative", relative)):
        problem = Problem(DECADE, weighings=weighings, loss=loss)
        found = schemes.design(problem)
        assert found.proved_optimal
        assert found.gap == 0
        assert found.scheme.exact_loss == Fraction(expected)
        assert found.scheme == schemes.rank(problem).schemes[0]


def test_counts_and_ties_of_fourteen_weighings():
    ranking = schemes.rank(Problem(DECADE, weighings=14))
    assert (ranking.total, ranking.valid, len(ranking.schemes)) == (817_190, 476_762, 2)
    assert len(schemes.rank(Problem(DECADE, weighings=14, loss="relative")).schemes) == 1


def test_the_cenam_design_is_the_relative_optimum_of_twelve():
    found = schemes.design(Problem(DECADE, weighings=12, loss="relative"))
    assert Counter(found.scheme.rows) == Counter(CATALOGUE["cenam-orthogonal"].rows)


@pytest.mark.parametrize(
    ("nominal", "count", "loss", "expected"),
    [
        ([*DECADE, 100], 32, "absolute", "0.594771689498"),
        ([*DECADE, 100], 32, "relative", "32.1666666667"),
        ([1000, 1000, 500, 500, 200, 200, 100, 100], 104, "absolute", "0.63224871852"),
    ],
)
def test_optima_beyond_enumeration(nominal, count, loss, expected):
    problem = Problem(nominal, weighings=14, loss=loss)
    assert len(schemes.comparisons(problem)) == count
    found = schemes.design(problem)
    assert found.proved_optimal
    assert f"{found.scheme.loss:.12g}" == expected


DOUBLED = [1000, 1000, 500, 500, 200, 200, 100, 100]
TWO_DECADES = [1000, 500, 200, 200, 100, 50, 20, 20, 10, 10]


@pytest.mark.parametrize(
    ("nominal", "loss", "expected"),
    [
        (DOUBLED, "relative", "22.2708791209"),
        (DOUBLED, "worst", "0.0980392156863"),
        (TWO_DECADES, "absolute", "1.08183163265"),
        (TWO_DECADES, "relative", "2362.50732601"),
        (TWO_DECADES, "determinant", "1.5943877551e-09"),
    ],
)
def test_optima_that_the_tree_of_columns_proves(nominal, loss, expected):
    """The tree of rows gives the same for two decades. The other two only guard against change."""
    found = schemes.design(Problem(nominal, weighings=14, loss=loss))
    assert found.proved_optimal
    assert f"{found.scheme.loss:.12g}" == expected


@pytest.mark.parametrize("loss", ["absolute", "relative", "worst", "determinant"])
def test_every_kernel_proves_the_same(kernel, loss):
    problem = Problem([0.1, 0.5, 1, 0.2, 0.1, 0.3], references=[2], weighings=7, loss=loss)
    assert schemes.design(problem).scheme == schemes.rank(problem).schemes[0]


def test_decimal_masses_balance_exactly():
    assert schemes.comparisons(Problem([0.3, 0.1, 0.2])) == ((-1, 1, 1),)
    assert schemes.comparisons(Problem([0.1 + 0.2, 0.1, 0.2])) == ((-1, 1, 1),)
    assert schemes.comparisons(Problem([0.3000000000001, 0.1, 0.2])) == ()


def test_handbook_factors(shared):
    """K1 of the NIST e-Handbook, section 2.3.4.1, for each single weight."""
    checked = 0
    for published in json.loads(shared("data/nist-ehandbook/mass_designs.json").read_text()):
        name = "nist-" + published["section"].split(".")[-1]
        assert (name in CATALOGUE) == published["recomputed"]["rows_balance"]
        if standard := CATALOGUE.get(name):
            assert np.array_equal(standard.rows, published["design"])
            factors = schemes.score(standard.problem(), standard.rows).uncertainty_factors
            for entry in published["factors"]:
                if sum(map(abs, entry["vector"])) == 1 and 1 in entry["vector"]:
                    assert factors[entry["vector"].index(1)] == pytest.approx(entry["K1"], abs=5e-5)
                    checked += 1
    assert checked > 70


def test_palencar_variances():
    """The sums of the squared coefficients of Palenčár et al., eq. 12."""
    standard = CATALOGUE["palencar"]
    assert schemes.score(standard.problem(), standard.rows).variances == (0, 0.25, *[0.1] * 4)


def test_a_standard_scheme_fits_any_order_and_decade():
    problem = Problem([0.1, 0.2, 1, 0.1, 0.5, 0.2], references=[2], loss="relative")
    assert schemes.score(problem, CATALOGUE["cenam-orthogonal"].rows_for(problem)).loss == 26


@pytest.mark.parametrize("readings", [3, 4, 5, 12, 29, 30])
def test_a_sequence_has_the_variance_of_chanders_section_4_3(readings):
    differences = np.zeros((readings - 2, readings))
    for j in range(readings - 2):
        differences[j, j : j + 3] = np.array([-0.5, 1, -0.5]) * (-1) ** j
    factor = 1 / np.linalg.inv(differences @ differences.T).sum()
    for per_reading in (False, True):
        model = VarianceModel(
            [LoadRange(0.2, between_sequence_mg=0.03)],
            readings=readings,
            convection=1e-7,
            convection_per_reading=per_reading,
        )
        expected = factor * 0.2**2 + 0.03**2 + (factor if per_reading else 1) * 0.05**2
        scheme = schemes.score(Problem([500, 500], variance=model), [[1, -1]])
        assert scheme.loss == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize("between", [0, 0.3, 3])
def test_a_total_of_readings_chooses_the_number_of_sequences(between):
    model = VarianceModel([LoadRange(1, between_sequence_mg=between)], readings=9)
    problem = Problem([2, 1, 1, 1], total_readings=29, variance=model)
    each = [reference.brute_force(replace(problem, weighings=n)).best[0][0] for n in range(3, 10)]
    found = schemes.design(problem)
    assert found.proved_optimal
    assert found.scheme.exact_loss == min(each)
    assert len(found.scheme.rows) == 3 + each.index(min(each))
    assert found.scheme.readings == min(9, 29 // len(found.scheme.rows))


@pytest.mark.parametrize("loss", ["absolute", "relative", "worst", "determinant"])
@pytest.mark.parametrize("small", [1.1e-6, 1e-3, 1e3, 9e5])
def test_the_proof_survives_variances_that_differ_by_twelve_orders(loss, small):
    """Against every scheme in exact arithmetic, since doubles cannot rank these."""
    model = VarianceModel([LoadRange(small, capacity_g=1), LoadRange(1)])
    problem = Problem([2, 1, 1, 1], weighings=6, loss=loss, variance=model)
    losses = [
        schemes.score(problem, rows).exact_loss
        for rows in combinations_with_replacement(schemes.comparisons(problem), 6)
        if np.linalg.matrix_rank(rows) == 3
    ]
    found = schemes.design(problem)
    assert found.proved_optimal
    assert found.scheme.exact_loss == min(losses)


def test_both_references_are_used():
    rows = np.array(schemes.design(Problem([1, 1, 1], references=[0, 1], weighings=4)).scheme.rows)
    assert np.abs(rows).sum(axis=0).tolist() == [2, 2, 4]


def test_the_model_of_a_job_predicts_its_calibration():
    """Simulated readings: the scheme's variances are those that the calibration then reports."""
    rng = np.random.default_rng(1)
    planned = schemes.design(
        Problem(DECADE, weighings=9, variance=VarianceModel(readings=8))
    ).scheme
    empty = planned.empty_job()
    job = replace(
        empty,
        weights=(
            replace(empty.weights[0], correction_mg=0.0, u_correction_mg=0.0),
            *empty.weights[1:],
        ),
        readings=tuple(replace(r, indication_mg=rng.normal(0, 0.01)) for r in empty.readings),
        balances=(masscal.job.Balance("B", resolution_mg=0.01, between_sequence_mg=0.004),),
        settings=masscal.job.Settings(model=masscal.job.ModelSettings(convection=1e-8)),
    )
    result = masscal.calibrate(job)
    model = VarianceModel.from_calibration(result)
    assert model.readings == 8
    predicted = schemes.score(Problem(DECADE, variance=model), planned.rows)
    assert predicted.uncertainty_factors == pytest.approx(result.u_mg, rel=1e-9)


def test_the_model_of_a_job_keeps_the_rounding_that_does_not_average_out():
    result = masscal.calibrate(masscal.load(Path(__file__).parents[1] / "faults/resolution"))
    (found,) = VarianceModel.from_calibration(result).ranges
    # Ten alike readings of each load: nine tenths of d²/6 remain, however many are taken.
    assert found.between_sequence_mg == pytest.approx(100 * math.sqrt(0.9 / 6))


def test_the_model_of_a_job_of_comparisons(examples):
    model = VarianceModel.from_calibration(masscal.calibrate(masscal.load(examples / "kilogram")))
    assert [item.capacity_g for item in model.ranges] == [100, 200, 300, 500, 1000]
    assert model.ranges[3].between_sequence_mg == pytest.approx(
        math.hypot(0.01291, 0.01472) / 2**0.5
    )
