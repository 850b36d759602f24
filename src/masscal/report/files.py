"""A result as a file of the kind that its suffix names."""

import importlib
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from masscal import calibration
from masscal.environment import software_versions
from masscal.errors import InputError
from masscal.io.atomic import PathLike, check_writable, write_file
from masscal.io.read import is_table_name
from masscal.report.page import page_bytes
from masscal.report.tables import csv_bytes, workbook_bytes
from masscal.view import Block, Level, Section, Table, Text, View

_RENDERERS = {".html": page_bytes, ".htm": page_bytes, ".xlsx": workbook_bytes, ".csv": csv_bytes}


def _provenance(view: View) -> Iterator[Block]:
    versions = (view.software or software_versions()).items()
    yield Text(f"Software: {', '.join(map(' '.join, versions))}.")
    files = dict(view.sources)
    yield Table("Files read", {"file": list(files), "SHA-256": list(files.values())})


def render(result: Any, suffix: str, view: View | None = None) -> bytes:
    """The file's content. `view` replaces the result's own view, where a command adds to it."""
    suffix = suffix.lower()
    if suffix in _RENDERERS and (view or hasattr(result, "_view")):
        shown: View = view or result._view()
        provenance = Section("Provenance", lambda: _provenance(shown), Level.PAGE)
        return _RENDERERS[suffix](replace(shown, sections=(*shown.sections, provenance)))
    if suffix == ".json" and hasattr(result, "to_json"):
        return (json.dumps(result.to_json(), indent=1, allow_nan=False) + "\n").encode()
    if suffix == ".xml" and isinstance(result, calibration.Calibration):
        # This module needs lxml, which is slow to load.
        return bytes(importlib.import_module("masscal.dcc.writing").certificate_xml(result))
    raise InputError(
        f"a {type(result).__name__} cannot be written as '{suffix}'. A result can be written as "
        ".html, .xlsx, .csv or .json, and a Calibration also as .xml."
    )


def check_target(path: Path, inputs: Iterable[PathLike]) -> None:
    """Refuse a path that cannot be written, or where the file would become part of the job."""
    sources = [Path(source) for source in inputs]
    check_writable(path, inputs=sources)
    # The folder of a job holds its weights.
    folders = {os.path.realpath(source.parent) for source in sources if is_table_name(source)}
    for name in (path, Path(os.path.realpath(path))):
        if is_table_name(name) and os.path.realpath(name.parent) in folders:
            raise InputError(
                f"{path}: in the job's folder this would be read as a table of the job. Choose "
                f"another name, such as 'result{path.suffix}'."
            )


def write(result: object, path: PathLike) -> None:
    """Write a result, whole or not at all and never over a file that it was made from.

    The suffix chooses the kind of file: .html is the report, .json the whole result, .xlsx its
    tables and .csv its main table. A Calibration can also be .xml, a Digital Calibration
    Certificate.
    """
    view = result._view() if hasattr(result, "_view") else None
    path, inputs = Path(path), list(dict(view.sources if view else ()))
    check_target(path, inputs)
    write_file(path, render(result, path.suffix, view), inputs=inputs)
