"""Jobs and single tables from folders, workbooks and memory."""

import contextlib
import dataclasses
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar, cast

from masscal.errors import InputError
from masscal.io import limits
from masscal.io.cells import StoredNumber
from masscal.io.columns import columns_of, job_tables
from masscal.io.conventions import Conventions, FileSettings
from masscal.io.grid import Grid, grid_from_memory, grid_from_text
from masscal.io.headers import find_header
from masscal.io.layout import lay_out
from masscal.io.names import reconcile_names
from masscal.io.plausibility import unit_warnings
from masscal.io.rows import make_rows, read_values
from masscal.io.settings import (
    Entry,
    entries_from_grid,
    entries_from_mapping,
    entries_from_toml,
    read_file_settings,
    read_settings,
)
from masscal.io.sheets import RESULT_HEADER
from masscal.io.spelling import closest, keyword, quoted, suggestion
from masscal.io.text import decode, read_file, unicode_text
from masscal.io.times import on_one_clock
from masscal.io.unmeasured import measured_part
from masscal.io.workbook import Workbook, is_workbook
from masscal.job import Job, Reading, Settings
from masscal.job.characters import refuse_control_characters

RowT = TypeVar("RowT")
_SETTINGS = ("job", "settings")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
# Sheets and files for people, which need no warning that they are not read.
_NOTES = ("notes", "note", "readme", "help", "instructions", "comments")


@dataclass(frozen=True, slots=True)
class Table(Generic[RowT]):
    """The rows of one file. `units` has each header's unit as written, by the field's name."""

    rows: tuple[RowT, ...]
    units: dict[str, str]
    warnings: tuple[str, ...]
    # The path and SHA-256 of the file.
    source: tuple[str, str]


def load(path: str | os.PathLike[str], *, partly_measured: bool = False) -> Job:
    """Read a job from a folder of tables or from an .xlsx workbook.

    Raises InputError, with the file, row and cause, for anything that is not of the format or can
    be read in two ways. Whether the job makes sense is checked when it is calibrated. With
    `partly_measured`, comparisons and sequences that are not filled in yet are left out.

    >>> load("examples/kilogram")
    <Job: 6 weights, 10 comparisons, 0 readings>
    """
    path = Path(path)
    try:
        if path.is_dir():
            return _load_folder(path, partly_measured)
        if not path.exists():
            raise InputError(f"{path}: there is no such folder or file.")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if not is_workbook(path):
        raise InputError(
            f"{path}: a job is a folder with weights.csv and its other tables, or an .xlsx "
            f"workbook. Did you mean the folder '{path.parent}'?"
        )
    return _load_workbook(path, partly_measured)


def from_tables(*, settings: Settings | Mapping[str, Any] | None = None, **tables: Any) -> Job:
    """Make a job from tables in memory that have the headers of the files.

    Each table is a pandas DataFrame, a list of dicts or a dict of columns. None is an empty cell,
    and so is NaN in a DataFrame. `settings` may be a dict shaped like job.toml.

    >>> from_tables(
    ...     weights={"name": ["A", "B"], "nominal [kg]": [1, 1]},
    ...     comparisons=[{"plus": "B", "minus": "A", "difference [µg]": 12.5}],
    ... ).comparisons[0].difference_mg
    0.0125
    """
    for name in tables:
        if name not in job_tables():
            raise InputError(f"Unknown table {quoted(name)}. {suggestion(name, job_tables())}")
    if not isinstance(settings, Settings | Mapping | None):
        raise InputError(f"settings must be a Settings or a dict, not {type(settings).__name__}.")
    grids = {name: grid_from_memory(name, t) for name, t in tables.items() if t is not None}
    entries = entries_from_mapping("settings", settings) if isinstance(settings, Mapping) else ()
    job = _assemble("The tables", "'{}'", grids, list(entries), [], [])
    return dataclasses.replace(job, settings=settings) if isinstance(settings, Settings) else job


