"""The message for a trial in which the model has no value."""

from dataclasses import replace

import numpy as np

from masscal.arrays.graph import Operation
from masscal.arrays.summary import NonFiniteError
from masscal.model.model import Backend, Model
from masscal.sampling.engine import engine_for

_MOST_INPUTS_SHOWN = 6


def explained(fault: NonFiniteError, model: Model, seed: int, backend: Backend) -> NonFiniteError:
    """The error with the output's name and the inputs that were farthest out in that trial."""
    graph = model._graph
    nodes = np.flatnonzero(graph.operations == Operation.INPUT)
    nodes = nodes[graph.input_u[graph.first[nodes]] > 0]
    inputs = graph.first[nodes]
    probe = replace(graph, outputs=np.append(graph.outputs[fault.output], nodes).astype(np.int32))
    row = engine_for(backend).Simulation(probe, seed).sample(fault.trial, fault.trial + 1, 1)[0]
    distances = abs(row[1:] - graph.input_values[inputs]) / graph.input_u[inputs]
    farthest = np.argsort(-distances, kind="stable")[:_MOST_INPUTS_SHOWN]
    drawn = ", ".join(f"{graph.input_names[inputs[k]]} = {row[1 + k]:.6g}" for k in farthest)
    more = ", ..." if len(inputs) > len(farthest) else ""
    return NonFiniteError(
        f"output {model.names[fault.output]!r} is {row[0]} in trial {fault.trial} of seed {seed}"
        + (f", where {drawn}{more}" if drawn else "")
        + "; the inputs' distributions reach values at which the model is not defined",
        fault.trial,
        fault.output,
    )
