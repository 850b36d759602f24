"""The functions of a user's own model, whole powers, and pickling."""

import copy
import itertools
import math
import pickle

import mpmath
import numpy as np
import pytest

from masscal import InputError, _core, monte_carlo
from masscal import model as m
from masscal.montecarlo import NonFiniteError, samples
from masscal.reference import graph as reference

RANDOM = np.random.default_rng(2)


def scattered(count, least, most):
    """Numbers of both signs, from 10^least to 10^most."""
    return RANDOM.choice([-1, 1], count) * 10 ** RANDOM.uniform(least, most, count)


ANY = np.concatenate([RANDOM.uniform(-3, 3, 300), scattered(150, -30, 30)])
NEAR_ONE = 1 - abs(scattered(50, -15, -1))
SINES = np.concatenate([RANDOM.uniform(-1, 1, 300), NEAR_ONE, -NEAR_ONE, scattered(50, -30, 0)])
PAIR = (ANY, RANDOM.permutation(ANY))
# The arguments, the function and its derivatives in mpmath, and the units in the last place.
CASES = {
    "log10": ((abs(ANY),), mpmath.log10, lambda x: [1 / (x * mpmath.log(10))], 3),
    "tanh": ((ANY * 3,), mpmath.tanh, lambda x: [mpmath.sech(min(abs(x), 1000)) ** 2], 3),
    "arcsin": ((SINES,), mpmath.asin, lambda x: [1 / mpmath.sqrt(1 - x * x)], 3),
    "arccos": ((SINES,), mpmath.acos, lambda x: [-1 / mpmath.sqrt(1 - x * x)], 3),
    "arctan": ((ANY,), mpmath.atan, lambda x: [1 / (1 + x * x)], 2),
    "arctan2": (PAIR, mpmath.atan2, lambda y, x: [x / (x * x + y * y), -y / (x * x + y * y)], 2),
    "hypot": (PAIR, mpmath.hypot, lambda *xy: [x / mpmath.hypot(*xy) for x in xy], 2),
    "maximum": ((ANY, ANY[::-1]), max, lambda a, b: [int(a > b), int(b > a)], 0),
    "minimum": ((ANY, ANY[::-1]), min, lambda a, b: [int(a < b), int(b < a)], 0),
}


def in_both(function, rows):
    """Values and derivatives, which the core and the reference must agree on."""
    outputs = [
        function(*(m.normal(f"{i} {j}", x, 1) for j, x in enumerate(row)))
        for i, row in enumerate(rows)
    ]
    graph = m.Model(dict(enumerate(outputs)))._graph
    found = _core.model.linearise(graph, graph.outputs)
    for ours, theirs in zip(found, reference.linearise(graph, graph.outputs), strict=True):
        np.testing.assert_array_equal(ours, theirs)
    return found[0], found[3].reshape(len(rows), -1)


@pytest.mark.parametrize("name", CASES)
def test_values_and_derivatives_against_mpmath(name):
    arguments, function, derivatives, units = CASES[name]
    rows = np.transpose(arguments).tolist()
    with mpmath.workdps(50):
        for row, value, slopes in zip(rows, *in_both(getattr(m, name), rows), strict=True):
            exact = list(map(mpmath.mpf, row))
            assert abs(function(*exact) - value) <= units * np.spacing(abs(value)), row
            expected = list(map(float, derivatives(*exact)))
            assert list(slopes) == pytest.approx(expected, rel=2e-15, abs=1e-300), row


@pytest.mark.parametrize(
    ("function", "rows", "expected"),
    [
        (m.arctan2, [(0, 0), (0, -1), (-0.0, -1), (-1, 0)], [0, np.pi, np.pi, -np.pi / 2]),
        (m.arcsin, [(1,), (-1,), (1.01,)], [np.pi / 2, -np.pi / 2, np.nan]),
        (m.arccos, [(1,), (-1,), (-1.01,)], [0, np.pi, np.nan]),
        (m.log10, [(1,), (0,), (-1,)], [0, -np.inf, np.nan]),
        (m.tanh, [(0,), (1e300,), (-1e300,)], [0, 1, -1]),
    ],
)
def test_ends_of_the_domain(function, rows, expected):
    np.testing.assert_array_equal(in_both(function, rows)[0], expected)


def test_every_kernel_equals_the_reference_and_is_close_to_numpy(kernel):
    x, y, z = m.normal("x", 0.2, 3), m.normal("y", -1, 1), m.rectangular("z", 0, half_width=1)
    exact = m.normal("exact", 0.5, 0)

    def outputs(f, x, y, z, exact):
        pairs = itertools.permutations([x, y * 2, x + y, exact, -0.25], 2)
        functions = [f.arctan2, f.hypot, f.maximum, f.minimum]
        found = [function(*pair) for pair in pairs for function in functions]
        singles = [f.tanh(x), f.arctan(x), f.arcsin(z), f.arccos(z), f.log10(abs(y))]
        return [x, y, z, f.maximum(x, x), *singles, *found]

    model = m.Model(dict(enumerate(outputs(m, x, y, z, exact))))
    drawn = samples(model, 3000)
    np.testing.assert_array_equal(drawn, samples(model, 3000, backend="reference"))
    expected = np.broadcast_arrays(*outputs(np, *drawn.T[:3], 0.5))
    np.testing.assert_allclose(drawn.T, expected, rtol=1e-15)