def read_table(path: str | os.PathLike[str], row_class: type[RowT]) -> Table[RowT]:
    """Read one table, from delimited text or a workbook, as instances of a dataclass.

    Each field is a column, with the metadata "header" (by default the field's name) and "unit".
    Values are converted to that unit, or kept as they stand if it is "any". A field named `origin`
    receives the file and row. Of a workbook, the one sheet that has such columns is read.
    """
    warnings: list[str] = []
    grid, source = _single_grid(Path(path), row_class, warnings)
    return table_from_grid(grid, row_class, source, warnings)


def table_from_grid(
    grid: Grid, row_class: type[RowT], source: tuple[str, str], warnings: list[str]
) -> Table[RowT]:
    layout = lay_out(grid, columns_of(cast(type, row_class)), warnings)
    if not layout.numbers:
        raise InputError(f"{grid.place}: the table has a header but no rows.")
    values, times = read_values(layout, Conventions([layout], FileSettings(), warnings))
    if times is not None:
        values[times.heading.column.field] = on_one_clock({"": times}, Settings(), None, warnings)[
            ""
        ]
    for cells in values.values():
        cells[:] = [str(cell) if type(cell) is StoredNumber else cell for cell in cells]
    units = {heading.column.field.removeprefix("U:"): heading.unit for heading in layout.cells}
    units = {field: unit for field, unit in units.items() if field in values}
    return Table(make_rows(row_class, layout, values), units, tuple(warnings), source)


def _single_grid(path: Path, row_class: type, warnings: list[str]) -> tuple[Grid, tuple[str, str]]:
    columns = columns_of(row_class)
    file = read_file(path)
    if not is_workbook(path):
        return grid_from_text(str(path), decode(file, warnings), columns), file.source
    book = Workbook(file)
    grids = [book.grid(sheet) for sheet in book.sheets]
    named = [find_header(grid.rows, columns)[0] for grid in grids]
    if not grids or (max(named) and named.count(max(named)) > 1):
        raise InputError(f"{path}: the table must be on exactly one sheet of the workbook.")
    return grids[named.index(max(named))], file.source


def _assign(place: str, kind: str, stems: Mapping[str, str], warnings: list[str]) -> dict[str, str]:
    """Which file or sheet holds each table. `stems` has their names without any suffix."""
    known = [*job_tables(), *_SETTINGS]
    found: dict[str, str] = {}
    others = {}
    for name, stem in stems.items():
        refuse_control_characters(f"{place}, the name of a {kind}", name, lines=False)
        table = next((table for table in known if keyword(table) == keyword(stem)), None)
        table = "job" if table in _SETTINGS else table
        if table in found:
            raise InputError(
                f"{place}: both '{found[table]}' and '{name}' would be the {table} table. Keep one."
            )
        if table:
            found[table] = name
        elif not stem.startswith(("#", "_")) and keyword(stem) not in _NOTES:
            others[name] = stem
    for name, stem in others.items():
        meant = closest(stem, known, cutoff=0.75)
        is_missing = meant and ("job" if meant in _SETTINGS else meant) not in found
        # Older jobs keep a logger's file beside their tables, and they must still load.
        if meant and is_missing and meant != "climate":
            raise InputError(
                f"{place}: unknown {kind} '{name}'. Did you mean '{name.replace(stem, meant, 1)}'? "
                f"To keep a {kind} of your own, start its name with '_'."
            )
        warnings.append(
            f"{place}: the {kind} '{name}' was not read, because no table of a job has that name."
            + (" If it is the log of the air, name it 'climate'." if is_missing else "")
        )
    return found


def is_table_name(path: Path) -> bool:
    """Whether a result saved under this name in a job's folder would be taken for a table."""
    known, stem = [*job_tables(), *_SETTINGS], path.name.partition(".")[0]
    if path.suffix.lower() == ".xlsx":
        return closest(stem, known, cutoff=0.85) is not None
    return path.suffix.lower() == ".csv" and keyword(stem) in known


def _is_result(path: Path) -> bool:
    if path.suffix.lower() != ".csv" or is_table_name(path) or not path.is_file():
        return False
    with contextlib.suppress(OSError), path.open("rb") as stream:
        return ",".join(RESULT_HEADER).encode() in stream.readline(100)
    return False


