import json
import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from linalg_problems import assert_same_bits

import masscal
from masscal import InputError, Job, RankError, _core, aerostatic
from masscal.job.settings import AirSettings, ModelSettings, Settings
from masscal.job.tables import Balance, Comparison, Correlation, Reading, Weight
from masscal.reference import regression as reference
from masscal.regression import Hydrostatic

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
STANDARD = Weight(
    "R",
    1e6,
    "reference",
    correction_mg=0.1,
    u_correction_mg=0.02,
    volume_cm3=126.0,
    u_volume_cm3=0.001,
)


def pair_job(densities, *, u=0.001, volume=125.0, u_density=1e-4, **settings):
    """Exact differences of a weight with the correction 0.4 mg."""
    rows = [
        Comparison(
            ("T",),
            ("R",),
            0.3 - rho * (volume - 126),
            u,
            air_density_kg_m3=rho,
            u_air_density_kg_m3=u_density,
        )
        for rho in map(float, densities)
    ]
    return Job((STANDARD, Weight("T", 1e6)), tuple(rows), settings=Settings(**settings))


@pytest.fixture(scope="module")
def cmi(shared):
    return json.loads(shared("data/cmi-aerostatic/aerostatic.json").read_text())


def cmi_job(data, sign_of_x5=1):
    """The three comparisons at one air density share its errors, and those of its temperature."""
    covariance = np.array(data["covariance"])
    value = dict(zip(data["names"], data["values"], strict=True))
    u = dict(zip(data["names"], np.sqrt(covariance.diagonal()).tolist(), strict=True))
    value["X5"] *= sign_of_x5

    def weight(name, height, **cells):
        cells |= {"expansion_per_k": value["alpha"], "u_expansion_per_k": u["alpha"]}
        return Weight(
            name, 1e6, height_mm=value[height] * 1e3, u_height_mm=u[height] * 1e3, **cells
        )

    stated = {"correction_mg": value["dMR"] * 1e6, "u_correction_mg": u["dMR"] * 1e6}
    stated |= {"volume_cm3": value["VR"] * 1e6, "u_volume_cm3": u["VR"] * 1e6}
    weights = weight("R", "hR", role="reference", **stated), weight("1", "h1"), weight("2", "h2")
    comparisons = [
        Comparison(
            ("122"[k % 3],),
            ("RR1"[k % 3],),
            value[f"X{k + 1}"] * 1e6 * value["K"],
            u[f"X{k + 1}"] * 1e6 * value["K"],
            name=f"X{k + 1}",
            air_density_kg_m3=value[f"rho{k // 3 + 1}"],
            u_air_density_kg_m3=u["rho1"],
            temperature_c=20 + value[f"dT{k // 3 + 1}"],
            u_temperature_k=u["dT1"],
        )
        for k in range(9)
    ]
    correlations = [
        Correlation(
            f"{quantity} of X{i + 1}", f"{quantity} of X{j + 1}", 1 if i // 3 == j // 3 else r
        )
        for quantity, r in (("air density", 0.9), ("temperature", 0.8))
        for i in range(9)
        for j in range(i)
    ]
    correlations += [
        Correlation(f"expansion of {a}", f"expansion of {b}", 1) for a, b in ("R1", "R2", "12")
    ]
    correlations.append(Correlation("R", "volume of R", covariance[9, 10] / u["dMR"] / u["VR"]))
    model = ModelSettings(gravity_gradient_per_m=value["G"], u_gravity_gradient_per_m=u["G"])
    return Job(
        weights,
        tuple(comparisons),
        balances=(Balance("b", u_sensitivity=u["K"]),),
        correlations=tuple(correlations),
        settings=Settings(model=model),
    )


def test_cmi_gives_the_published_results_and_names_x5(cmi):
    result, published = aerostatic(cmi_job(cmi)), cmi["published"]
    for name in "12":
        weight, u_mass, u_volume = (
            result[name],
            published[f"u_M{name}"] * 1e6,
            published[f"u_V{name}"] * 1e6,
        )
        assert abs(weight.correction_mg - (published[f"M{name}"] - 1) * 1e6) < u_mass / 20
        assert abs(weight.volume_cm3 - published[f"V{name}"] * 1e6) < u_volume / 20
        assert weight.u_mg == pytest.approx(u_mass, rel=0.01)
        assert weight.u_volume_cm3 == pytest.approx(u_volume, rel=0.01)
    assert (result.chi2, result.dof) == (pytest.approx(208_000, rel=0.01), 5)
    assert result.suspects == ("X5",)
    assert "The suspect is 'X5'" in result.warnings[0]


