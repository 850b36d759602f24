"""The file of a calibration, which `--json` writes and which loads again whole."""

import json
import os
from pathlib import Path
from typing import Any

from masscal.calibration.result import Calibration
from masscal.errors import InputError
from masscal.results.schema import schema_of


def load_result(path: str | os.PathLike[str]) -> Calibration:
    """Read the JSON file of a calibration, as `masscal calibrate --json` wrote it."""

    def refuse(constant: str) -> None:
        raise ValueError(f"{constant} is not a number")

    try:
        # Given bytes, json detects the encoding. PowerShell redirects output as UTF-16.
        return Calibration.from_json(json.loads(Path(path).read_bytes(), parse_constant=refuse))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not a JSON result file ({error})") from None


def json_schema() -> dict[str, Any]:
    """The schema (draft 2020-12) of `Calibration.to_json` and `masscal calibrate --json`."""
    draft = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": draft, "title": Calibration._FORMAT, **schema_of(Calibration)}