@pytest.mark.parametrize("function", [m.maximum, m.minimum, m.arctan2, lambda a, b: m.tanh(a + b)])
@pytest.mark.parametrize("backend", ["core", "reference"])
def test_no_function_hides_a_failed_trial(function, backend):
    failing = m.sqrt(m.normal("x", 2, 1))
    for pair in ((failing, 0.0), (0.0, failing)):
        with pytest.raises(NonFiniteError):
            monte_carlo(m.Model({"y": function(*pair)}), 1000, backend=backend)


def test_the_larger_of_two_equal_normal_inputs():
    model = m.Model({"y": m.maximum(m.normal("a", 0, 1), m.normal("b", 0, 1))})
    result = monte_carlo(model, 10**5)
    assert abs(result.mean[0] - 1 / math.sqrt(math.pi)) < 4 * result.mean_error[0]
    assert abs(result.u[0] - math.sqrt(1 - 1 / math.pi)) < 4 * result.u_error[0]
    assert "no finite derivative" in result.warnings[0]


def estimates(*outputs):
    return m.Model(dict(enumerate(outputs))).first_order().estimate.tolist()


@pytest.mark.parametrize("name", CASES)
def test_the_functions_of_numpy(name):
    function, x, y = getattr(np, name), m.normal("x", 0.3, 0.1), m.normal("y", 0.6, 0.1)
    if function.nin == 1:
        found = [function(x), *function(np.array([x, y]))]
        expected = function([0.3, 0.3, 0.6])
    else:
        found = [function(x, y), function(2, y), function(x, 0.1), *function(np.arange(2.0), y)]
        expected = function([0.3, 2, 0.3, 0, 1], [0.6, 0.6, 0.1, 0.6, 0.6])
    assert estimates(*found) == pytest.approx(expected, rel=1e-15)


def test_arithmetic_between_numpy_and_a_single_quantity():
    x, array = m.normal("x", 3, 0.1), np.array([1.0, 2.0], object)
    array += x
    found = [*array, *(np.arange(2) * x), np.float64(6) / x, np.square(x), np.power(x, 3)]
    assert estimates(*found) == [4, 5, 0, 3, 2, 9, 27]


@pytest.mark.parametrize(
    ("use", "name"),
    [
        (np.sinh, "sinh"),
        (np.isnan, "isnan"),
        (np.floor, "rounding"),
        (round, "rounding"),
        (lambda x: np.log2(np.array([x, x])), "log2"),
        (lambda x: np.logaddexp(1, x), "logaddexp"),
        (lambda x: x % 2, "%"),
        (lambda x: 2 // x, "//"),
    ],
)
def test_any_other_function_is_named(use, name):
    with pytest.raises(InputError, match=f"a model cannot use {name}; write it with .*arctan2"):
        use(m.normal("x", 1, 1))


def test_a_negative_base_with_an_exact_whole_exponent():
    x, three = m.normal("x", -2, 0.1), m.normal("n", 3, 0)
    powers = [x**three, x ** (1 - three), x ** m.sqrt(4), (-2) ** three, x**3.0]
    result = m.Model(dict(enumerate(powers))).first_order()
    assert result.estimate.tolist() == [-8, 0.25, 4, -8, -8]
    assert result.u == pytest.approx([1.2, 0.025, 0.4, 0, 1.2])
    crossing = m.normal("z", 1, 1)
    z, cube = samples(m.Model({"z": crossing, "cube": crossing**three}), 100).T
    assert z.min() < 0
    np.testing.assert_array_equal(cube, z * z * z)
    for exponent in (m.normal("n", 3, 0.01), m.normal("n", 2.5, 0)):
        with pytest.raises(InputError, match="no finite value"):
            m.Model({"y": x**exponent}).first_order()


def test_a_positive_base_keeps_its_derivative_by_an_exact_exponent():
    model = m.Model({"y": m.normal("x", 2, 0.1) ** m.normal("n", 3, 0)})
    assert model.sensitivities("y") == pytest.approx({"x": 12, "n": 8 * math.log(2)})


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_a_long_sum_is_copied_with_what_it_shares(duplicate):
    inputs = [m.normal(f"x{i}", 1, 0.1) for i in range(3000)]
    total = sum(inputs)
    again, square, first = duplicate((total, total * total, inputs[0]))
    result = m.Model({"rest": again - first, "zero": square - again * again}).first_order()
    assert result.estimate.tolist() == [2999, 0]
    assert result.u == pytest.approx([0.1 * math.sqrt(2999), 0])


@pytest.mark.parametrize("name", ["hypot", "arctan2", "minimum", "maximum"])
def test_an_array_of_numbers_with_an_array_of_quantities(name):
    numbers, values = np.array([3.0, -1.0]), np.array([4.0, -2.0])
    quantities = np.array([m.normal(f"x{at}", value, 0.01) for at, value in enumerate(values)])
    outputs = dict(zip("ab", getattr(m, name)(numbers, quantities), strict=True))
    found = m.Model(outputs).first_order().estimate
    assert found == pytest.approx(getattr(np, name)(numbers, values), rel=1e-14)
