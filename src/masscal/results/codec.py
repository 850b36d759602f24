"""Turns dataclasses into JSON data and back, following their type annotations.

A field is stored under its own name. A field that is added after a release needs a default, which
an older file then gets. Keys that no field asks for are passed over, so a newer file opens too.
JSON has no infinity and no NaN, so both are stored as null.

A private field is stored only if its metadata give it a "key". Metadata may also give a field its
own functions to "write" and "read" it. A class lists in `_DERIVED` the properties that are stored
for readers in other languages; on loading, they must follow from the fields.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, Field, dataclass, field, fields, is_dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from masscal.errors import InputError

# Pairs of a class's name and the name of one of its fields.
FieldNames = frozenset[tuple[str, str]]


@functools.cache
def stored_fields(kind: Any) -> tuple[Field[Any], ...]:
    return tuple(f for f in fields(kind) if not f.name.startswith("_") or "key" in f.metadata)


def is_required(stored: Field[Any]) -> bool:
    return stored.default is MISSING and stored.default_factory is MISSING


def null_is_infinite(stored: Field[Any]) -> bool:
    """Only degrees of freedom, and limits that are infinite by default, can be infinite."""
    return stored.type is float and (stored.name.endswith("dof") or stored.default == math.inf)


def array_element(kind: Any) -> Any:
    """The type of the numbers in an `NDArray`, or None if `kind` is another type."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin is np.ndarray:
        return get_args(parts[1])[0]
    # From numpy 2.5 on, NDArray is an alias that Python does not replace by its value.
    return parts[0] if get_origin(getattr(origin, "__value__", None)) is np.ndarray else None


@dataclass
class Codec:
    """`keys` renames fields. `absent` holds the fields that the file which was read did not have;
    they are not written, so that a default never passes for a stored figure."""

    keys: Mapping[str, str] = field(default_factory=dict)
    absent: FieldNames = frozenset()

    def key_of(self, stored: Field[Any]) -> str:
        return stored.metadata.get("key") or self.keys.get(stored.name, stored.name)

    def write(self, value: Any) -> Any:
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        if value is None or isinstance(value, str | int):
            return value
        if isinstance(value, tuple | list):
            return [self.write(item) for item in value]
        if isinstance(value, Mapping):
            return {key: self.write(item) for key, item in value.items()}
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist() if np.isfinite(value).all() else self.write(value.tolist())
        if isinstance(value, Fraction | Decimal | date):
            return str(value)
        return value.to_json() if hasattr(value, "to_json") else self.write_fields(value)

    def write_fields(self, record: Any) -> dict[str, Any]:
        kind: Any = type(record)
        data = {}
        for stored in stored_fields(kind):
            if (kind.__name__, stored.name) not in self.absent:
                value, write = (
                    getattr(record, stored.name),
                    stored.metadata.get("write", self.write),
                )
                data[self.key_of(stored)] = None if value is None else write(value)
        return data | self._derived(record)

    def _derived(self, record: Any) -> dict[str, Any]:
        names = getattr(record, "_DERIVED", ())
        return {self.keys.get(name, name): self.write(getattr(record, name)) for name in names}

    def read(self, kind: Any, data: Any, path: str) -> Any:
        """The value of type `kind` that `data` holds. `path` names it in an error."""
        origin, parts = get_origin(kind), get_args(kind)
        if origin in (Union, UnionType) and NoneType in parts:
            (kind,) = set(parts) - {NoneType}
            return None if data is None else self.read(kind, data, path)
        if is_dataclass(kind):
            load = getattr(kind, "from_json", None)
            return load(data) if load else self.read_fields(kind, data, path)
        if origin in (tuple, Sequence):
            items = self.read(list, data, path)
            repeats = origin is Sequence or parts[-1] is ...
            if not repeats and len(items) != len(parts):
                raise InputError(f"the result's {path!r} must have {len(parts)} entries")
            return tuple(
                self.read(parts[0 if repeats else at], item, f"{path}[{at}]")
                for at, item in enumerate(items)
            )
        if origin in (dict, Mapping):
            entries = self.read(dict, data, path).items()
            return {key: self.read(parts[1], item, f"{path}.{key}") for key, item in entries}
        import msgspec  # It is slow to load, and most runs only write.

        try:
            if element := array_element(kind):
                return _array(data, element)
            return Fraction(data) if kind is Fraction else msgspec.convert(data, kind)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise InputError(f"the result's {path!r} cannot be read: {error}") from None

    def read_fields(self, kind: Any, data: Any, path: str = "") -> Any:
        data = self.read(dict, data, path)
        values: dict[str, Any] = {}
        prefix = f"{path}." if path else ""
        for stored in stored_fields(kind):
            key = self.key_of(stored)
            if key not in data:
                if is_required(stored):
                    raise InputError(f"the result lacks the key {prefix + key!r}")
                self.absent |= {(kind.__name__, stored.name)}
            elif data[key] is None and null_is_infinite(stored):
                values[stored.name] = math.inf
            elif data[key] is None and stored.default is None:
                values[stored.name] = None
            elif read := stored.metadata.get("read"):
                values[stored.name] = read(data[key])
            else:
                values[stored.name] = self.read(
                    types_of(kind)[stored.name], data[key], prefix + key
                )
        record = kind(**values)
        if hasattr(record, "_require_whole"):
            record._require_whole()
        for key, value in self._derived(record).items():
            if data.get(key, value) != value:
                raise InputError(f"the result's {prefix + key!r} does not follow from its figures")
        return record


@functools.cache
def types_of(kind: Any) -> dict[str, Any]:
    return get_type_hints(kind)


def _array(data: Any, element: Any) -> np.ndarray:
    cells = np.array(data, object)
    allowed = (int, float, NoneType) if element is np.float64 else (int,)
    if not cells.ndim or not all(type(cell) in allowed for cell in cells.flat):
        raise ValueError("it must be a list of numbers, or rows of numbers that are equally long")
    array = cells.astype(element)
    array.flags.writeable = False
    return array


def require_shape(record: Any, shape: tuple[int, ...], *names: str) -> None:
    """Refuse a loaded record unless these arrays, where it has them, are finite and this large."""
    for name in names:
        array = getattr(record, name)
        if array is not None and (array.shape != shape or not np.isfinite(array).all()):
            size = " × ".join(map(str, shape))
            raise InputError(f"the result's {name!r} must hold {size} finite numbers")
