"""From expressions in quantities to the arrays of a graph."""

from collections.abc import Sequence

import numpy as np

from masscal.arrays.graph import CorrelatedGroup, GraphData, Operation
from masscal.errors import InputError
from masscal.model.nodes import Input, Joint, Node, in_order


class _Tracer:
    def __init__(self) -> None:
        self.nodes: list[tuple[Operation, int, int, float]] = []
        self.inputs: list[Input] = []
        self.groups: list[CorrelatedGroup] = []
        self.number_of: dict[Node, int] = {}
        self._named: dict[str, tuple[Input, int]] = {}
        self._joints: set[Joint] = set()

    def _append(self, operation: Operation, a: int = 0, b: int = 0, constant: float = 0.0) -> int:
        self.nodes.append((operation, a, b, constant))
        return len(self.nodes) - 1

    def _input(self, leaf: Input) -> int:
        if leaf.name not in self._named:
            self._named[leaf.name] = (leaf, self._append(Operation.INPUT, len(self.inputs)))
            self.inputs.append(leaf)
        known, node = self._named[leaf.name]
        if known is not leaf:
            raise InputError(
                f"two inputs are named {leaf.name!r}; use one object for one quantity, and "
                "different names for different quantities"
            )
        return node

    def record(self, node: Node) -> None:
        joint, leaf = node.joint, node.leaf
        if joint is not None and joint not in self._joints:
            # The whole group, so that a member's draws do not depend on which others are used.
            self._joints.add(joint)
            members = [self.nodes[self._input(member)][1] for member in joint.members]
            self.groups.append(CorrelatedGroup(np.array(members, np.int32), joint.correlation))
        if isinstance(leaf, Input):
            self.number_of[node] = self._input(leaf)
        else:
            a, b, *_ = [*(self.number_of[operand] for operand in node.operands), 0, 0]
            self.number_of[node] = self._append(node.operation, a, b, leaf)


def trace(results: Sequence[Node]) -> GraphData:
    tracer = _Tracer()
    for node in in_order(results):
        tracer.record(node)
    outputs = [tracer.number_of[result] for result in results]
    operations, first, second, constants = zip(*tracer.nodes, strict=True)
    inputs = tracer.inputs
    names = tuple(leaf.name for leaf in inputs)
    return GraphData(
        operations=np.array(operations, np.uint8),
        first=np.array(first, np.int32),
        second=np.array(second, np.int32),
        constants=np.array(constants, np.float64),
        term_coefficients=np.empty(0),
        term_nodes=np.empty(0, np.int32),
        input_names=names,
        input_sources=names,
        input_values=np.array([leaf.value for leaf in inputs], np.float64),
        input_u=np.array([leaf.u for leaf in inputs], np.float64),
        input_distributions=np.array([leaf.distribution for leaf in inputs], np.uint8),
        input_shapes=np.array([leaf.shape for leaf in inputs], np.float64),
        input_dofs=np.array([leaf.dof for leaf in inputs], np.float64),
        input_pools=np.full(len(inputs), -1, np.int32),
        groups=tuple(tracer.groups),
        outputs=np.array(outputs, np.int32),
    )
