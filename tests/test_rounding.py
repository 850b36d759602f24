import pytest

from masscal.view.rounding import round_to_match, significant


@pytest.mark.parametrize(
    ("value", "u", "printed"),
    [
        (-0.116062, 0.029226, ("-0.116", "0.029")),
        (1.23456, 0.0996, ("1.23", "0.10")),  # the carry moves the last place
        (-0.0001, 0.025, ("0.000", "0.025")),  # no negative zero
        (2.675, 0.11, ("2.68", "0.11")),  # the double is 2.67499…, the decimal a tie
        (0.14949, 0.0145, ("0.149", "0.014")),  # ties go to even; 0.14949 is rounded once
        (12345.6, 234.0, ("12350", "230")),
        (0.327, 0.0, ("0.327", "0")),
        (1.5e-9, 2e-10, ("0.00000000150", "0.00000000020")),
    ],
)
def test_uncertainty_has_two_digits_and_the_value_matches(value, u, printed):
    assert (round_to_match(value, u), significant(u)) == printed


def test_a_nominal_mass_costs_the_correction_no_digit():
    assert round_to_match(1.234e-7, 2e-9, offset=5e9) == "5000000000.0000001234"
