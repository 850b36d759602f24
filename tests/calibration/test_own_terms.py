"""The table of the laboratory's own terms, against published budgets and hand calculations."""

import shutil
from dataclasses import replace
from math import hypot, sqrt

import numpy as np
import pytest
from jobs import EXAMPLES, cenam, lettered, sequence, warning_with, with_settings

import masscal
from masscal.job import Balance, Combination, Comparison, Job, OwnTerm, Weight

KILOGRAMS = (Weight("A", 1e6, "reference", 0.0, 0.0), Weight("B", 1e6), Weight("C", 1e6))
# B is compared three times, once with the sides exchanged, and C once.
ROWS = (
    Comparison(("B",), ("A",), 1.0, 0.1),
    Comparison(("B",), ("A",), 1.0, 0.1),
    Comparison(("A",), ("B",), -1.0, 0.1),
    Comparison(("C",), ("A",), 2.0, 0.1, name="last"),
)


def with_terms(*terms, job=None, method="ols"):
    job = job or Job(KILOGRAMS, ROWS, balances=(Balance("AX"),))
    return masscal.calibrate(replace(job, terms=terms), method)


def lines(estimate):
    return {source: sqrt(variance) for source, variance in estimate.budget_mg2.items()}


def test_ea_4_02_s2():
    weight = masscal.calibrate(masscal.load(EXAMPLES / "substitution"))["10kg"]
    assert weight.conventional.correction_mg == pytest.approx(25)
    assert weight.conventional.u_mg == pytest.approx(29.26, abs=0.005)
    published = {
        "reference": 22.5,
        "difference": 14.43,
        "term: drift": 8.66,
        "term: eccentricity and magnetism": 5.77,
        "term: air buoyancy": 5.77,
    }
    assert lines(weight.conventional) == pytest.approx(published, abs=0.005)
    assert weight.conformity.conforms


def test_m3003_k4():
    found = masscal.calibrate(masscal.load(EXAMPLES / "substitution-m3003"))["10kg"].conventional
    assert found.correction_mg == pytest.approx(25)
    assert found.u_mg == pytest.approx(24.56, abs=0.005)
    assert found.dof == pytest.approx(9 * (24.5607 / 5.0229) ** 4, rel=1e-4)
    assert lines(found)["instability"] == pytest.approx(17.32, abs=0.005)


@pytest.mark.parametrize(
    ("applies_to", "common_to", "of_b", "of_c", "covariance"),
    [
        ((), None, 1, 1, 0),
        (("unknowns",), "job", 1, 1, 1),
        (("C",), None, 0, 1, 0),
        (("References",), None, 1, 1, 1),
        (("differences",), None, 1, 1, 0),
        ((), "weighing", 1 / 3, 1, 0),
        (("AX",), "balance", 1 / 9, 1, 1 / 3),
        (("last",), None, 0, 1, 0),
        (("B vs A #2", "last"), "job", 1 / 9, 1, 1 / 3),
    ],
)
def test_what_shares_an_error(applies_to, common_to, of_b, of_c, covariance):
    term = OwnTerm("x", u_mg=1.0, applies_to=applies_to, common_to=common_to)
    added = with_terms(term).covariance_mg2 - with_terms().covariance_mg2
    expected = [[of_b, covariance], [covariance, of_c]]
    assert added[1:, 1:] == pytest.approx(np.array(expected), abs=1e-12)


@pytest.mark.parametrize("size", [{"u_mg": 0.1}, {"u_per_nominal": 1e-7}])
@pytest.mark.parametrize(
    ("applies_to", "expected"),
    [("B", [0, 1.3, 2]), ("A", [0.3, 1.3, 2.3]), ("differences", [0, 1.1, 2.3])],
)
def test_the_value_is_added_as_it_is_written(size, applies_to, expected):
    result = with_terms(OwnTerm("x", 0.3, applies_to=(applies_to,), **size))
    assert result.corrections_mg == pytest.approx(expected)
    assert lines(result["B"])["term: x"] == pytest.approx(0.1)


@pytest.mark.parametrize("method", ["gauss-markov", "wls", "ols", "orthogonal"])
def test_a_term_of_one_weight_leaves_the_rest_of_a_scheme_alone(method):
    before = masscal.calibrate(cenam(), method)
    term = OwnTerm("x", 0.5, u_mg=0.2, applies_to=("200g",))
    after = with_terms(term, job=cenam(), method=method)
    only = np.array(before.names) == "200g"
    assert after.corrections_mg == pytest.approx(before.corrections_mg + 0.5 * only, abs=1e-7)
    assert after.covariance_mg2 == pytest.approx(before.covariance_mg2 + np.diag(0.04 * only))


