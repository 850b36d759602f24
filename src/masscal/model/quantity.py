"""Quantities with arithmetic. An operation computes nothing: it records a node of a model."""

import functools
import math
from collections.abc import Callable
from numbers import Real
from typing import Any, NoReturn, TypeVar, cast

import numpy as np

from masscal._core import model as core
from masscal.arrays.graph import Operation
from masscal.errors import InputError
from masscal.model.nodes import Input, Joint, Node, in_order
from masscal.model.tracing import trace

_FUNCTIONS = (
    "+ - * / **, abs, sqrt, exp, log, log10, sin, cos, tan, arcsin, arccos, arctan, arctan2, "
    "hypot, tanh, minimum and maximum"
)
_LOG_OF_TEN = 2.302585092994046
# No run draws a normal input so many standard uncertainties from its value.
_OUT_OF_REACH = 8
_OfTwo = TypeVar("_OfTwo", bound=Callable[..., Any])


class _UnknownFunctionError(InputError, TypeError):
    """It is also a TypeError, because that is what Python and numpy raise in its place."""


def _refusal(function: str) -> Callable[..., NoReturn]:
    def refuse(*_: object) -> NoReturn:
        raise _UnknownFunctionError(f"a model cannot use {function}; write it with {_FUNCTIONS}")

    return refuse


