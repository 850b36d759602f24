"""A Monte Carlo result as a JSON object. For a result in mg, the keys of masses say so."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from masscal.errors import InputError
from masscal.sampling.intervals import Histogram, Intervals
from masscal.sampling.regions import Regions
from masscal.sampling.result import MonteCarlo
from masscal.sampling.validation import Validation

FORMAT = "masscal-monte-carlo/1"

_PARTS = {
    "symmetric": Intervals,
    "shortest": Intervals,
    "histograms": Histogram,
    "validation": Validation,
}
_SQUARED = {"covariance", "covariance_error"}
# Arrays in the outputs' unit, with a figure for each output.
_PER_OUTPUT = {"mean", "u", "mean_error", "u_error", "low", "high", "low_error", "high_error"}
_PER_OUTPUT |= {"estimate", "expanded", "tolerance", "difference"}
_DERIVED = {MonteCarlo: ("u", "mean_error", "u_error"), Validation: ("verdict",)}


def _key(name: str, unit: str) -> str:
    if unit == "mg" and (name in _PER_OUTPUT or name == "edges"):
        return f"{name}_mg"
    return f"{name}_mg2" if unit == "mg" and name in _SQUARED else name


def _names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind) if not field.name.startswith("_")]


def _plain(value: Any, unit: str) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple):
        return [_plain(item, unit) for item in value]
    if isinstance(value, Regions):
        return asdict(value)
    if isinstance(value, MonteCarlo | Intervals | Histogram | Validation):
        names = [*_names(value), *_DERIVED.get(type(value), ())]
        return {_key(name, unit): _plain(getattr(value, name), unit) for name in names}
    return value


def to_document(result: MonteCarlo) -> dict[str, Any]:
    return {"format": FORMAT, **_plain(result, result.unit)}


def _field(name: str, value: Any, unit: str, size: int) -> Any:
    if value is None and name not in _SQUARED | {"mean"}:
        return None
    if name == "histograms":
        return tuple(_record(Histogram, item, unit, size) for item in value)
    if name in _PARTS:
        return _record(_PARTS[name], value, unit, size)
    if name == "regions":
        return _record(Regions, value, unit, size)
    if name in ("edges", "counts"):
        return np.array(value, np.float64 if name == "edges" else np.int64)
    if name in _PER_OUTPUT or name in _SQUARED:
        array = np.array(value, np.float64)
        shape = (size, size) if name in _SQUARED else (size,)
        if array.shape != shape or not np.isfinite(array).all():
            raise ValueError(f"{_key(name, unit)} must hold finite numbers of shape {shape}")
        return array
    if name in ("trials", "seed", "stream_version") and type(value) is not int:
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    return tuple(value) if isinstance(value, list) else value


def _record(kind: Any, part: Mapping[str, Any], unit: str, size: int) -> Any:
    return kind(*(_field(name, part[_key(name, unit)], unit, size) for name in _names(kind)))


def from_document(document: Mapping[str, Any]) -> MonteCarlo:
    try:
        if document["format"] != FORMAT:
            raise ValueError(f"its format is {document['format']!r}; this masscal reads {FORMAT}")
        result: MonteCarlo = _record(MonteCarlo, document, document["unit"], len(document["names"]))
    except KeyError as error:
        raise InputError(f"the Monte Carlo result lacks the key {error}") from None
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the Monte Carlo result cannot be read: {error}") from None
    return result
