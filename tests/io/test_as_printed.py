"""Indications as balances print them, and references as certificates state them."""

import pytest

from masscal import InputError, calibrate
from masscal.io import from_tables, load

PAIR = [{"plus": "B", "minus": "A", "difference [mg]": 0}]


def job_of(cells, header="indication"):
    readings = {"sequence": ["s"] * len(cells), "load": ["A"] * len(cells), header: cells}
    return from_tables(weights={"name": ["A"], "nominal [g]": [100]}, readings=readings)


def reference(**cells):
    row = {"name": "A", "nominal [g]": 100, "role": "reference"}
    job = from_tables(weights=[row | cells], comparisons=PAIR)
    return job.weights[0], job.warnings


def test_a_job_as_the_certificate_and_the_balance_give_it(tmp_path):
    (tmp_path / "weights.csv").write_text(
        "name,nominal [g],role,conventional mass [g],U [mg],k\n"
        "A,100,reference,100.00002,0.016,2\nB,100,unknown,,,\n"
    )
    (tmp_path / "readings.csv").write_text(
        "sequence,load,indication\nS1,A,+ 100.00001 g\nS1,B,+ 100.00013 g\nS1,B,+ 100.00012 g\n"
        "S1,A,+ 100.00001 g\nS1,A,S S  100.00002 g\nS1,B,S S  100.00013 g\n"
        "S1,B,S S  100.00014 g\nS1,A,S S  100.00001 g\n"
    )
    job = load(tmp_path)
    result = calibrate(job)
    assert job.warnings == ()
    assert result.corrections_mg[1] == pytest.approx(0.1375, abs=1e-9)
    assert result.u_mg[0] == pytest.approx(0.008)


@pytest.mark.parametrize(
    ("cell", "mg", "is_stable"),
    [
        ("S S     100.001 g", 100001, True),
        ("S S    -0.0012 mg", -0.0012, True),
        ("S D     129.07 g", 129070, False),
        ("SD   -24.37 g", -24370, False),
        ("N     +   123.5[6]g", 123560, True),
        ("G#    -     1,250 kg", -1250000, True),
        ("ST,+0012.700  g", 12700, True),
        ("US,-01836.90  g", -1836900, False),
        ("SI ? -     18.5 kg", -18.5e6, False),
        ("? -    2.5 ct", -500, False),
        ("18.32[0][1] g", 18320.1, True),
        ("100.02 g ? N", 100020, False),
        ("100.02 g N", 100020, True),
        ("+ 100 GN", 6479.891, True),
    ],
)
def test_printed_indication(cell, mg, is_stable):
    job = job_of(["1 g", cell])
    assert job.readings[1].indication_mg == mg
    if is_stable:
        assert job.warnings == ()
    else:
        assert "row 2: the balance marked this indication as unstable" in job.warnings[0]


@pytest.mark.parametrize("header", ["indication", "indication [mg]"])
def test_an_sbi_value_without_its_unit_is_unstable(header):
    job = job_of(["+  1.5 g", "+  1.6", "+  1.7 g", "N +  1.8"], header)
    assert [reading.indication_mg for reading in job.readings] == [1500, 1600, 1700, 1800]
    assert (
        "row 2: the balance marked this indication as unstable, and also in row 4"
        in job.warnings[0]
    )


@pytest.mark.parametrize("cell", ["S +", "S -", "S I", "OL,+9999999E+19", "Stat  H", "^ 0.000 kg"])
def test_a_status_without_a_weight_is_refused(cell):
    with pytest.raises(InputError, match=r"row 2, column 'indication': the balance sent"):
        job_of(["1 g", cell])


@pytest.mark.parametrize("cell", ["T 12.5 g", "S S 12 pcs", "S X 1 g", "12.5 N"])
def test_what_is_not_an_indication_is_refused(cell):
    with pytest.raises(InputError, match=r"row 2, column 'indication': .*not a number"):
        job_of(["1 g", cell])