class Quantity:
    """An input of a model, or an expression in inputs.

    Make inputs with `normal`, `rectangular` and the like. Combine them with + − * / **, `abs`,
    `sum` and this package's functions, such as `sqrt` and `arctan2`. numpy's functions of the same
    names work too. On arrays of quantities so do `@` and all but `minimum` and `maximum`.
    """

    __slots__ = ("_node",)
    _node: Node

    def __init__(
        self,
        operation: Operation,
        *operands: "Quantity",
        leaf: Input | float = 0.0,
        joint: Joint | None = None,
    ) -> None:
        self._node = Node(operation, tuple(operand._node for operand in operands), leaf, joint)

    def __repr__(self) -> str:
        if isinstance(leaf := self._node.leaf, Input):
            kind = leaf.distribution.name.lower()
            return f"<Quantity {leaf.name!r}: {kind}, value {leaf.value:.12g}, u {leaf.u:.6g}>"
        return f"<Quantity: {self._node.operation.name.lower()}>"

    def __getstate__(self) -> list[Node]:
        # In this order, pickle and deepcopy already know each node's operands and do not recurse.
        return list(in_order([self._node]))

    def __setstate__(self, nodes: list[Node]) -> None:
        self._node = nodes[-1]

    def _binary(self, operation: Operation, other: object, *, swap: bool = False) -> "Quantity":
        if not isinstance(other, Quantity | Real):
            return NotImplemented  # type: ignore[no-any-return]
        pair = (self, as_quantity(other))
        return Quantity(operation, *(pair[::-1] if swap else pair))

    def __add__(self, other: "Quantity | float") -> "Quantity":
        return self._binary(Operation.ADD, other)

    def __radd__(self, other: float) -> "Quantity":
        return self._binary(Operation.ADD, other, swap=True)

    def __sub__(self, other: "Quantity | float") -> "Quantity":
        return self._binary(Operation.SUBTRACT, other)

    def __rsub__(self, other: float) -> "Quantity":
        return self._binary(Operation.SUBTRACT, other, swap=True)

    def __mul__(self, other: "Quantity | float") -> "Quantity":
        return self._binary(Operation.MULTIPLY, other)

    def __rmul__(self, other: float) -> "Quantity":
        return self._binary(Operation.MULTIPLY, other, swap=True)

    def __truediv__(self, other: "Quantity | float") -> "Quantity":
        return self._binary(Operation.DIVIDE, other)

    def __rtruediv__(self, other: float) -> "Quantity":
        return self._binary(Operation.DIVIDE, other, swap=True)

    def __pow__(self, exponent: "Quantity | float") -> "Quantity":
        """The base must be positive, unless the exponent is a whole number without uncertainty."""
        if isinstance(exponent, Quantity):
            whole = exponent._whole_value()
            # The logarithm also gives the derivative by the exponent, so it is preferred.
            if whole is None or self._stays_positive():
                return exp(exponent * self.log())
            return self._whole_power(whole)
        if finite_number(exponent, "an exponent").is_integer():
            return self._whole_power(int(exponent))
        return self.sqrt() if exponent == 0.5 else exp(exponent * self.log())

    def __rpow__(self, base: float) -> "Quantity":
        return as_quantity(base) ** self

    def _whole_power(self, count: int) -> "Quantity":
        power = self if count else as_quantity(1.0)
        for bit in f"{abs(count):b}"[1:]:
            power = power * power * self if bit == "1" else power * power
        return 1.0 / power if count < 0 else power

    def _whole_value(self) -> int | None:
        """The value, if it is the same whole number in every trial."""
        if any(isinstance(n.leaf, Input) and n.leaf.u > 0 for n in in_order([self._node])):
            return None
        graph = trace([self._node])
        value = float(core.evaluate(graph)[graph.outputs[0]])
        return int(value) if value.is_integer() else None

    def _stays_positive(self) -> bool:
        value, variance, _ = core.first_order(trace([self._node]))
        return bool(value[0] > _OUT_OF_REACH * np.sqrt(variance[0, 0]))

    def __neg__(self) -> "Quantity":
        return Quantity(Operation.NEGATE, self)

    def __pos__(self) -> "Quantity":
        return self

    def __abs__(self) -> "Quantity":
        return Quantity(Operation.ABSOLUTE, self)

    # On an array of quantities, numpy's functions call the methods of their own names.
    def sqrt(self) -> "Quantity":
        return Quantity(Operation.SQUARE_ROOT, self)

    def exp(self) -> "Quantity":
        return Quantity(Operation.EXPONENTIAL, self)

    def log(self) -> "Quantity":
        return Quantity(Operation.LOGARITHM, self)

    def log10(self) -> "Quantity":
        return self.log() / _LOG_OF_TEN

    def sin(self) -> "Quantity":
        return Quantity(Operation.SINE, self)

    def cos(self) -> "Quantity":
        return Quantity(Operation.COSINE, self)

    def tan(self) -> "Quantity":
        return self.sin() / self.cos()

    def tanh(self) -> "Quantity":
        return Quantity(Operation.HYPERBOLIC_TANGENT, self)

    def arcsin(self) -> "Quantity":
        return self.arctan2(self._other_leg())

    def arccos(self) -> "Quantity":
        return self._other_leg().arctan2(self)

    def _other_leg(self) -> "Quantity":
        """√(1 − x²), in a form that keeps its digits near ±1."""
        return ((1.0 - self) * (1.0 + self)).sqrt()

    def arctan(self) -> "Quantity":
        return self.arctan2(1.0)

    def arctan2(self, x: "Quantity | float") -> "Quantity":
        return Quantity(Operation.ARCTANGENT, self, as_quantity(x))

    def hypot(self, other: "Quantity | float") -> "Quantity":
        return (self**2 + as_quantity(other) ** 2).sqrt()

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: Any, **more: Any) -> Any:
        """Called when one of numpy's functions gets a single quantity."""
        if own := _OF_TWO.get(function):
            function = np.frompyfunc(own, 2, 1)
        elif not any("O" in signature for signature in function.types):
            _refusal(function.__name__)()
        arrays = (np.array(x, object) if isinstance(x, Quantity) else x for x in operands)
        return getattr(function, method)(*arrays, **more)

    def __getattr__(self, name: str) -> Callable[..., NoReturn]:
        if isinstance(vars(np).get(name), np.ufunc):
            return _refusal(name)
        raise AttributeError(f"a quantity has no attribute {name!r}")

    __mod__ = __rmod__ = _refusal("%")
    __floordiv__ = __rfloordiv__ = _refusal("//")
    __round__ = __floor__ = __ceil__ = __trunc__ = _refusal("rounding")

    def _no_single_value(self, *_: object) -> NoReturn:
        raise TypeError(
            "a quantity has a different value in every trial, so it cannot be compared, used in an "
            "`if` or turned into a float; use the functions of masscal.model, such as sqrt and "
            "maximum, not those of `math` or Python's own `max`"
        )

    __bool__ = __float__ = __lt__ = __le__ = __gt__ = __ge__ = _no_single_value

    def __eq__(self, other: object) -> bool:
        # `if x == 0` must not quietly take one branch for all trials.
        if isinstance(other, Real):
            self._no_single_value()
        return self is other

    def __hash__(self) -> int:
        return id(self)


