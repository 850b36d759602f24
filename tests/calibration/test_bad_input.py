"""Each fault gets a message with its place and its cause, and no number."""

import math
from dataclasses import replace

import pytest
from jobs import cenam, from_design, lettered, sequence, with_row, with_rows, with_settings

import masscal
from masscal.job import Balance, Combination, Correlation, InputDistribution, Sequence, Weight


def refused(job, message, method="gauss-markov"):
    with pytest.raises(masscal.InputError, match=message):
        masscal.calibrate(job, method)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"plus": ("200g", "200g*", "10Og")}, "unknown weight '10Og'"),
        ({"minus": ("500 G",)}, "unknown weight '500 G'; did you mean '500g'"),
        ({"plus": ("200g, 200g*, 100g",)}, "join the weights of a load with"),
        ({"plus": ("200g", "200g", "100g")}, "'200g' is repeated"),
        ({"minus": ("500g", "100g")}, "'100g' is on both sides"),
        (
            {"plus": ("200g", "200g*")},
            r"nominal masses .* differ: 200g \+ 200g\* is 400 g, but 500g is 500 g",
        ),
        ({"plus": ()}, "one side has no weight"),
        ({"plus": "500g"}, "'plus' must be a tuple of names"),
        ({"difference_mg": math.nan}, "difference is nan"),
        ({"difference_mg": 1e200}, "beyond any weighing"),
        ({"difference_mg": "0.1"}, "'difference_mg' must be a number"),
        ({"u_difference_mg": -0.01}, "uncertainty of the difference is negative"),
        ({"u_difference_mg": math.inf}, "not a finite number"),
        ({"u_difference_mg": 1e-200}, "too small"),
        ({"u_difference_mg": None}, "'u difference' is missing"),
        ({"dof": 0.0}, "degrees of freedom must be at least 0.5"),
        ({"air_density_kg_m3": -1.0}, "air density is -1"),
        ({"air_density_kg_m3": None}, "'u air density' is given"),
        ({"air_density_kg_m3": None, "u_air_density_kg_m3": None}, "air density is missing here"),
        ({"pressure_pa": 1e5}, "either the air density or the pressure"),
        (
            {
                "air_density_kg_m3": None,
                "u_air_density_kg_m3": None,
                "pressure_pa": 1e5,
                "temperature_c": 20.0,
            },
            "humidity is missing",
        ),
    ],
)
def test_a_faulty_comparison(changes, cause):
    refused(with_row(cenam(), "comparisons", 2, **changes), f"comparisons.csv, row 4: .*{cause}")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"name": "1kg"}, "'1kg' is listed twice"),
        ({"name": ""}, "no name"),
        ({"nominal_mg": -5.0}, "nominal mass must be positive"),
        ({"role": "refrence"}, "role cannot be 'refrence'"),
        ({"role": "reference"}, "needs a correction"),
        ({"role": "reference", "correction_mg": 0.1}, "needs 'u correction'"),
        (
            {"role": "check", "correction_mg": 0.1, "conventional_correction_mg": 0.1},
            "both a correction and",
        ),
        ({"u_volume_cm3": -1.0}, "negative"),
        ({"volume_cm3": None, "u_volume_cm3": None}, "needs a volume or density"),
        ({"density_kg_m3": 8000.0}, "both a volume and a density"),
        ({"drift_mg_per_year": 0.01}, "needs its 'calibrated' date"),
    ],
)
def test_a_faulty_weight(changes, cause):
    refused(with_row(cenam(), "weights", 1, **changes), f"weights.csv, row 3: .*{cause}")


def test_a_height_for_only_some_weights():
    refused(with_row(cenam(), "weights", 0, height_mm=40.0), "has no height, but '1kg'")


def test_no_reference():
    refused(
        with_row(cenam(), "weights", 0, role="unknown"), "weights.csv: the job has no reference"
    )


