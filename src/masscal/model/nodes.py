"""What the arithmetic on quantities records."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from masscal.arrays import Floats
from masscal.arrays.graph import Distribution, Operation


@dataclass(frozen=True, slots=True)
class Input:
    name: str
    value: float
    u: float
    distribution: Distribution = Distribution.NORMAL
    shape: float = 0.0
    dof: float = math.inf


@dataclass(frozen=True, slots=True, eq=False)
class Joint:
    """Inputs that are drawn together."""

    members: tuple[Input, ...]
    correlation: Floats


@dataclass(slots=True, eq=False, repr=False)
class Node:
    operation: Operation
    operands: tuple["Node", ...]
    leaf: Input | float
    joint: Joint | None


def in_order(results: Iterable[Node]) -> Iterator[Node]:
    """Each node once, after its operands. A long sum is nested too deeply for recursion."""
    seen: set[Node] = set()
    stack = list(results)[::-1]
    while stack:
        if waiting := [node for node in reversed(stack[-1].operands) if node not in seen]:
            stack += waiting
        elif (node := stack.pop()) not in seen:
            seen.add(node)
            yield node
