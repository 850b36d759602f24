"""The core's shortcuts for short runs give what the whole search and printed digits give."""

import numpy as np
import pytest

import masscal
from masscal import model as m
from masscal._core import assess


@pytest.mark.parametrize("trials", [2, 17, 500, 10_000])
@pytest.mark.parametrize("coverage", [0.01, 0.5, 0.95, 0.9999])
def test_the_shortest_interval_is_that_of_the_whole_search(trials, coverage):
    x = m.normal("x", 0, 1)
    shapes = [x, x * x, -x * x, np.sin(9 * x), np.maximum(x, 0), 1 / (x + 0.1), 1e-9 * x + 1e6, 1.0]
    model = m.Model({str(k): shape for k, shape in enumerate(shapes)})
    core, whole = (
        masscal.monte_carlo(model, trials, coverage=coverage, backend=backend).to_json()["shortest"]
        for backend in ("core", "reference")
    )
    assert core == whole


@pytest.mark.parametrize("digits", [1, 2, 3, 15])
def test_the_tolerance_is_half_a_unit_of_the_last_printed_digit(digits):
    for power in range(-30, 30):
        for start in (1, 1.000001, 1.00001, 3, 9.48, 9.499, 9.5, 9.51, 9.949, 9.951, 9.9999999):
            u = float(f"{start}e{power}")
            printed = int(f"{u:.{digits - 1}e}".partition("e")[2])
            assert assess.numerical_tolerance(0.0, u, digits) == float(f"5e{printed - digits}")