def test_undetermined_weights_are_named():
    job = cenam()
    job = replace(job, comparisons=job.comparisons[:3])
    with pytest.raises(
        masscal.RankError, match=r"undetermined: '200g', '200g\*', '100g', '100g\*';"
    ) as error:
        masscal.calibrate(job)
    assert error.value.undetermined == (2, 3, 4, 5)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([("volume of 1kg", "volume of 500g", 1.2)], r"correlations\[0\]: the correlation is 1.2"),
        ([("1kg", "500g", 0.5)], "'500g' is neither a weight with a stated correction"),
        ([("1kg", "1kg", 0.5)], "with itself"),
        ([("1kg", "volume of 1kg", 0.5), ("volume of 1kg", "1kg", 0.4)], r"\[1\]: .*already has"),
        (
            [("1kg", "volume of 1kg", 0.9), ("1kg", "volume of 500g", 0.9)],
            r"\[1\]: .*impossible together",
        ),
    ],
)
def test_faulty_correlations(pairs, message):
    refused(replace(cenam(), correlations=tuple(Correlation(*pair) for pair in pairs)), message)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"distributions": (InputDistribution("volumes", "rectangular"),)}, "sources .*volume"),
        ({"distributions": (InputDistribution("volume", "trapezoidal"),)}, "needs a 'shape'"),
        ({"distributions": (InputDistribution("volume", "student-t"),)}, r"distributions\[0\]"),
        ({"combinations": (Combination(("1kg",), (), "reference", 0.0, 0.1),)}, "already stated"),
        ({"combinations": (Combination(("2kg",)),)}, r"combinations\[0\]: unknown weight"),
        ({"balances": (Balance("a"), Balance("b"))}, "does not say which"),
        ({"balances": (Balance("a", -1.0),)}, "resolution is negative"),
        ({"sequences": (Sequence("s"),)}, "no reading belongs"),
        ({"comparisons": ()}, "neither comparisons nor readings"),
        ({"weights": (1, 2)}, "int does not belong here"),
    ],
)
def test_faulty_tables(tables, message):
    refused(replace(cenam(), **tables), message)


@pytest.mark.parametrize(
    ("section", "changes", "message"),
    [
        (None, {"coverage": 95.0}, "coverage must be a probability"),
        (None, {"accuracy_class": "E3"}, "accuracy_class cannot be 'E3'; choose from E1"),
        ("air", {"u_pressure_pa": -1.0}, "air.u_pressure_pa is negative"),
        ("model", {"adjustment_term": True, "variance_factor": "estimated"}, "choose one"),
        ("readings", {"drift_order": 4}, "from 0 to 3"),
    ],
)
def test_faulty_settings(section, changes, message):
    refused(with_settings(cenam(), section, **changes), message)


def test_wrong_arguments():
    refused(cenam(), "method cannot be 'gls'", "gls")
    refused("examples/kilogram", "expected a Job")


def test_exact_comparisons_that_contradict_each_other():
    refused(
        with_rows(cenam(), "comparisons", u_difference_mg=0.0),
        r"row \d+: .*uncertainty of 0 contradict",
        "wls",
    )


@pytest.mark.parametrize(
    "setting",
    [
        {"variance_factor": "estimated"},
        {"between_sequence": "estimated"},
        {"adjustment_term": True},
    ],
)
def test_no_variance_follows_from_no_redundancy(setting):
    job = from_design([1e3] * 2, [[-1, 1]], [0.3], 0.01)
    refused(with_settings(job, "model", **setting), "cannot be estimated")


def test_no_variance_for_a_balance_that_nothing_checks():
    job = from_design([1e3] * 3, [[-1, 1, 0], [-1, 1, 0], [0, -1, 1]], [0.3, 0.4, 0.1], 0.01)
    job = with_row(job, "comparisons", 2, balance="lone")
    refused(
        with_settings(job, "model", between_sequence="estimated-per-balance"),
        "'lone' cannot be estimated",
    )
    job = from_design([1e3] * 2, [[-1, 1], [-1, 1]], [0.3, 0.4], 0.01)
    job = with_row(job, "comparisons", 1, balance="other")
    refused(with_settings(job, "model", between_sequence="estimated-per-balance"), "cannot tell")


