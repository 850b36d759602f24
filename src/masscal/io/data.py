"""A job as plain JSON data, for files that embed one."""

import dataclasses
import datetime as dt
import math
from collections.abc import Mapping
from typing import Any, Literal, get_type_hints

from masscal.errors import InputError
from masscal.io.columns import Column, columns_of, job_tables
from masscal.io.spelling import quoted, suggestion
from masscal.job import Balance, Job, Settings
from masscal.job.tables import Assumed

FORMAT = "masscal-job/1"
# Every balance has the key "indicates". This key is true beside it if the job does not state that.
_ASSUMED = "indicates_assumed"


def to_data(job: Job) -> dict[str, Any]:
    """The whole job as dicts, lists, text and finite numbers, keyed by the names of the fields.

    Every setting is recorded, so that the data keep their meaning if a default changes. Empty
    cells and tables are left out. Infinite degrees of freedom become the text "inf".
    """
    tables = {table: list(map(_plain, getattr(job, table))) for table in job_tables()}
    return {
        "format": FORMAT,
        **{table: rows for table, rows in tables.items() if rows},
        "settings": _plain(job.settings),
        "warnings": list(job.warnings),
        "sources": [{"path": path, "sha256": digest} for path, digest in job.sources],
    }


def from_data(data: Mapping[str, Any]) -> Job:
    """The job that `to_data` describes. Raises InputError for data of any other shape."""
    if not isinstance(data, Mapping) or data.get("format") != FORMAT:
        found = data.get("format") if isinstance(data, Mapping) else None
        raise InputError(f"job: the format is {quoted(found)}; this version reads '{FORMAT}'.")
    _refuse_unknown("job", data, ["format", *job_tables(), "settings", "warnings", "sources"])
    tables: dict[str, Any] = {
        table: tuple(
            _instance(f"job.{table}[{position}]", row_class, row)
            for position, row in enumerate(_list(data, table, Mapping))
        )
        for table, row_class in job_tables().items()
    }
    sources = tuple((s.get("path"), s.get("sha256")) for s in _list(data, "sources", Mapping))
    if not all(isinstance(part, str) for source in sources for part in source):
        raise InputError("job.sources: each needs a 'path' and a 'sha256'.")
    return Job(
        **tables,
        settings=_instance("job.settings", Settings, data.get("settings", {})),
        warnings=tuple(_list(data, "warnings", str)),
        sources=sources,
    )


def _schema() -> dict[str, Any]:
    import msgspec  # It is slow to load, and few runs need the schema.

    def rows_of(declaration: Any) -> dict[str, Any]:
        columns = {column.field: column for column in columns_of(declaration)}
        types = {
            name: rows_of(column.kind)
            if dataclasses.is_dataclass(column.kind)
            else {"anyOf": [msgspec.json.schema(hint), {"const": "inf"}]}
            if name.endswith("dof")
            else msgspec.json.schema(hint)
            for name, hint in get_type_hints(declaration).items()
            if (column := columns.get(name))
        }
        if declaration is Balance:
            types[_ASSUMED] = {"type": "boolean"}
        required = [name for name, column in columns.items() if column.required]
        return {"type": "object", "properties": types, "required": required}

    tables = {name: {"type": "array", "items": rows_of(row)} for name, row in job_tables().items()}
    properties = {"format": {"const": FORMAT}, **tables, "settings": rows_of(Settings)}
    properties["warnings"] = msgspec.json.schema(list[str])
    properties["sources"] = msgspec.json.schema(list[dict[Literal["path", "sha256"], str]])
    return {"type": "object", "properties": properties, "required": ["format", "weights"]}


# The metadata of a result's field that holds a job.
STORED_JOB = {"write": to_data, "read": from_data, "schema": _schema}


def _plain(instance: Any) -> dict[str, Any]:
    data = {}
    for column in columns_of(instance.__class__):
        value = getattr(instance, column.field)
        if value is None and column.default is None:
            continue
        if value is None or column.kind in (str, Literal):
            pass
        elif column.kind is float:
            value = float(value) if math.isfinite(value) else str(value)
        elif column.kind is dt.date:
            value = value.isoformat()
        elif column.kind in (int, bool):
            value = column.kind(value)
        else:
            value = list(value) if column.kind is tuple else _plain(value)
        data[column.field] = value
    if isinstance(instance, Balance) and isinstance(instance.indicates, Assumed):
        data |= {"indicates": "mass", _ASSUMED: True}
    if getattr(instance, "origin", ""):
        data["origin"] = instance.origin
    return data


def _list(data: Mapping[str, Any], key: str, kind: type) -> list[Any]:
    items = data.get(key, [])
    if not isinstance(items, list) or not all(isinstance(item, kind) for item in items):
        raise InputError(f"job.{key}: expected a list of {'texts' if kind is str else 'objects'}.")
    return items


def _refuse_unknown(place: str, data: Mapping[str, Any], known: list[str]) -> None:
    for key in data:
        if key not in known:
            raise InputError(f"{place}: unknown key {quoted(key)}. {suggestion(str(key), known)}")


def _instance(place: str, declaration: Any, data: object) -> Any:
    if not isinstance(data, Mapping):
        raise InputError(f"{place}: expected an object, not {quoted(data)}.")
    if declaration is Balance and _ASSUMED in data:
        data = dict(data)
        if not isinstance(is_assumed := data.pop(_ASSUMED), bool):
            raise InputError(f"{place}.{_ASSUMED}: expected true or false.")
        if is_assumed and data.get("indicates") == "mass":
            del data["indicates"]
    _refuse_unknown(place, data, list(declaration.__dataclass_fields__))
    values: dict[str, Any] = {"origin": str(data["origin"])} if "origin" in data else {}
    for column in columns_of(declaration):
        if column.field in data:
            values[column.field] = _value(f"{place}.{column.field}", column, data[column.field])
        elif column.required:
            raise InputError(f"{place}: the key '{column.field}' is missing.")
    return declaration(**values)


def _value(place: str, column: Column, value: Any) -> object:
    kind = column.kind
    if value is None and column.optional:
        return None
    if dataclasses.is_dataclass(kind):
        return _instance(place, kind, value)
    try:
        if kind is float and (type(value) in (int, float) or value == "inf"):
            if not math.isnan(float(value)):
                return float(value)
        elif kind is dt.date and isinstance(value, str):
            return dt.date.fromisoformat(value)
        elif kind is tuple:
            if isinstance(value, list) and all(isinstance(name, str) for name in value):
                return tuple(value)
        elif type(value) is kind or value in column.choices:
            return value
    except (ValueError, OverflowError):
        pass
    raise InputError(f"{place}: {quoted(value)} is not a possible value.")