def test_cmi_is_consistent_with_x5_negated(cmi):
    result = aerostatic(cmi_job(cmi, -1))
    assert result.chi2 == pytest.approx(4.5, abs=0.05)
    assert result.failed_checks == ()


@pytest.mark.parametrize(
    ("standard", "fitted", "traditional", "printed", "en"),
    [
        (
            (1.047, 0.1095, 126.235, 0.0063),
            (-0.585, 0.0419, 1.015, 0.0079),
            (0.519, 0.0465, 125.169, 0.0104),
            (0.462, 0.1172, 125.220, 0.0101),
            (0.23, 1.75),
        ),
        (
            (-0.018, 0.013, 126.250, 0.006),
            (0.221, 0.0411, 1.101, 0.0043),
            (0.245, 0.047, 125.169, 0.010),
            (0.203, 0.0431, 125.149, 0.0074),
            (0.33, 0.80),
        ),
    ],
    ids=["tables 3 to 5", "tables 7 to 9"],
)
def test_chanders_tables_follow_from_the_fitted_differences(
    standard, fitted, traditional, printed, en
):
    """Two points stand for the lost readings: they give the fitted line and u of its slope. A
    common term, of which 0.05/√3 mg is convection, makes up u of its intercept."""
    mass, u_mass, volume, u_volume = fitted
    convection = 0.05 / math.sqrt(3)
    centre, half_span = 1.2, 0.1
    u_point = u_volume * half_span * math.sqrt(2)
    common = math.sqrt(u_mass**2 - u_volume**2 * (centre**2 + half_span**2))
    assert common > convection
    rows = tuple(
        Comparison(
            ("T",),
            ("R",),
            mass + volume * rho,
            u_point,
            air_density_kg_m3=rho,
            u_air_density_kg_m3=0,
        )
        for rho in (centre - half_span, centre + half_span)
    )
    cells = dict(
        zip(
            ("correction_mg", "u_correction_mg", "volume_cm3", "u_volume_cm3"),
            standard,
            strict=True,
        )
    )
    job = Job(
        (replace(STANDARD, **cells), Weight("T", 1e6)),
        rows,
        settings=Settings(model=ModelSettings(convection=common / 1e6)),
    )
    result = aerostatic(job, hydrostatic=[Hydrostatic("T", *traditional[2:], *traditional[:2])])
    test = result["T"]
    found = (test.correction_mg, test.u_mg, test.volume_cm3, test.u_volume_cm3)
    np.testing.assert_allclose(found, printed, rtol=0, atol=5e-5)
    np.testing.assert_allclose(np.abs([test.en_correction, test.en_volume]), en, atol=0.01)
    assert len(result.failed_checks) == (en[1] > 1)


def test_a_platinum_iridium_weight_matches_a_direct_minimisation_of_eq_6():
    random = np.random.default_rng(0)
    rho, t = np.linspace(0.6, 1.3, 8), random.uniform(17, 24, 8)

    def model(mass, volume, density):
        return mass - 0.1 + density * (126 - volume + (4.8e-5 * 126 - 2.6e-5 * volume) * (t - 20))

    differences = model(0.4, 46.5, rho + random.normal(0, 2e-4, 8)) + random.normal(0, 0.01, 8)
    rows = tuple(
        Comparison(
            ("T",), ("R",), d, 0.01, air_density_kg_m3=r, u_air_density_kg_m3=2e-4, temperature_c=c
        )
        for d, r, c in np.transpose([differences, rho, t]).tolist()
    )
    standard = replace(STANDARD, u_correction_mg=0, u_volume_cm3=0, expansion_per_k=4.8e-5)
    result = aerostatic(Job((standard, Weight("T", 1e6, expansion_per_k=2.6e-5)), rows))
    found = scipy.optimize.least_squares(
        lambda z: np.concatenate(
            [(differences - model(*z[:2], z[2:])) / 0.01, (rho - z[2:]) / 2e-4]
        ),
        [0.4, 46.5, *rho],
        jac="cs",
        xtol=1e-15,
        ftol=1e-15,
    )
    test, covariance = result["T"], np.linalg.inv(found.jac.T @ found.jac)[:2, :2]
    np.testing.assert_allclose(
        [test.correction_mg, test.volume_cm3], found.x[:2], rtol=0, atol=1e-7
    )
    np.testing.assert_allclose(result.covariance[np.ix_([1, 3], [1, 3])], covariance, rtol=1e-6)
    residuals = [[p.y_residual for p in result.points], [p.x_residual for p in result.points]]
    np.testing.assert_allclose(np.ravel(residuals), found.fun, atol=1e-3)
    slopes = np.array([1, -test.density_kg_m3]) / test.volume_cm3
    assert test.density_kg_m3 == pytest.approx((1e6 + found.x[0]) / found.x[1])
    assert test.u_density_kg_m3 == pytest.approx(math.sqrt(slopes @ covariance @ slopes))