@pytest.mark.parametrize(
    "cells",
    [
        {"mass [g]": "100.00002", "U [mg]": 0.016, "k": 2},
        {"mass [kg]": 0.10000002, "U (k=2) [µg]": 16},
        {"mass": "100 g + 0.02 mg", "U [mg] (k = 2,0)": 0.016},
        {"correction [mg]": 0.02, "U correction [mg]": 0.024, "coverage factor": 3},
        {"correction [mg]": 0.02, "Expanded uncertainty [mg]": 0.016, "k": 2},
        {"mass [g]": 100.00002, "correction [mg]": 0.02, "u [mg]": 0.008},
        {"mass [g]": 100.00002, "u(mass) / mg": 0.008},
        {"mass [g]": 100.00002, "u [mg]": 0.008, "U [mg]": 0.016, "k": 2},
    ],
)
def test_reference_as_certified(cells):
    weight, warnings = reference(**cells)
    assert (weight.correction_mg, weight.u_correction_mg, warnings) == (0.02, 0.008, ())


def test_only_a_capital_u_is_divided():
    weight, _ = reference(
        **{"mass": "100 g − 0.3 mg", "u [mg]": 0.1, "volume [cm3]": 12.5, "U volume [cm3]": 0.02},
        **{"k": 2, "height [mm]": 20, "u height [mm]": 1},
    )
    assert (weight.correction_mg, weight.u_correction_mg) == (-0.3, 0.1)
    assert (weight.u_volume_cm3, weight.u_height_mm) == (0.01, 1)


def test_of_both_masses_the_conventional_one_is_used():
    weight, (warning,) = reference(
        **{"mass [g]": 100.0001, "U mass [mg]": 0.2, "k": 2},
        **{"conventional mass [g]": 100.00002, "U conventional mass [mg]": 0.016},
    )
    assert (weight.correction_mg, weight.conventional_correction_mg) == (None, 0.02)
    assert weight.u_correction_mg == 0.008
    assert "The conventional mass is used" in warning


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"U [mg]": 0.016}, "needs its coverage factor"),
        ({"U [mg]": 0.016, "k": None}, "row 1: 'U' needs its coverage factor"),
        ({"U [mg]": 0.016, "k": 95}, "95 is not a coverage factor"),
        ({"U (k=2) [mg]": 0.016, "k": 3}, "k is 3 here, but 2 in the header"),
        ({"u [mg]": 0.016, "k": 2}, "no expanded uncertainty"),
        ({"u correction [mg]": 0.016, "k": 2}, "no expanded uncertainty"),
        ({"u [mg]": 0.016, "U [mg]": 0.016, "k": 2}, "divided by k is 0.008, but u is 0.016"),
        ({"uncertainty [mg]": 0.016}, "Write 'u' for a standard uncertainty"),
        ({"mass [mg]": 0.02}, "far from the nominal mass"),
        ({"mass [g]": 100.001, "correction [mg]": 2}, "a correction of 1 mg, but the row states 2"),
        ({"conventional mass [g]": 100, "u mass [mg]": 1}, "only that of the mass"),
    ],
)
def test_doubtful_reference_is_refused(cells, message):
    with pytest.raises(InputError, match=message):
        reference(**cells)


def test_a_header_in_capitals_never_passes_in_silence():
    row = {"NAME": "A", "NOMINAL [G]": 1, "U CORRECTION [MG]": 0.02}
    for more, u, kind in (({}, 0.02, "a standard"), ({"K": 2}, 0.01, "an expanded")):
        job = from_tables(weights=[row | more], comparisons=PAIR)
        assert job.weights[0].u_correction_mg == u
        assert f"is read as {kind} uncertainty" in job.warnings[0]


@pytest.mark.parametrize(
    ("k", "dof", "warns"),
    [(2.87, None, True), (2.87, 4, False), (2, None, False), (3, None, False)],
)
def test_a_large_coverage_factor_asks_for_its_degrees_of_freedom(k, dof, warns):
    _, warnings = reference(**{"correction [mg]": 0, "U [mg]": 0.287, "k": k, "dof": dof})
    assert any("few degrees of freedom" in text for text in warnings) == warns
