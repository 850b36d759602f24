"""The kernel's instructions that do the work of many nodes keep the bits of those nodes."""

from dataclasses import replace

import numpy as np
import pytest

import masscal
from masscal import model as m
from masscal.arrays.graph import Operation
from masscal.job.settings import AirSettings, Settings
from masscal.job.tables import Comparison, Weight
from masscal.montecarlo import samples


def assert_same_trials(model, trials=200):
    found = samples(model, trials)
    np.testing.assert_array_equal(found, samples(model, trials, backend="reference"))
    return found


def model_in_air(air=None, **climate):
    reference = {"role": "reference", "correction_mg": 0.0, "u_correction_mg": 0.02}
    weights = [
        Weight("platinum", 1e6, volume_cm3=46.5, u_volume_cm3=0.001, **reference),
        Weight("steel", 1e6, volume_cm3=125.0, u_volume_cm3=0.002),
    ]
    rows = [
        Comparison(("steel",), ("platinum",), -94.0, 0.01, pressure_pa=p, **climate)
        for p in (100_000.0, 100_100.0)
    ]
    settings = Settings(air=AirSettings(**air or {}))
    return masscal.calibrate(
        masscal.Job(weights=weights, comparisons=rows, settings=settings)
    ).model


@pytest.mark.parametrize("formula", ["cipm-2007", "cipm-81/91"])
@pytest.mark.parametrize(
    "moisture",
    [
        {"humidity_percent": 45.0, "u_humidity_percent": 1.0},
        {"dew_point_c": 9.0, "u_dew_point_k": 0.2},
        {"humidity_percent": 45.0},
    ],
)
@pytest.mark.parametrize("air", [{}, {"u_co2_ppm": 50.0, "u_temperature_k": 0.1}])
def test_the_density_of_air(kernel, formula, moisture, air):
    air = {**air, "formula": formula}
    assert_same_trials(model_in_air(air, temperature_c=20.5, u_pressure_pa=5.0, **moisture))


def test_a_formula_that_is_nearly_that_of_air_is_not_taken_for_it():
    model = model_in_air(
        temperature_c=20.5, u_temperature_k=0.1, humidity_percent=45.0, u_pressure_pa=5.0
    )
    graph = model._graph
    for node in np.flatnonzero(graph.operations == Operation.CONSTANT):
        constants = graph.constants.copy()
        constants[node] *= 1.001
        assert_same_trials(m.Model._from_graph(replace(graph, constants=constants), model.names), 2)


def test_values_inside_a_fused_instruction_can_be_outputs_too(kernel):
    graph = model_in_air(
        temperature_c=20.5, u_temperature_k=0.1, humidity_percent=45.0, u_pressure_pa=5.0
    )._graph
    for chosen in np.arange(len(graph.operations), dtype=np.int32)[::-1], graph.outputs:
        for nodes in (chosen, chosen[::3]):
            wider = replace(graph, outputs=np.append(graph.outputs, nodes))
            assert_same_trials(m.Model._from_graph(wider, list(map(str, range(len(nodes) + 2)))))


@pytest.mark.parametrize("count", [1, 2, 33])
def test_normal_inputs_that_are_drawn_together(kernel, count):
    assert_same_trials(m.Model({f"x{i}": m.normal(f"x{i}", i, 1 + i) for i in range(count)}), 9000)


def test_more_normal_draws_in_a_row_than_one_instruction_takes(kernel):
    names = [f"x{i}" for i in range(260)]
    inputs = m.multivariate_normal(names, np.zeros(260), np.eye(260))
    assert_same_trials(m.Model(dict(zip(names, inputs, strict=True))))


def test_exp_overflows_and_underflows_alike(kernel):
    x = m.rectangular("x", 0, u=1 / np.sqrt(3))
    outputs = {"low": m.exp(25 * x - 730), "high": m.exp(2 * x + 709), "nan": m.exp(m.log(x))}
    low, high, nan = assert_same_trials(m.Model(outputs), 5000).T
    assert (low == 0).any()
    assert ((low > 0) & (low < 1e-310)).any()
    assert np.isinf(high).any()
    assert np.isnan(nan).any()