def test_convection_adds_to_the_mass_alone():
    job = masscal.load(EXAMPLES / "aerostatic")
    still = replace(job, settings=replace(job.settings, model=ModelSettings()))
    moved, plain = aerostatic(job), aerostatic(still)
    added = np.diag([0, 0.01**2, 0, 0])
    np.testing.assert_allclose(moved.covariance, plain.covariance + added, rtol=1e-7, atol=1e-15)
    assert moved["test"].volume_cm3 == pytest.approx(plain["test"].volume_cm3, abs=1e-10)
    assert moved.chi2 == pytest.approx(plain.chi2)
    for found, u, true in (
        (moved["test"].correction_mg, 0.003, 0.221),
        (moved["test"].volume_cm3, 0.003, 125.149),
    ):
        assert abs(found - true) < 2 * u


def test_the_air_formulas_error_scales_the_volume_difference():
    job = masscal.load(EXAMPLES / "aerostatic")
    result = aerostatic(replace(job, settings=Settings(air=AirSettings(u_formula=1e-3))))
    difference = 126.25 - result["test"].volume_cm3
    assert result["test"].volume_budget_cm6["air formula"] == pytest.approx(
        (1e-3 * difference) ** 2, rel=1e-3
    )
    assert result["test"].volume_budget_cm6["volume"] == pytest.approx(0.002**2, rel=1e-3)


def test_several_weights_from_raw_readings():
    truth = {"R": (1e6, 0.1, 126.0), "A": (5e5, 0.3, 62.0), "B": (5e5, -0.2, 63.5)}
    random, readings = np.random.default_rng(1), []
    for number, rho in enumerate([0.8, 0.8, 1.0, 1.0, 1.3, 1.3]):
        first, second = [(("R",), ("A", "B")), (("A",), ("B",))][number % 2]
        for step, load in enumerate([first, second, second, first] * 3):
            indication = sum(truth[w][1] - rho * truth[w][2] for w in load) + 0.002 * step
            climate = {"air_density_kg_m3": rho, "u_air_density_kg_m3": 0.0}
            readings.append(
                Reading(f"s{number}", load, indication + random.normal(0, 0.001), **climate)
            )
    result = aerostatic(
        Job((STANDARD, Weight("A", 5e5), Weight("B", 5e5)), readings=tuple(readings))
    )
    for name in "AB":
        assert abs(result[name].correction_mg - truth[name][1]) < 0.004
        assert abs(result[name].volume_cm3 - truth[name][2]) < 3 * result[name].u_volume_cm3 < 0.004
    assert (result.dof, result.failed_checks) == (2, ())
    assert 10 < result["A"].volume_dof < math.inf


def test_an_estimated_variance_factor_is_chi2_over_dof():
    job = pair_job(np.linspace(1, 1.3, 8), u_density=0)
    noise = np.random.default_rng(0).normal(0, 0.01, 8).tolist()
    rows = tuple(
        replace(r, difference_mg=r.difference_mg + e)
        for r, e in zip(job.comparisons, noise, strict=True)
    )
    known = aerostatic(replace(job, comparisons=rows))
    scaled = aerostatic(
        Job(job.weights, rows, settings=Settings(model=ModelSettings(variance_factor="estimated")))
    )
    ratio = scaled["T"].volume_budget_cm6["difference"] / known["T"].volume_budget_cm6["difference"]
    assert ratio == pytest.approx(known.chi2 / known.dof, rel=1e-6)


