"""The JSON Schema of what the codec writes. Later releases may add keys, so objects are open."""

from dataclasses import is_dataclass
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

from masscal.results.codec import (
    Codec,
    array_element,
    is_required,
    null_is_infinite,
    stored_fields,
    types_of,
)
from masscal.results.protocol import Result

_NULL = {"type": "null"}
_NUMBERS = {"type": "array", "items": {"type": "number"}}


def schema_of(kind: Any, keys: dict[str, str] | None = None) -> dict[str, Any]:
    """The schema of a type. For a result with a unit, it is the schema of one in mg."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return {"anyOf": [_NULL if part is NoneType else schema_of(part, keys) for part in parts]}
    if origin is tuple and parts[-1] is ...:
        return {"type": "array", "items": schema_of(parts[0], keys)}
    if array_element(kind):
        return {"anyOf": [_NUMBERS, {"type": "array", "items": _NUMBERS}]}
    if not (isinstance(kind, type) and is_dataclass(kind)):
        import msgspec  # It is slow to load, and few runs need the schema.

        return msgspec.json.schema(kind)

    properties: dict[str, Any] = {}
    required, derived = [], getattr(kind, "_DERIVED", ())
    if issubclass(kind, Result):
        keys, derived = dict(kind._KEYS_IN_MG), (*derived, "checks", "warnings", "passed")
        properties["format"], required = {"const": kind._FORMAT}, ["format"]
    codec = Codec(keys or {})
    for stored in stored_fields(kind):
        own: Any = stored.metadata.get("schema")
        schema = own() if own else schema_of(types_of(kind)[stored.name], keys)
        key = codec.key_of(stored)
        properties[key] = {"anyOf": [schema, _NULL]} if null_is_infinite(stored) else schema
        required += [key] * is_required(stored)
    for name in derived:
        if (key := codec.keys.get(name, name)) not in properties:
            properties[key] = schema_of(get_type_hints(getattr(kind, name).fget)["return"], keys)
    return {"type": "object", "properties": properties, "required": required}
