"""The law of propagation of uncertainty: cpp/model/first_order.cpp in numpy."""

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.graph import GraphData
from masscal.reference.graph import linearise
from masscal.reference.linalg import cholesky, gram, multiply


@np.errstate(all="ignore")
def first_order(graph: GraphData) -> tuple[Floats, Floats, Floats]:
    """The outputs' values, their covariance and their effective degrees of freedom."""
    rows = linearise(graph, graph.outputs)
    outputs, count = len(graph.outputs), len(graph.input_names)
    u = graph.input_u[rows.inputs]
    effects = np.zeros((outputs, count))
    row_of_entry = np.repeat(np.arange(outputs), np.diff(rows.row_starts))
    effects[row_of_entry, rows.inputs] = np.where(u == 0, 0.0, rows.derivatives * u)
    leaders = graph.chi_squared_leaders()
    for members, correlation in graph.groups:
        effects[:, members] = multiply(effects[:, members], cholesky(correlation))
    covariance = gram(effects)

    variance = np.diag(covariance)
    shares = np.zeros_like(effects)
    for j in np.flatnonzero(leaders >= 0):
        shares[:, leaders[j]] += np.where(
            variance == 0, 0, effects[:, j] * effects[:, j] / variance
        )
    total = np.zeros(outputs)
    for t in np.flatnonzero(leaders == np.arange(count)):
        total += shares[:, t] * shares[:, t] / graph.input_dofs[t]
    return rows.values, covariance, 1.0 / total
