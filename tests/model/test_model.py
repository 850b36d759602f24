import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from masscal import InputError, _core
from masscal import model as m
from masscal.reference import graph as reference

COVARIANCE = np.array([[0.04, 0.03], [0.03, 0.09]])


def formulas(f, a, b, c, d):
    """Every operation, written once for masscal and for GTC."""
    shared = a * b - c / d
    return {
        "p": f.sqrt(a) * f.exp(-b / 3) + f.log(c) * shared + 2 / a,
        "q": f.sin(shared) - f.cos(d) * f.tan(a) + (1 - b) ** 3 + c**1.7 + a**b + 2**d + c**-2,
    }


def example():
    a, b = m.multivariate_normal(["a", "b"], [1.2, 2.5], COVARIANCE)
    c, d = m.student_t("c", 3.0, 0.1, dof=4), m.student_t("d", 0.7, 0.02, dof=9)
    return m.Model(formulas(m, a, b, c, d), unit="mg")


def test_first_order_agrees_with_gtc():
    gtc = pytest.importorskip("GTC")
    a, b = gtc.ureal(1.2, 0.2, independent=False), gtc.ureal(2.5, 0.3, independent=False)
    gtc.set_correlation(0.5, a, b)
    c, d = gtc.ureal(3.0, 0.1, 4), gtc.ureal(0.7, 0.02, 9)
    theirs = list(formulas(gtc, a, b, c, d).values())
    ours = example().first_order()
    np.testing.assert_allclose(ours.estimate, [y.x for y in theirs], rtol=1e-14)
    covariance = [[gtc.get_covariance(x, y) for x in theirs] for y in theirs]
    np.testing.assert_allclose(ours.covariance, covariance, rtol=1e-13)
    np.testing.assert_allclose(ours.dof, [y.df for y in theirs], rtol=1e-12)
    assert example().sensitivities("q")["d"] == pytest.approx(gtc.rp.sensitivity(theirs[1], d))


def test_core_equals_reference():
    model = pickle.loads(pickle.dumps(example()))
    core, twin = model.first_order(), model.first_order(backend="reference")
    for name in ("estimate", "covariance", "dof"):
        np.testing.assert_array_equal(getattr(core, name), getattr(twin, name))
    graph = model._graph.with_linear_outputs(
        np.array([[1.5, 0], [0, 0], [-2, 0.1]]), model._graph.outputs, [1, 2, 3]
    )
    values = _core.model.evaluate(graph)
    np.testing.assert_array_equal(values, reference.evaluate(graph))
    p, q = core.estimate
    np.testing.assert_array_equal(values[graph.outputs], [1 + 1.5 * p, 2, 3 - 2 * p + 0.1 * q])
    rows = _core.model.linearise(graph, graph.outputs)
    for ours, theirs in zip(rows, reference.linearise(graph, graph.outputs), strict=True):
        np.testing.assert_array_equal(ours, theirs)


def test_numpy_and_long_sums():
    x = np.array([m.normal(f"x{i}", 4.0, 0.1) for i in range(2500)])
    outputs = {"sum": sum(np.sqrt(x)), "dot": np.full(2500, 2.0) @ x, "abs": abs(-x[0]), "k": 3}
    result = m.Model(outputs).first_order()
    np.testing.assert_allclose(result.estimate, [5000, 20000, 4, 3])
    np.testing.assert_allclose(result.u, [50 * 0.025, 50 * 0.2, 0.1, 0])
    assert "20000" in repr(result)


def test_mean_of_indications():
    result = m.Model({"y": m.mean_of("x", [1.0, 2.0, 6.0])}).first_order()
    np.testing.assert_allclose([*result.estimate, *result.u, *result.dof], [3, (7 / 3) ** 0.5, 2])


def joint(covariance):
    return m.Model({"y": sum(m.multivariate_normal(["a", "b", "c"], [0, 0, 0], covariance))})


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: m.normal("x", math.nan, 1), "'x': the value must be a finite"),
        (lambda: m.normal("x", 0, -1), "'x': the uncertainty must not be negative"),
        (lambda: m.normal(1, 0, 1), "first argument is its name"),
        (lambda: m.rectangular("x", 0), "either u or half_width"),
        (lambda: m.trapezoidal("x", 0, u=1, shape=2), "shape must be from 0 to 1"),
        (lambda: m.student_t("x", 0, 1, dof=0), "dof must be positive"),
        (lambda: m.mean_of("x", [1]), "two or more"),
        (lambda: m.Model({}), "outputs by name"),
        (lambda: m.Model({"y": m.normal("x", 0, 1) + m.normal("x", 0, 1)}), "two inputs are named"),
        (lambda: m.Model({"y": 1 / m.normal("x", 0, 1)}).first_order(), "'y' has no finite value"),
        (lambda: m.Model({"y": abs(m.normal("x", 0, 1))}).first_order(), "no finite derivative"),
        (lambda: joint(np.eye(2)), r"shapes \(3,\) and \(2, 2\)"),
        (lambda: joint([[1, 2, 0], [2, 1, 0], [0, 0, 1]]), "'a' and 'b' must be from -1 to 1"),
        (lambda: joint([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]), "matrix of 'a', 'b', 'c'"),
        (lambda: example().with_distribution("cc", "normal"), "did you mean 'c'"),
        (lambda: example().with_distribution("c", "gauss"), "choose from normal"),
        (lambda: example().with_distribution("c", "trapezoidal"), "needs shape"),
        (lambda: example().with_distribution("c", "normal", dof=3), "takes no dof"),
        (lambda: example().with_distribution("c", "student-t", dof=-1), "must be positive"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()


@pytest.mark.parametrize("use", [bool, math.sqrt, lambda x: x > 0, lambda x: x == 0])
def test_a_quantity_cannot_decide_a_branch(use):
    with pytest.raises(TypeError, match="different value in every trial"):
        use(m.normal("x", 1, 1))


@pytest.mark.parametrize("column", ["operations", "first", "outputs", "input_distributions"])
def test_damaged_arrays_are_refused(column):
    graph = example()._graph
    with pytest.raises(InputError):
        _core.model.evaluate(replace(graph, **{column: getattr(graph, column) + 100}))
