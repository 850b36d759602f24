"""A measurement model and its first-order result."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from masscal import reference
from masscal._core import model as core
from masscal.arrays import Floats, frozen
from masscal.arrays.graph import Distribution, GraphData
from masscal.errors import InputError
from masscal.model.quantity import Quantity, as_quantity, finite_number
from masscal.model.tracing import trace
from masscal.view.blocks import Columns, Table
from masscal.view.cells import degrees_of_freedom, matched, uncertainty, with_unit

Backend = Literal["core", "reference"]


def check_backend(backend: str) -> None:
    if backend not in ("core", "reference"):
        raise InputError(f"backend must be 'core' or 'reference', not {backend!r}")


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class FirstOrder:
    """The result of the law of propagation of uncertainty (JCGM 100, 5.2).

    `dof` holds each output's effective degrees of freedom, from the t inputs.
    """

    names: tuple[str, ...]
    unit: str
    estimate: Floats
    covariance: Floats
    dof: Floats

    @property
    def u(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def __repr__(self) -> str:
        columns: Columns = {
            "output": self.names,
            with_unit("estimate", self.unit): list(map(matched, self.estimate, self.u)),
            with_unit("u", self.unit): list(map(uncertainty, self.u)),
            "dof": list(map(degrees_of_freedom, self.dof)),
        }
        return str(Table("", columns))


class Model:
    """Named outputs as functions of input quantities, for `first_order` and `masscal.monte_carlo`.

    >>> from masscal.model import Model, normal
    >>> mass, volume = normal("mass", 1000.0, 0.003), normal("volume", 125.0, 0.0005)
    >>> Model({"density": mass / volume}, unit="g/cm3").first_order().u.round(6)
    array([4.e-05])
    """

    __slots__ = ("_graph", "_names", "_unit")

    def __init__(self, outputs: Mapping[str, Quantity | float], *, unit: str = "") -> None:
        if not isinstance(outputs, Mapping) or not outputs:
            raise InputError("a model needs its outputs by name, as in Model({'y': a + b})")
        self._graph = trace([as_quantity(output)._node for output in outputs.values()])
        self._names = tuple(map(str, outputs))
        self._unit = unit
        core.check(self._graph)

    @classmethod
    def _from_graph(cls, graph: GraphData, names: Sequence[str], unit: str = "") -> Self:
        if len(names) != len(graph.outputs):
            raise InputError(f"{len(names)} names were given for {len(graph.outputs)} outputs")
        model = cls.__new__(cls)
        model._graph, model._names, model._unit = graph, tuple(names), unit
        return model

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the outputs."""
        return self._names

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the inputs."""
        return self._graph.input_names

    @property
    def unit(self) -> str:
        """The unit of the outputs, for print only."""
        return self._unit

    def __repr__(self) -> str:
        return f"<Model of {', '.join(self._names)} with {len(self.inputs)} inputs>"

    def first_order(self, *, backend: Backend = "core") -> FirstOrder:
        """Propagate the inputs' uncertainties with exact first derivatives."""
        check_backend(backend)
        engine = core if backend == "core" else reference.first_order
        estimate, covariance, dof = engine.first_order(self._graph)
        for figures, what in ((estimate, "value"), (np.diag(covariance), "derivative")):
            for name, figure in zip(self._names, figures, strict=True):
                if not np.isfinite(figure):
                    raise InputError(f"output {name!r} has no finite {what} at the inputs' values")
        return FirstOrder(self._names, self._unit, *map(frozen, (estimate, covariance, dof)))

    def sensitivities(self, output: str) -> dict[str, float]:
        """The derivative of an output with respect to each input that it depends on."""
        if output not in self._names:
            raise InputError(f"the model has no output {output!r}, only {', '.join(self._names)}")
        node = self._graph.outputs[self._names.index(output)]
        _, _, inputs, derivatives = core.linearise(self._graph, [node])
        return dict(zip((self.inputs[i] for i in inputs), derivatives.tolist(), strict=True))

    def with_distribution(
        self, name: str, distribution: str, *, shape: float | None = None, dof: float | None = None
    ) -> Self:
        """A model in which an input, or every input of a source, has another distribution.

        The input keeps its value and `u`. The two trapezoids need `shape`; "student-t" needs `dof`.
        """
        graph = self._graph
        labels = zip(graph.input_names, graph.input_sources, strict=True)
        chosen = np.array([name in pair for pair in labels], bool)
        if not chosen.any():
            close = difflib.get_close_matches(name, {*graph.input_names, *graph.input_sources}, 1)
            hint = f"; did you mean {close[0]!r}?" if close else ""
            raise InputError(f"the model has no input or source {name!r}{hint}")
        kinds = {kind.name.lower().replace("_", "-"): kind for kind in Distribution}
        kind = kinds.get(str(distribution).replace("_", "-"))
        if kind is None:
            raise InputError(
                f"unknown distribution {distribution!r}; choose from {', '.join(kinds)}"
            )
        shaped = kind in (Distribution.TRAPEZOIDAL, Distribution.CURVILINEAR_TRAPEZOID)
        columns = {}
        for what, value, needed, column in (
            ("shape", shape, shaped, graph.input_shapes),
            ("dof", dof, kind == Distribution.STUDENT_T, graph.input_dofs),
        ):
            if needed == (value is None):
                verb = "needs" if needed else "takes no"
                raise InputError(f"the {distribution} distribution {verb} {what}")
            columns[what] = (
                np.where(chosen, finite_number(value, what), column) if needed else column
            )
        changed = replace(
            graph,
            input_distributions=np.where(chosen, np.uint8(kind), graph.input_distributions),
            input_shapes=columns["shape"],
            input_dofs=columns["dof"],
            input_pools=np.where(chosen, np.int32(-1), graph.input_pools),
        )
        core.check(changed)
        return self._from_graph(changed, self._names, self._unit)