def finite_number(value: object, what: str) -> float:
    if not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}")
    return float(value)


def as_quantity(value: object) -> Quantity:
    if isinstance(value, Quantity):
        return value
    return Quantity(Operation.CONSTANT, leaf=finite_number(value, "a constant of a model"))


def sqrt(x: Quantity | float) -> Quantity:
    """The square root."""
    return as_quantity(x).sqrt()


def exp(x: Quantity | float) -> Quantity:
    """The exponential function."""
    return as_quantity(x).exp()


def log(x: Quantity | float) -> Quantity:
    """The natural logarithm."""
    return as_quantity(x).log()


def log10(x: Quantity | float) -> Quantity:
    """The logarithm to the base 10."""
    return as_quantity(x).log10()


def sin(x: Quantity | float) -> Quantity:
    """The sine of an angle of at most a million radians."""
    return as_quantity(x).sin()


def cos(x: Quantity | float) -> Quantity:
    """The cosine of an angle of at most a million radians."""
    return as_quantity(x).cos()


def tan(x: Quantity | float) -> Quantity:
    """The tangent of an angle of at most a million radians."""
    return as_quantity(x).tan()


def tanh(x: Quantity | float) -> Quantity:
    """The hyperbolic tangent."""
    return as_quantity(x).tanh()


def arcsin(x: Quantity | float) -> Quantity:
    """The inverse sine, from −π/2 to π/2. The distribution of a similar name is `arcsine`."""
    return as_quantity(x).arcsin()


def arccos(x: Quantity | float) -> Quantity:
    """The inverse cosine, from 0 to π."""
    return as_quantity(x).arccos()


def arctan(x: Quantity | float) -> Quantity:
    """The inverse tangent, from −π/2 to π/2."""
    return as_quantity(x).arctan()


def _of_arrays_too(function: _OfTwo) -> _OfTwo:
    """numpy's own function fails on an array of numbers and an array of quantities.

    It asks the first element for a method, so no code of a quantity runs that could step in.
    """

    @functools.wraps(function)
    def each(*operands: Any, **named: Any) -> Any:
        if any(isinstance(x, np.ndarray) for x in (*operands, *named.values())):
            return np.vectorize(function, otypes=[object])(*operands, **named)
        return function(*operands, **named)

    return cast(_OfTwo, each)


@_of_arrays_too
def arctan2(y: Quantity | float, x: Quantity | float) -> Quantity:
    """The angle of the point (x, y), from −π to π. It jumps where x is negative and y passes 0."""
    return as_quantity(y).arctan2(x)


@_of_arrays_too
def hypot(x: Quantity | float, y: Quantity | float) -> Quantity:
    """√(x² + y²), for a result from 1e-150 to 1e150."""
    return as_quantity(x).hypot(y)


@_of_arrays_too
def maximum(a: Quantity | float, b: Quantity | float) -> Quantity:
    """The larger of the two in each trial. It has no derivative where they are equal."""
    return Quantity(Operation.MAXIMUM, as_quantity(a), as_quantity(b))


@_of_arrays_too
def minimum(a: Quantity | float, b: Quantity | float) -> Quantity:
    """The smaller of the two in each trial. It has no derivative where they are equal."""
    return -maximum(-as_quantity(a), -as_quantity(b))


# numpy would look for a method of the first operand, which may be a number, or compare the two.
_OF_TWO: dict[np.ufunc, Callable[[Any, Any], Quantity]] = {
    np.arctan2: arctan2,
    np.hypot: hypot,
    np.maximum: maximum,
    np.minimum: minimum,
}
