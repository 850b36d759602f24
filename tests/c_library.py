"""libmasscal through ctypes, with the signatures that its header declares."""

import ctypes
import dataclasses
import os
import re
import shutil
import weakref
from pathlib import Path

import numpy as np
import pytest

import masscal

HEADER = Path(__file__).resolve().parents[1] / "cpp/include/masscal/masscal.h"
SCALARS = {
    "void": None,
    "double": ctypes.c_double,
    "int32_t": ctypes.c_int32,
    "int64_t": ctypes.c_int64,
    "uint64_t": ctypes.c_uint64,
    "masscal_status": ctypes.c_int32,
    "const char*": ctypes.c_char_p,
}
# These serve the statistical tests and the reports, which are not in the core.
PYTHON_ONLY = {"origin", "title"}
PYTHON_ONLY |= {"certificate", "manufacturer", "serial_number"}
PYTHON_ONLY |= {"customer", "laboratory"}


def lacking(what):
    """Skip the test; in CI, which installs everything, fail it."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"needs {what}")


def require_tools(*tools):
    for tool in tools:
        if not shutil.which(tool):
            lacking(tool)


def library_path():
    try:
        return next(Path(masscal.get_library_dir()).glob("*masscal.[sd][oyl]*"))
    except masscal.MasscalError:
        return lacking("an installed libmasscal")


def prototypes(source):
    """Each function's return type and its parameters, as (type, name)."""
    source = re.sub(r"/\*.*?\*/", "", source, flags=re.DOTALL).replace("MASSCAL_API", "")
    found = {}
    for returned, name, listed in re.findall(
        r"^([\w *]+?) ?(masscal_\w+) ?\((.*?)\)", source, re.M | re.S
    ):
        parameters = re.findall(r"(\w[\w\s]*?[\s*]+)(\w+)\s*(?:,|$)", listed)
        found[name] = (returned.strip(), [(kind.strip(), word) for kind, word in parameters])
    return found


def cells_of(record, prefix=""):
    """The columns of a row or of the settings, and their values as C takes them."""
    for field in dataclasses.fields(record):
        value = getattr(record, field.name)
        if field.name in PYTHON_ONLY:
            continue
        if dataclasses.is_dataclass(value):
            yield from cells_of(value, f"{field.name}.")
        else:
            if isinstance(value, tuple):
                value = " + ".join(value)
            yield prefix + field.name, value.isoformat() if hasattr(value, "isoformat") else value


class CError(Exception):
    pass


class Handle:
    def __init__(self, library, kind, pointer):
        self.library = library
        self._as_parameter_ = pointer
        weakref.finalize(self, getattr(library.raw, f"masscal_{kind}_free"), pointer)

    def __getitem__(self, field):
        rows, columns = np.zeros((2, 1), np.int64)
        self.library.call("result_shape", self, field, rows, columns)
        values = np.empty((rows[0], columns[0]))
        self.library.call("result_numbers", self, field, values.size, values)
        return values

    def texts(self, field):
        rows, columns = np.zeros((2, 1), np.int64)
        self.library.call("result_shape", self, field, rows, columns)
        buffer = ctypes.create_string_buffer(10000)
        found = []
        for row in range(rows[0]):
            self.library.call("result_text", self, field, row, len(buffer), buffer, None)
            found.append(buffer.value.decode())
        return found


class Library:
    def __init__(self):
        self.raw = ctypes.CDLL(str(library_path()))
        for name, (returned, parameters) in prototypes(HEADER.read_text()).items():
            function = getattr(self.raw, name)
            function.restype = SCALARS.get(returned, ctypes.c_void_p)
            function.argtypes = [SCALARS.get(kind, ctypes.c_void_p) for kind, _ in parameters]
        self.error = Handle(self, "error", self.raw.masscal_error_new())

    def call(self, name, *arguments):
        def convert(value):
            if isinstance(value, np.ndarray):
                return np.ascontiguousarray(value).ctypes
            if isinstance(value, dict):
                return self.options(value)
            return value.encode() if isinstance(value, str) else value

        if getattr(self.raw, f"masscal_{name}")(*map(convert, arguments), self.error):
            raise CError(self.raw.masscal_error_message(self.error).decode())

    def make(self, name, *arguments, kind="result"):
        pointer = ctypes.c_void_p()
        self.call(name, *arguments, ctypes.byref(pointer))
        return Handle(self, kind, pointer.value)

    def options(self, values):
        options = self.make("options_new", kind="options")
        for name, value in values.items():
            if isinstance(value, str):
                self.call("options_set_text", options, name, value)
            else:
                array = np.atleast_2d(np.asarray(value, float))
                self.call("options_set_array", options, name, *array.shape, array)
        return options

    def set_cell(self, job, table, row, column, value):
        setter = "job_set_text" if isinstance(value, str) else "job_set_number"
        self.call(setter, job, table, row, column, value)

    def job(self, job):
        handle = self.make("job_new", kind="job")
        for table, rows in tables_of(job).items():
            for row, record in enumerate(rows):
                for column, value in cells_of(record):
                    if value is not None:
                        self.set_cell(handle, table, row, column, value)
        return handle


def tables_of(job):
    tables = {
        field.name: getattr(job, field.name) for field in dataclasses.fields(job) if field.compare
    }
    return {**tables, "settings": [job.settings]}