def _job_files(folder: Path) -> Iterable[tuple[str, str]]:
    """The name and stem of each file that is, or may have been meant as, a part of the job."""
    known = [*job_tables(), *_SETTINGS]
    for path in sorted(folder.iterdir()):
        # Hidden files, and the locks of spreadsheet programs.
        if path.name.startswith((".", "~")) or path.is_dir() or _is_result(path):
            continue
        # Windows hides suffixes, which leads to "weights.csv.csv" and "job.toml.txt".
        stem, suffixes = path.name.partition(".")[0], [s.lower() for s in path.suffixes]
        if not all(suffix in (*_TABLE_SUFFIXES, ".toml") for suffix in suffixes):
            stem, suffixes = path.stem, suffixes[-1:]
        is_settings = keyword(stem) in _SETTINGS
        if suffixes[-1:] in ([".csv"], [".tsv"], [".toml"]):
            yield path.name, stem
        elif suffixes == [".xlsx"] and is_settings:
            continue
        elif suffixes[-1:] in ([".txt"], [".xlsx"], []) and closest(stem, known, cutoff=0.85):
            yield path.name, stem
        elif keyword(stem) in job_tables() or is_settings:
            unread = (".xls", ".ods", ".tml", ".yaml", ".yml", ".ini", ".cvs")
            if path.suffix.lower() in unread and not any(
                path.with_suffix(suffix).exists() for suffix in (".csv", ".toml")
            ):
                raise InputError(
                    f"{path}: this kind of file cannot be read. Save a table as .csv or .xlsx, and "
                    "the settings as job.toml."
                )


def _load_folder(folder: Path, partly_measured: bool) -> Job:
    warnings: list[str] = []
    stems = dict(_job_files(folder))
    # A workbook beside the text file of the same name is what that was exported from.
    texts = {keyword(stem) for name, stem in stems.items() if not is_workbook(Path(name))}
    for name, stem in list(stems.items()):
        if is_workbook(Path(name)) and keyword(stem) in texts:
            warnings.append(
                f"{folder}: '{name}' was not read, because a text file of the same name was read."
            )
            del stems[name]
    paths = {t: folder / name for t, name in _assign(str(folder), "file", stems, warnings).items()}
    for path in paths.values():
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a regular file.")
    entries: list[Entry] = []
    sources = []
    if settings_path := paths.pop("job", None):
        file = read_file(settings_path, limits.SETTINGS_BYTES)
        # The file may state its own encoding, in ASCII.
        entries = entries_from_toml(str(settings_path), decode(file, []))
        text = decode(file, warnings, encoding=read_file_settings(entries).encoding)
        entries = entries_from_toml(str(settings_path), text)
        sources.append(file.source)
    encoding = read_file_settings(entries).encoding
    files = {table: read_file(path) for table, path in paths.items() if not is_workbook(path)}
    # The characters of the Unicode files help to tell the code page of the others.
    special = [file for file in files.values() if not file.data.isascii()]
    unicode = list(map(unicode_text, special)) if len(special) > 1 else []
    known = "".join("".join(set(text or "")) for text in unicode) if None in unicode else ""
    del special, unicode
    grids = {}
    for table, row_class in job_tables().items():
        if table in files:
            text = decode(files[table], warnings, encoding=encoding, known=known)
            grids[table] = grid_from_text(str(paths[table]), text, columns_of(row_class))
            sources.append(files.pop(table).source)
            del text
        elif table in paths:
            grids[table], source = _single_grid(paths[table], row_class, warnings)
            sources.append(source)
    return _assemble(str(folder), "{}.csv", grids, entries, warnings, sources, partly_measured)