def test_a_pad_and_a_restraint():
    weights = (Weight("A", 1e6), Weight("B", 1e6), Weight("p", 10.0, "pad", 0.0, 0.0))
    restraint = Combination(("A", "B"), role="reference", correction_mg=0.0, u_correction_mg=0.0)
    job = Job(weights, (Comparison(("B", "p"), ("A",), 10.0, 0.1),), combinations=(restraint,))
    of_pad = OwnTerm("dust", 0.2, 0.0, applies_to=("p",))
    of_sum = OwnTerm("wear", 1.0, 0.0, applies_to=("references",))
    assert with_terms(of_pad, of_sum, job=job).corrections_mg == pytest.approx([0.6, 0.4, 0.2])


@pytest.mark.parametrize("route", ["per-sequence", "all-differences"])
def test_sequences(route):
    readings = sequence("B", "ABBAABBA", [0, 1, 1.1, 0, 0, 1, 0.9, 0])
    readings += sequence("series", "ACDAACDA", [0, 2, 3.1, 0, 0, 2, 2.9, 0])
    job = with_settings(lettered(readings, "ABCD"), "readings", route=route)
    term = OwnTerm("x", 0.5, u_mg=0.3, applies_to=("B", "series"), common_to="weighing")
    result = with_terms(term, job=job, method="gauss-markov")
    assert result.corrections_mg == pytest.approx([0, 1.5, 2.5, 3.5])
    assert [lines(result[name])["term: x"] for name in "BCD"] == pytest.approx([0.3] * 3)


@pytest.mark.parametrize(
    ("distribution", "divisor", "end"),
    [(None, 3, 0.95), ("triangular", 6, 1 - sqrt(0.05)), ("arcsine", 2, np.sin(0.475 * np.pi))],
)
def test_monte_carlo_draws_the_distribution(distribution, divisor, end):
    result = with_terms(OwnTerm("x", half_width_mg=100.0, distribution=distribution))
    assert result["C"].u_mg == pytest.approx(hypot(0.1, 100 / sqrt(divisor)))
    trials = masscal.monte_carlo(result, trials=200_000, seed=1, coverage=0.95)
    assert trials.symmetric.high[2] == pytest.approx(2 + 100 * end, abs=0.7)


def test_degrees_of_freedom():
    result = with_terms(OwnTerm("x", u_mg=0.1, dof=4))
    assert result["C"].dof == pytest.approx(16)
    assert result.combination("B + C").dof == pytest.approx(4 * ((0.03 + 0.01 / 3) / 0.02) ** 2)


@pytest.mark.parametrize("name", ["u", "weight", "reference", "difference", "=1+1", "<b>x</b>"])
def test_any_name_is_a_line_of_its_own(name):
    result = with_terms(OwnTerm(name, u_mg=0.5))
    assert lines(result["C"]) == pytest.approx({f"term: {name}": 0.5, "difference": 0.1})


def test_names_stay_text(tmp_path, run):
    job = shutil.copytree(EXAMPLES / "substitution", tmp_path / "job")
    (job / "terms.csv").write_text("name,u [mg]\nu,3\nweight,4\n<b>x</b>,5\n")
    shown = run("calibrate", job, "--details", "--report", tmp_path / "page.html").stdout
    assert all(f"term: {name}" in shown for name in ("u", "weight", "<b>x</b>"))
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "<b>x</b>" not in page
    assert "term: &lt;b&gt;x&lt;/b&gt;" in page


def test_an_expanded_uncertainty_needs_its_k(tmp_path):
    job = shutil.copytree(EXAMPLES / "substitution", tmp_path / "job")
    (job / "terms.csv").write_text("name,U [mg],k\nx,3,2\n")
    assert masscal.load(job).terms == (OwnTerm("x", u_mg=1.5),)
    (job / "terms.csv").write_text("name,U [mg]\nx,3\n")
    with pytest.raises(masscal.InputError, match="needs its coverage factor"):
        masscal.load(job)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"u_mg": None}, "needs one of 'u'"),
        ({"half_width_mg": 1.0}, "only one of"),
        ({"u_mg": -1.0}, "negative"),
        ({"u_mg": None, "half_width_mg": 1.0, "distribution": "normal"}, "no half-width"),
        ({"applies_to": ("D",)}, "'D', which is not a weight"),
        ({"applies_to": ("B", "AX")}, "both weights and differences"),
        ({"applies_to": ("B",), "common_to": "loads"}, "only to a 'weight'"),
        ({"applies_to": ("AX",), "common_to": "weight"}, "not to a 'weight'"),
        ({"name": "first"}, "an earlier row already gives"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(masscal.InputError, match=rf"terms\[1\].*{message}"):
        with_terms(OwnTerm("first", u_mg=1.0), replace(OwnTerm("x", u_mg=1.0), **changes))


def test_a_term_without_effect_is_reported():
    rows = tuple(replace(row, balance="AX") for row in ROWS)
    job = Job(KILOGRAMS, rows, balances=(Balance("AX"), Balance("idle")))
    result = with_terms(OwnTerm("x", u_mg=1.0, applies_to=("idle",)), job=job)
    assert warning_with(result, "applies to nothing")
