"""The linearised model and its exact law: cpp/montecarlo/linear_model.cpp in numpy."""

from typing import Any

import numpy as np

from masscal.arrays import Floats
from masscal.arrays.graph import Distribution, GraphData, Operation
from masscal.reference.graph import evaluate, linearise
from masscal.reference.linalg import multiply
from masscal.reference.linalg.dense import ordered_sum
from masscal.reference.montecarlo.law import Law, LawTerm, chi_squared_rule

_FEWEST_DOF = 0.5
_NEGLIGIBLE = 1e-20

Terms = list[tuple[float, int]]


class Tangent:
    """Output i is estimate[i] + Σ gain × row, and a row is Σ derivative × (input − value)."""

    def __init__(self, graph: GraphData) -> None:
        self._graph = graph
        rows: dict[int, int] = {}
        self.gain: list[Terms] = []
        for output in graph.outputs.tolist():
            terms = [(1.0, output)]
            if len(graph.outputs) > 1 and graph.operations[output] == Operation.LINEAR:
                span = slice(graph.first[output], graph.second[output])
                pairs = graph.term_coefficients[span].tolist(), graph.term_nodes[span].tolist()
                terms = list(zip(*pairs, strict=True))
            self.gain.append([(c, rows.setdefault(node, len(rows))) for c, node in terms])
        _, starts, inputs, derivatives = linearise(graph, list(rows))
        self.rows: list[Terms] = [
            [
                (float(derivatives[k]), int(inputs[k]))
                for k in range(starts[row], starts[row + 1])
                if derivatives[k] != 0 and graph.input_u[inputs[k]] != 0
            ]
            for row in range(len(rows))
        ]
        usable = [
            all(np.isfinite(slope) and graph.input_dofs[j] >= _FEWEST_DOF for slope, j in row)
            for row in self.rows
        ]
        self.rows = [row if good else [] for row, good in zip(self.rows, usable, strict=True)]
        self.estimate = evaluate(graph)[graph.outputs]
        for i, terms in enumerate(self.gain):
            if not (np.isfinite(self.estimate[i]) and all(usable[row] for _, row in terms)):
                self.estimate[i], self.gain[i] = 0.0, []

    @np.errstate(all="ignore")
    def trials(self, inputs: list[Any]) -> list[Any]:
        """The outputs, given the trials of each input."""

        def total(start: Any, terms: Terms, values: list[Any]) -> Any:
            for coefficient, at in terms:
                start = start + coefficient * values[at]
            return start

        deviations = [x - value for x, value in zip(inputs, self._graph.input_values, strict=True)]
        rows = [total(0.0, row, deviations) for row in self.rows]
        return [total(*pair, rows) for pair in zip(self.estimate, self.gain, strict=True)]


class LinearModel:
    """What is known of the linearised model without sampling."""

    @np.errstate(all="ignore")
    def __init__(self, graph: GraphData) -> None:
        tangent = Tangent(graph)
        self._graph, self._leaders = graph, graph.chi_squared_leaders()
        self._dofs = np.where(self._leaders < 0, np.inf, graph.input_dofs)
        self.estimate = tangent.estimate
        self._effects = np.zeros((len(graph.outputs), len(graph.input_names)))
        for effects, terms in zip(self._effects, tangent.gain, strict=True):
            for coefficient, row in terms:
                for derivative, j in tangent.rows[row]:
                    effects[j] += coefficient * derivative * graph.input_u[j]
        self._shares = self._effects * self._effects
        self._doubts = np.zeros(len(graph.outputs))
        for members, correlation in graph.groups:
            effects = self._effects[:, members]
            self._shares[:, members] = effects * multiply(effects, correlation)
            apart = self._leaders[members, None] != self._leaders[members]
            weights = np.where(apart, abs(correlation) / self._dofs[members], 0.0)
            terms_of_doubt = abs(effects) * multiply(abs(effects), weights)
            self._doubts = ordered_sum(terms_of_doubt.T, self._doubts)
        self._variances = ordered_sum(self._shares.T)

    def varies(self, output: int) -> bool:
        return bool(0 < self._variances[output] < np.inf)

    def least_dof(self, output: int) -> float:
        """The fewest degrees of freedom among the t distributions that an output depends on."""
        effects = self._effects[output]
        counts = effects * effects > _NEGLIGIBLE * self._variances[output]
        return float(self._dofs[counts].min(initial=np.inf))

    @np.errstate(all="ignore")
    def covariance(self) -> Floats:
        """The covariance as the inputs are drawn. It needs a `least_dof` above 2."""
        inflated = (self._dofs > 2) & (self._dofs < np.inf)
        squares = np.where(inflated, self._dofs / (self._dofs - 2.0), 1.0)
        weighted = self._effects * squares
        for members, correlation in self._graph.groups:
            means = np.ones(len(members))
            for k in np.flatnonzero(inflated[members]):
                factors, weights = chi_squared_rule(float(self._dofs[members[k]]))
                means[k] = ordered_sum(weights * np.sqrt(factors))
            together = self._leaders[members, None] == self._leaders[members]
            products = np.where(together, squares[members], means[:, None] * means)
            weighted[:, members] = multiply(self._effects[:, members], correlation * products)
        lower = np.tril(multiply(weighted, self._effects.T))
        covariance: Floats = lower + np.tril(lower, -1).T
        return covariance

    def law(self, output: int) -> Law:
        """The distribution of an output less its estimate."""
        graph, terms = self._graph, []
        pooled: dict[int, float] = {}
        for j in np.flatnonzero(self._effects[output]):
            kind = Distribution(graph.input_distributions[j])
            if kind in (Distribution.NORMAL, Distribution.STUDENT_T):
                leader = int(self._leaders[j])
                pooled[leader] = pooled.get(leader, 0.0) + self._shares[output, j]
            else:
                effect, shape = float(self._effects[output, j]), float(graph.input_shapes[j])
                terms.append(LawTerm(kind, effect, shape))
        for leader, variance in sorted(pooled.items()):
            if variance > _NEGLIGIBLE * self._variances[output]:
                kind = Distribution.NORMAL if leader < 0 else Distribution.STUDENT_T
                dof = 0.0 if leader < 0 else float(self._dofs[leader])
                terms.append(LawTerm(kind, float(np.sqrt(variance)), dof))
        return Law(terms, 0.25 * float(self._doubts[output] / self._variances[output]))
