"""Plain sheets as an .xlsx file (ECMA-376, SpreadsheetML).

The libraries that write workbooks round a double to 16 digits, which loses its last bits. They are
also slow for a covariance matrix of some hundred weights.
"""

import io
import math
import zipfile
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np

from masscal.errors import InputError
from masscal.io.sheets import writable
from masscal.view.sections import Sheet

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATION = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats"
_PART_TYPE = f"{_TYPE}-officedocument.spreadsheetml"
_FORMAT = '<xf numFmtId="{}" fontId="{}" fillId="0" borderId="0"/>'.format
# Style 1 is for text (number format 49), and style 2 for the bold text of a header.
_STYLES = f"""<styleSheet {_MAIN}><fonts><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills><fill><patternFill patternType="none"/></fill></fills><borders><border/></borders>
<cellStyleXfs>{_FORMAT(0, 0)}</cellStyleXfs>
<cellXfs>{_FORMAT(0, 0)}{_FORMAT(49, 0)}{_FORMAT(49, 1)}</cellXfs>
<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>"""


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _cell(place: str, value: Any, style: int) -> str:
    """Text is never taken for a formula. None and NaN leave the cell empty."""
    if isinstance(value, float) and math.isfinite(value):
        return f'<c r="{place}"><v>{float(value)!r}</v></c>'
    if isinstance(value, np.generic):
        return _cell(place, value.item(), style)
    if isinstance(value, int):
        return f'<c r="{place}" t="{"b" if isinstance(value, bool) else "n"}"><v>{value:d}</v></c>'
    if value is None or value == "" or value != value:
        return ""
    text = f'<t xml:space="preserve">{escape(writable("the result", str(value)))}</t>'
    return f'<c r="{place}" s="{style}" t="inlineStr"><is>{text}</is></c>'


def _worksheet(rows: Sheet) -> str:
    letters = [_letters(column) for column in range(len(rows[0]))]
    parts = [
        f'<worksheet {_MAIN}><dimension ref="A1:{letters[-1]}{len(rows)}"/><sheetViews>'
        '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" '
        'state="frozen"/></sheetView></sheetViews><cols>'
    ]
    for number, cells in enumerate(zip(*rows[:50], strict=True), 1):
        width = min(60, max(12, *(len(str(cell)) + 3 for cell in cells)))
        parts.append(f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>')
    parts.append("</cols><sheetData>")
    for number, row in enumerate(rows, 1):
        line, style, pairs = str(number), 2 if number == 1 else 1, zip(letters, row, strict=True)
        written = [_cell(letter + line, value, style) for letter, value in pairs]
        parts.append(f'<row r="{line}">{"".join(written)}</row>')
    return "".join([*parts, "</sheetData></worksheet>"])


def _relations(kinds: Mapping[str, str]) -> str:
    listed = "".join(
        f'<Relationship Id="r{number}" Type="{_RELATION}/{kind}" Target="{path}"/>'
        for number, (path, kind) in enumerate(kinds.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def xlsx_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    parts, kinds, names = {"xl/styles.xml": _STYLES}, {}, ""
    for number, (name, rows) in enumerate(sheets.items(), 1):
        if len(rows) > 2**20 or len(rows[0]) > 2**14:
            raise InputError(f"the table '{name}' is too large for a workbook. Write it as .json.")
        parts[f"xl/worksheets/sheet{number}.xml"] = _worksheet(rows)
        kinds[f"worksheets/sheet{number}.xml"] = "worksheet"
        names += f'<sheet name="{escape(name)}" sheetId="{number}" r:id="r{number}"/>'
    kinds["styles.xml"] = "styles"
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_PART_TYPE}.{kind}+xml"/>'
        for path, kind in (kinds | {"workbook.xml": "sheet.main"}).items()
    )
    parts |= {
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATION}"><bookViews><workbookView/>'
        f"</bookViews><sheets>{names}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relations(kinds),
        "_rels/.rels": _relations({"xl/workbook.xml": "officeDocument"}),
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default '
        f'Extension="rels" ContentType="{_TYPE}-package.relationships+xml"/>{types}</Types>',
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        # Programs that guess the type of a file expect the content types first.
        for path, xml in reversed(parts.items()):
            archive.writestr(path, f'<?xml version="1.0" encoding="UTF-8"?>\n{xml}')
    return stream.getvalue()