def test_the_span_that_is_advised_gives_the_wanted_uncertainty():
    steps = np.linspace(-0.5, 0.5, 9)
    narrow = aerostatic(pair_job(1.1 + 0.02 * steps), wanted_u_volume_cm3=0.003)
    needed = narrow["T"].span_needed(0.003)
    assert f"u = 0.0030 cm³ needs a span of {needed:.2f} kg/m³" in narrow.warnings[0]
    assert "span too little" in aerostatic(narrow.job).warnings[0]
    wide = aerostatic(pair_job(1.1 + needed * 1.001 * steps), wanted_u_volume_cm3=0.003)
    assert (wide["T"].u_volume_cm3, wide.warnings) == (pytest.approx(0.003, rel=2e-3), ())
    assert "No span" in aerostatic(wide.job, wanted_u_volume_cm3=0.0009).warnings[0]


def test_a_check_standard_gets_an_en_number():
    job = pair_job([0.8, 1.0, 1.2])
    check = Weight("T", 1e6, "check", correction_mg=0.2, u_correction_mg=0.03)
    result = aerostatic(replace(job, weights=(STANDARD, check)))
    assert result["T"].en_correction == pytest.approx(0.2 / 2 / math.hypot(0.03, result["T"].u_mg))
    assert "En test of the mass of 'T' FAILED" in result.failed_checks[0]


@pytest.mark.parametrize("name", ["example", "cmi"])
def test_the_regression_equals_the_reference_to_the_bit(name, request, kernel):
    job = (
        cmi_job(request.getfixturevalue("cmi"))
        if name == "cmi"
        else masscal.load(EXAMPLES / "aerostatic")
    )
    found = _core.regression.aerostatic(job, False)
    posed = found.regression()
    model = reference.Bilinear(posed["design"], posed["columns"], posed["row_starts"])
    keys = ("values", "row_starts", "blocks", "block_sizes", "factor")
    twin = reference.regress(reference.Regression(model, *(posed[key] for key in keys)), gain=True)
    assert_same_bits(posed["estimate"], twin.estimate)
    assert_same_bits(posed["covariance"], twin.covariance)
    assert found["chi2"] == twin.chi2


def test_monte_carlo_refits_and_agrees():
    result = pickle.loads(pickle.dumps(aerostatic(masscal.load(EXAMPLES / "aerostatic"))))
    trials = result.monte_carlo(9000, threads=1)
    expected, u = result.covariance[np.ix_([0, 1, 3], [0, 1, 3])], trials.u
    assert trials.names[2] == "volume of test [cm3]"
    assert abs(trials.mean[2] - result["test"].volume_cm3) < 4 * trials.mean_error[2]
    assert (abs(trials.covariance - expected) < 0.06 * np.outer(u, u)).all()
    assert_same_bits(result.monte_carlo(9000, threads=7).covariance, trials.covariance)


def test_one_air_density_leaves_mass_and_volume_undetermined():
    with pytest.raises(RankError, match="the mass of 'T', the volume of 'T'") as caught:
        aerostatic(pair_job([1.2, 1.2, 1.2]))
    assert caught.value.undetermined == (1,)


def test_a_job_that_is_not_aerostatic_is_refused():
    with pytest.raises(InputError, match="every weight has a volume"):
        aerostatic(masscal.load(EXAMPLES / "kilogram"))
    with pytest.raises(InputError, match="needs the air density"):
        aerostatic(Job((STANDARD, Weight("T", 1e6)), (Comparison(("T",), ("R",), 0.1, 0.01),)))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([Hydrostatic("Q", 125, 0.1)], "'Q' is not a weight"),
        ([Hydrostatic("T", 125, 0.1)] * 2, "listed twice"),
        ([Hydrostatic("T", 125)], "give both 'volume' and 'u volume'"),
        ([Hydrostatic("T", 125, -1)], "not negative"),
    ],
)
def test_bad_hydrostatic_values_are_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        aerostatic(pair_job([1.0, 1.2]), hydrostatic=rows)
