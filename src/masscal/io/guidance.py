"""The notes and drop-down lists that help a person to fill in a job's workbook."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from masscal.io.columns import columns_of, job_tables, match_header
from masscal.io.settings import declared_settings

_LOAD = "Choose a weight, or join several with a plus sign: 200g + 100g"
_STANDARD = "The standard uncertainty of the {}. For U with k = 2, enter half of it."
_LOGGED = "Leave it empty if the sheet 'climate' holds your logger's table."
# By the header without its unit. A key with a table's name holds only for that table.
_NOTES = {
    "weights.name": "Any text without a plus sign, such as 200g*. The other sheets use this name.",
    "nominal": "The nominal mass. You may change the unit in the header, or write it in the cell.",
    "role": "Leave it empty for a weight to calibrate. A 'reference' has a known mass. A 'check' "
    "is calibrated, and then compared with its known mass.",
    "correction": "The mass minus the nominal mass, for a reference or a check standard.",
    "conventional correction": "The conventional mass minus the nominal mass, from the "
    "certificate of a reference or a check standard.",
    "weights.U": "The expanded uncertainty on that certificate. Give its k in the next column.",
    "k": "The coverage factor on that certificate, usually 2.",
    "class": "The class of OIML R 111. Leave it empty to use accuracy_class from the settings.",
    "tolerance": "Your own limit for the conventional correction. It replaces that of the class.",
    "volume": "The volume at 20 °C. For a density, change the header to: density [kg/m3]",
    "density": "The density at 20 °C, if it is known.",
    "material": "Without a density, the usual density of this material is assumed.",
    "serial number": "The certificate identifies the weight by it.",
    "certificate": "The number of a reference's own certificate, for the traceability.",
    "calibrated": "The date of that certificate.",
    "plus": f"The load whose indication counts as positive. {_LOAD}",
    "minus": f"The load whose indication is subtracted. {_LOAD}",
    "difference": "The indication of plus minus that of minus. Do not correct it for buoyancy.",
    "sequence": "A name that all readings of one comparison share, such as the tested weight's.",
    "readings.time": "The date and time of the reading, such as 2026-05-04 10:15:30.",
    "load": f"What is on the pan. {_LOAD}",
    "indication": "What the balance shows. You may paste it as printed, such as: + 100.00013 g",
    "balance": "A name from the sheet 'balances'. Leave it empty if you list only one.",
    "excluded": "To leave this row out, write the reason here. The report shows it.",
    "air density": "The density of the air during this row.",
    "temperature": f"The temperature of the air. {_LOGGED}",
    "pressure": f"The air pressure at the balance, not reduced to sea level. {_LOGGED}",
    "humidity": f"The relative humidity. {_LOGGED}",
    "climate.time": "The date and time of the record, on the same clock as the readings. You may "
    "paste your logger's table over this sheet, with its own headers.",
    "climate.temperature": "The temperature of the air.",
    "climate.pressure": "The air pressure at the balance, not reduced to sea level.",
    "climate.humidity": "The relative humidity.",
    "balances.name": "Any text. A job's only balance serves every row.",
    "resolution": "The smallest step of the indication, d.",
    "indicates": "Most electronic balances indicate conventional mass.",
    "accepted reading deviation": "The long-run standard deviation of one reading, if you know "
    "it. The scatter of the day is tested against it.",
    "capabilities.U": "The least expanded uncertainty (k = 2) that you may certify for this mass.",
    "comment": "This column is for your own use, and is not read.",
}
_LAST_ROW = 10_000


def note_on(table: str, title: str) -> str | None:
    """What belongs in the column with this header."""
    header = title.partition(" [")[0]
    if header.startswith("u "):
        return _STANDARD.format(header.removeprefix("u "))
    return _NOTES.get(f"{table}.{header}") or _NOTES.get(header)


def _listed(choices: Iterable[object]) -> str:
    return f'"{",".join(map(str, choices))}"'


def _source(table: str, title: str, headers: Mapping[str, Sequence[object]]) -> tuple[str, bool]:
    """The formula of a column's list, or "" if it has none, and whether only its entries serve."""
    heading = match_header(title, columns_of(job_tables()[table]))
    if heading is None:
        return "", False
    column = heading.column
    if column.choices:
        return _listed(column.choices), True
    named = "weights" if column.kind is tuple else "balances" if column.field == "balance" else ""
    if named in headers and headers[named][0] == "name":
        return f"{named}!$A$2:$A${_LAST_ROW}", False
    return "", False


def drop_downs(table: str, sheets: Mapping[str, Sequence[Sequence[object]]]) -> list[Any]:
    """The lists of one sheet, as openpyxl's data validations."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    found = []
    if table == "settings":
        for number, (key, *_) in enumerate(sheets[table][1:], 2):
            column = declared_settings()[str(key)]
            if choices := ("true", "false") if column.kind is bool else column.choices:
                found.append((f"B{number}", _listed(choices), True))
    elif table in job_tables():
        headers = {name: rows[0] for name, rows in sheets.items()}
        for position, title in enumerate(headers[table], 1):
            letter = get_column_letter(position)
            found.append((f"{letter}2:{letter}{_LAST_ROW}", *_source(table, str(title), headers)))
    return [
        DataValidation(
            type="list", formula1=formula, sqref=cells, allow_blank=True, showErrorMessage=closed
        )
        for cells, formula, closed in found
        if formula
    ]
