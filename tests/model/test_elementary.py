"""The elementary functions against mpmath, and the core's against the reference's."""

import mpmath
import numpy as np
import pytest

from masscal import _core, model
from masscal.reference import elementary

RANDOM = np.random.default_rng(1)
ANGLES = np.concatenate([RANDOM.uniform(-7, 7, 600), RANDOM.uniform(-1e6, 1e6, 300), [0, np.pi]])
ARGUMENTS = {
    "exp": np.concatenate([RANDOM.uniform(-745, 709, 500), RANDOM.normal(0, 1, 500), [0, 709.78]]),
    "log": np.concatenate([2.0 ** RANDOM.uniform(-1074, 1023, 500), RANDOM.uniform(0.5, 2, 500)]),
    "sin": ANGLES,
    "cos": ANGLES,
}


def in_core(name, arguments):
    graph = model.Model(dict(enumerate(map(getattr(model, name), arguments))))._graph
    return _core.model.evaluate(graph)[graph.outputs]


@pytest.mark.parametrize("name", ARGUMENTS)
def test_within_two_units_in_the_last_place_and_the_same_in_both(name):
    found = in_core(name, ARGUMENTS[name])
    np.testing.assert_array_equal(found, getattr(elementary, name)(ARGUMENTS[name]))
    with mpmath.workdps(40):
        for x, y in zip(ARGUMENTS[name].tolist(), found.tolist(), strict=True):
            assert abs(getattr(mpmath, name)(x) - y) <= 2 * np.spacing(abs(y))


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("exp", [710, 1e300, -746, -1e300], [np.inf, np.inf, 0, 0]),
        ("log", [0, -1, 1], [-np.inf, np.nan, 0]),
        ("sin", [1.1e6, -1e300], [np.nan, np.nan]),
    ],
)
def test_ends_of_the_domain(name, arguments, expected):
    np.testing.assert_array_equal(in_core(name, arguments), expected)
    np.testing.assert_array_equal(getattr(elementary, name)(arguments), expected)
