"""Quantities with arithmetic. An operation computes nothing: it records a node of a model."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import NoReturn

from masscal.arrays import Floats
from masscal.arrays.graph import Distribution, Operation
from masscal.errors import InputError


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


class Quantity:
    """An input of a model, or an expression in inputs.

    Make inputs with `normal`, `rectangular` and the like. Combine them with + − * / **, `abs`,
    `sum` and this package's `sqrt`, `exp`, `log`, `sin`, `cos` and `tan`. numpy's functions of
    those names and `@` work too, also on arrays of quantities.
    """

    __slots__ = ("_joint", "_leaf", "_operands", "_operation")

    def __init__(
        self,
        operation: Operation,
        *operands: "Quantity",
        leaf: Input | float = 0.0,
        joint: Joint | None = None,
    ) -> None:
        self._operation = operation
        self._operands = operands
        self._leaf = leaf
        self._joint = joint

    def __repr__(self) -> str:
        if isinstance(self._leaf, Input):
            leaf = self._leaf
            kind = leaf.distribution.name.lower()
            return f"<Quantity {leaf.name!r}: {kind}, value {leaf.value:.12g}, u {leaf.u:.6g}>"
        return f"<Quantity: {self._operation.name.lower()}>"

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
        """The base must be positive, unless the exponent is a whole number."""
        if isinstance(exponent, Quantity):
            return exp(exponent * self.log())
        if not finite_number(exponent, "an exponent").is_integer():
            return self.sqrt() if exponent == 0.5 else exp(exponent * self.log())
        count = int(exponent)
        if count < 0:
            return 1.0 / self**-count
        if count < 2:
            return self if count else as_quantity(1.0)
        root = self ** (count // 2)
        return root * root * self if count % 2 else root * root

    def __rpow__(self, base: float) -> "Quantity":
        return exp(self * log(base))

    def __neg__(self) -> "Quantity":
        return Quantity(Operation.NEGATE, self)

    def __pos__(self) -> "Quantity":
        return self

    def __abs__(self) -> "Quantity":
        return Quantity(Operation.ABSOLUTE, self)

    # numpy's functions call the methods of their own names.
    def sqrt(self) -> "Quantity":
        return Quantity(Operation.SQUARE_ROOT, self)

    def exp(self) -> "Quantity":
        return Quantity(Operation.EXPONENTIAL, self)

    def log(self) -> "Quantity":
        return Quantity(Operation.LOGARITHM, self)

    def sin(self) -> "Quantity":
        return Quantity(Operation.SINE, self)

    def cos(self) -> "Quantity":
        return Quantity(Operation.COSINE, self)

    def tan(self) -> "Quantity":
        return self.sin() / self.cos()

    def _no_single_value(self, *_: object) -> NoReturn:
        raise TypeError(
            "a quantity has a different value in every trial, so it cannot be compared, used in an "
            "`if` or turned into a float; use the functions of masscal.model, not those of `math`"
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


def sin(x: Quantity | float) -> Quantity:
    """The sine of an angle of at most a million radians."""
    return as_quantity(x).sin()


def cos(x: Quantity | float) -> Quantity:
    """The cosine of an angle of at most a million radians."""
    return as_quantity(x).cos()


def tan(x: Quantity | float) -> Quantity:
    """The tangent of an angle of at most a million radians."""
    return as_quantity(x).tan()
