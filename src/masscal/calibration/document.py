"""A calibration as a JSON object, which `--json` writes and which loads again whole."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, get_type_hints

import msgspec
import numpy as np

from masscal.arrays import frozen
from masscal.calibration.result import Calibration
from masscal.errors import InputError
from masscal.io.data import from_data, to_data
from masscal.sampling.result import MonteCarlo

FORMAT = "masscal-calibration/1"

MATRICES = ("covariance_mg2", "conventional_covariance_mg2")


def plain_fields() -> dict[str, Any]:
    """The types of the fields that are stored as they stand."""
    hints = get_type_hints(Calibration, localns={"MonteCarlo": MonteCarlo})
    others = (*MATRICES, "job", "monte_carlo")
    return {
        field.name: hints[field.name] for field in fields(Calibration) if field.name not in others
    }


def _swap_dof(data: Any, old: float | None, new: float | None) -> Any:
    """JSON has no infinity, so infinite degrees of freedom are null there."""
    if isinstance(data, dict):
        return {
            key: new if key == "dof" and value == old else _swap_dof(value, old, new)
            for key, value in data.items()
        }
    if isinstance(data, list | tuple):
        return [_swap_dof(item, old, new) for item in data]
    return data


def to_document(result: Calibration) -> dict[str, Any]:
    plain = msgspec.to_builtins({name: getattr(result, name) for name in plain_fields()})
    return {
        "format": FORMAT,
        **_swap_dof(plain, math.inf, None),
        **{name: getattr(result, name).tolist() for name in MATRICES},
        "monte_carlo": result.monte_carlo and result.monte_carlo.to_json(),
        "job": to_data(result.job),
    }


def from_document(document: Mapping[str, Any]) -> Calibration:
    found = document.get("format") if isinstance(document, Mapping) else None
    if found != FORMAT:
        raise InputError(f"the format is {found!r}; this masscal reads results of {FORMAT!r}")
    values: dict[str, Any] = {}
    name = ""
    try:
        for name, kind in plain_fields().items():
            values[name] = msgspec.convert(_swap_dof(document[name], None, math.inf), kind)
        size = len(values["weights"])
        for name in MATRICES:
            matrix = np.array(msgspec.convert(document[name], list[list[float]]))
            if matrix.shape != (size, size) or not np.isfinite(matrix).all():
                raise ValueError(f"expected {size} × {size} finite numbers")
            values[name] = frozen(matrix)
        trials, job = document["monte_carlo"], document["job"]
    except KeyError as error:
        raise InputError(f"the result lacks the key {error}") from None
    except (msgspec.ValidationError, ValueError) as error:
        raise InputError(f"the result's {name!r} cannot be read: {error}") from None
    result = Calibration(
        **values,
        job=from_data(job),
        monte_carlo=None if trials is None else MonteCarlo.from_json(trials),
    )
    if result.names != tuple(weight.name for weight in result.job.weights):
        raise InputError("the result's weights are not those of its job")
    return result


def load_result(path: str | os.PathLike[str]) -> Calibration:
    """Read the JSON file of a calibration, as `masscal calibrate --json` wrote it."""

    def refuse(constant: str) -> None:
        raise ValueError(f"{constant} is not a number")

    try:
        # From bytes, the encoding is detected: PowerShell redirects output as UTF-16.
        return from_document(json.loads(Path(path).read_bytes(), parse_constant=refuse))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not a JSON result file ({error})") from None