@pytest.mark.parametrize(
    ("pattern", "settings", "message"),
    [
        ("AAAA", {}, "only one load"),
        ("ABA", {}, "too short to show its repeatability"),
        ("ABBAAB", {"cycle": "abba"}, "do not make whole 'abba' cycles"),
        ("ABBA", {"drift_order": 2}, "cannot tell a drift of order 2"),
        ("ABBA", {"cycle": "double-substitution"}, "no weight of role 'sensitivity'"),
        ("ABBA", {"repeatability": "accepted"}, "no 'accepted reading deviation'"),
    ],
)
def test_faulty_sequences(pattern, settings, message):
    job = lettered(sequence("s", pattern, [0.1, 0.3, 0.2, 0.7, 0.4, 0.6][: len(pattern)]))
    refused(with_settings(job, "readings", **settings), rf"readings\[0\]: .*{message}")


def test_faulty_readings():
    job = lettered(sequence("s", "ABBA", [0.1, 0.3, 0.2, 0.7], [0, 1, 2, 3], balance="x"))
    refused(with_row(job, "readings", 2, time_s=0.5), r"readings\[2\]: .*not later")
    refused(with_row(job, "readings", 2, time_s=None), r"readings\[2\]: .*or for none")
    refused(
        with_row(job, "readings", 2, balance="y"), r"readings\[2\]: .*but this reading is on 'y'"
    )
    refused(with_rows(job, "readings", indication_mg=5.0), "no scatter at all")
    refused(with_settings(job, "readings", route="all-differences"), "needs the method", "ols")
    job = lettered(sequence("s", ["A", "B", "Bs", "A"], [0, 1, 2, 3]))
    job = replace(job, weights=(*job.weights, Weight("s", 5.0, "sensitivity", 0.0, 0.0)))
    refused(job, r"readings\[3\]: a double substitution goes")
    stuck = with_rows(with_row(job, "readings", 3, load=("A", "s")), "readings", indication_mg=1.0)
    refused(stuck, "does not move the indication")


@pytest.mark.parametrize(
    ("job", "warning"),
    [
        (
            lambda: with_row(cenam(), "weights", 1, correction_mg=0.1),
            "row 3: '500g' has a stated correction, which is not used",
        ),
        (
            lambda: with_row(cenam(), "weights", 1, u_volume_cm3=None),
            "row 3: the volume or density of '500g' has no uncertainty",
        ),
        (
            lambda: with_row(cenam(), "comparisons", 0, u_air_density_kg_m3=None),
            "row 2: neither this row nor",
        ),
        (
            lambda: with_row(cenam(), "comparisons", 3, u_difference_mg=0.0),
            "row 5: 'u difference' is 0",
        ),
        (
            lambda: with_settings(cenam(), "air", u_pressure_pa=5.0),
            "air.u_pressure_pa has no effect",
        ),
    ],
)
def test_doubtful_input_is_a_warning(job, warning):
    assert any(warning in text for text in masscal.calibrate(job()).warnings)


def test_slips_in_a_workbook(tmp_path):
    def saved(job):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.xlsx"
        masscal.save(job, path)
        return masscal.load(path)

    refused(saved(with_settings(cenam(), coverage=95.0)), "0.xlsx, settings: coverage")
    whole_mass = saved(with_row(cenam(), "weights", 0, correction_mg=1000.000005))
    assert "looks like the whole mass of '1kg' in grams" in whole_mass.warnings[0]
    in_grams = masscal.calibrate(with_row(cenam(), "comparisons", 4, difference_mg=-83.3))
    assert "points to a wrong unit, sign or load" in in_grams.warnings[0]


def test_a_variance_that_only_two_poor_references_check():
    job = from_design(
        [1e3] * 3, [[-1, 1, 0], [0, -1, 1]], [0.1, 0.2], 0.001, {0: (0.0, 0.5), 1: (0.0, 0.5)}
    )
    refused(
        with_settings(job, "model", between_sequence="estimated"), "says too little of the variance"
    )