def _load_workbook(path: Path, partly_measured: bool) -> Job:
    warnings: list[str] = []
    file = read_file(path)
    book = Workbook(file)
    stems = {sheet: sheet.removesuffix(".csv") for sheet in book.sheets}
    # A new workbook comes with empty sheets.
    stems = {
        sheet: stem
        for sheet, stem in stems.items()
        if not keyword(stem).startswith("sheet") or book.grid(sheet).rows
    }
    sheets = _assign(str(path), "sheet", stems, warnings)
    grids = {table: book.grid(sheet) for table, sheet in sheets.items()}
    entries = entries_from_grid(grids.pop("job"), warnings) if "job" in grids else []
    form = "a sheet '{}'"
    return _assemble(str(path), form, grids, entries, warnings, [file.source], partly_measured)


def _assemble(
    place: str,
    form: str,
    grids: Mapping[str, Grid],
    entries: list[Entry],
    warnings: list[str],
    sources: list[tuple[str, str]],
    partly_measured: bool = False,
) -> Job:
    """`form` turns a table's name into what the user has to supply."""
    if "climate" in grids and _states_its_air(grids):
        # Such a job loaded before the table `climate` existed, whatever a file of that name held.
        try:
            return _from_grids(
                place, form, grids, entries, list(warnings), sources, partly_measured
            )
        except InputError as error:
            if not str(error).startswith(grids["climate"].place):
                raise
            warnings.append(f"The table 'climate' was not read. {error}")
            grids = {table: grid for table, grid in grids.items() if table != "climate"}
    return _from_grids(place, form, grids, entries, warnings, sources, partly_measured)


def _states_its_air(grids: Mapping[str, Grid]) -> bool:
    air = tuple(c for c in columns_of(Reading) if c.header in ("air density", "pressure"))
    measured = (grids[table] for table in ("comparisons", "readings") if table in grids)
    found = [find_header(grid.rows, air)[0] for grid in measured]
    return bool(found) and all(found)


def _from_grids(
    place: str,
    form: str,
    grids: Mapping[str, Grid],
    entries: list[Entry],
    warnings: list[str],
    sources: list[tuple[str, str]],
    partly_measured: bool,
) -> Job:
    measured = [table for table in ("comparisons", "readings") if table in grids]
    if "weights" not in grids:
        raise InputError(f"{place}: a job needs {form.format('weights')}.")
    # A job that is to be planned has only its weights and balances.
    if not (measured or partly_measured or "balances" in grids):
        raise InputError(
            f"{place}: a job needs {form.format('comparisons')} or {form.format('readings')}."
        )
    layouts = {
        table: lay_out(grid, columns_of(job_tables()[table]), warnings)
        for table, grid in grids.items()
        if grid.rows or table == "weights"
    }
    for needed in (["weights"], [] if partly_measured else measured):
        if needed and not any(table in layouts and layouts[table].numbers for table in needed):
            raise InputError(f"{grids[needed[0]].place}: the table has no rows.")
    for table, grid in grids.items():
        # A failed export leaves such a file. An optional table's header alone is a template.
        if not grid.rows or (table in measured and not layouts[table].numbers):
            warnings.append(f"{grid.place} has no rows.")
    if partly_measured:
        layouts = measured_part(layouts, warnings)
    stated = read_file_settings(entries)
    conventions = Conventions(list(layouts.values()), stated, warnings)
    read = {table: read_values(layout, conventions) for table, layout in layouts.items()}
    values = {table: columns for table, (columns, _) in read.items()}
    settings = read_settings(entries, conventions)
    times = {table: column for table, (_, column) in read.items() if column is not None}
    for table, seconds in on_one_clock(times, settings, stated.time_zone, warnings).items():
        values[table][times[table].heading.column.field] = seconds
    # The cells take more memory than the rows will, and the garbage collector would visit them all.
    for table, layout in layouts.items():
        layout.cells.clear()
        grids[table].rows, grids[table].more_columns = [], ()
    reconcile_names(values, layouts)
    tables: dict[str, Any] = {
        table: make_rows(job_tables()[table], layout, values[table])
        for table, layout in layouts.items()
    }
    job = Job(**tables, settings=settings, sources=tuple(sources))
    warnings += unit_warnings(job, values)
    return dataclasses.replace(job, warnings=tuple(warnings)) if warnings else job
