"""A Digital Calibration Certificate of weights, from schema 3.0.0 on."""

import datetime as dt
import math
import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from lxml import etree

from masscal.dcc.certificate import Certificate, Item, Stated
from masscal.dcc.elements import Element
from masscal.dcc.quantities import (
    fault,
    find_all,
    matrices,
    read_matrix,
    read_real,
    text_of,
)
from masscal.dcc.vocabulary import EXACT, MG, NAMESPACES, ONE, PROPERTIES, Property
from masscal.errors import InputError
from masscal.io import xml
from masscal.io.spelling import clean_name
from masscal.io.text import read_file
from masscal.job.characters import LENIENT_RELEASE, cleaned, refuse_control_characters

# Both editions of DKD-E 7-2: the first has no prefixes, and other words.
_VALUE = ("measuredValue", "measurementValue")
_DEVIATION = ("measurementError", "measurementDeviation")
_MASSES = {"mass": "correction_mg", "conventionalMass": "conventional_correction_mg"}
_UNITS = dict.fromkeys(_MASSES.values(), MG) | {p.field: p.unit for p in PROPERTIES.values()}
# Two statements of one uncertainty may differ by this much through rounding.
_ROUNDING = 0.1
_SERIAL = re.compile(r"(?i)\bseri(?:al|en)|\bde s[ée]rie\b")
_SETS = ("items", "subItems", "item")
_OF_A_MATERIAL = ("density", "expansion")
# The measurement results, by the ids of the items that they concern.
_Reports = dict[tuple[str | None, ...], list[Element]]


def _parse(data: bytes) -> Element:
    root = xml.parse(data)
    if root.tag != f"{{{NAMESPACES['dcc']}}}digitalCalibrationCertificate":
        raise InputError("this is XML, but not a Digital Calibration Certificate.")
    if not (version := root.get("schemaVersion", "")).startswith("3."):
        raise InputError(f"its schema version is {version!r}, but masscal reads only versions 3.x.")
    software = "dcc:administrativeData/dcc:dccSoftware/dcc:software/dcc:"
    writer = [root.findtext(software + part, "", NAMESPACES) for part in ("name/*", "release")]
    is_lenient = writer == ["masscal", LENIENT_RELEASE]
    for element in root.iter():
        if is_lenient and element.text:
            element.text = cleaned(element.text)
        for text in (element.text or "", *map(str, element.attrib.values())):
            # XML allows a carriage return between the lines of a text.
            refuse_control_characters(f"line {element.sourceline}", text.replace("\r", "\n"))
    return root


def _tagged(elements: Iterable[Element], *terms: str) -> list[Element]:
    """Those with one of these refTypes, whatever its prefix."""
    return [
        element
        for element in elements
        if any(word.rpartition("_")[2] in terms for word in element.get("refType", "").split())
    ]


def _only(elements: list[Element], what: str) -> Element | None:
    if len(elements) > 1:
        lines = " and ".join(str(element.sourceline) for element in elements[:2])
        raise InputError(
            f"lines {lines} both state {what}, and masscal cannot tell which one to use. Enter the "
            "right value in the job instead."
        )
    return elements[0] if elements else None


def _mass(result: Element, what: str, warnings: list[str]) -> tuple[Decimal, Stated]:
    """The nominal mass and the correction."""
    quantities = find_all(result, "dcc:data//dcc:quantity")
    nested = set(find_all(result, "dcc:data//dcc:quantity//dcc:quantity"))
    nominal, value, deviation, dof = (
        _only(_tagged((q for q in quantities if q not in nested), *terms), what)
        for terms in (("nominalValue",), _VALUE, _DEVIATION, ("degreesOfFreedom",))
    )
    if nominal is None or (value is None and deviation is None):
        raise fault(result, f"{what} needs a nominal value and a measured value or deviation")
    nominal_mg = read_real(nominal, MG).value
    forms = [read_real(deviation, MG)] if deviation is not None else []
    if value is not None:
        whole = read_real(value, MG)
        forms.append(whole._replace(value=EXACT.subtract(whole.value, nominal_mg)))
    stated = [float(form.u) for form in forms if form.u is not None]
    if not stated:
        raise fault(result, f"{what} has no uncertainty")
    # A value such as "2" shows no last digit; nothing is rounded more coarsely than its U.
    allowed = min(float(max(form.step for form in forms)), 2 * max(stated))
    if abs(float(forms[0].value - forms[-1].value)) > allowed:
        raise fault(result, f"{what} does not equal its nominal value plus its deviation")
    if min(stated) < (1 - _ROUNDING) * max(stated):
        warnings.append(
            f"it gives {what} two standard uncertainties, {min(stated):g} mg and "
            f"{max(stated):g} mg. The larger is used."
        )
    return nominal_mg, Stated(
        value=float(min(forms, key=lambda form: form.step).value),
        u=max(stated),
        dof=math.inf if dof is None else float(read_real(dof, ONE).value),
        _key=next(q for q in (value, deviation) if q is not None).get("id", ""),
    )


def _property(item: Element, reports: list[Element], known: Property) -> Stated | None:
    """One property of a weight. A measured value is preferred to one that was assumed."""
    term = known.ref_type.rpartition("_")[2]
    for path in ("dcc:results/dcc:result", "dcc:influenceConditions/dcc:influenceCondition"):
        holders = _tagged((part for report in reports for part in find_all(report, path)), term)
        found = [q for holder in holders for q in find_all(holder, "dcc:data/dcc:quantity")]
        if found := _tagged(found, *_VALUE, "referencedValue") or found:
            break
    else:
        found = _tagged(find_all(item, "dcc:itemQuantities/dcc:itemQuantity"), term)
    if (quantity := _only(found, f"a weight's {term}")) is None:
        return None
    value, u, _ = read_real(quantity, known.unit)
    key = quantity.get("id") or quantity.getroottree().getpath(quantity)
    return Stated(value=float(value), u=u if u is None else float(u), _key=key)


def _serial_numbers(holder: Element) -> list[str]:
    """Those of an item or of a list of items, known by their refType or else by their name."""
    marks = find_all(holder, "dcc:identifications/dcc:identification")
    serials = _tagged(marks, "serialNo", "serialNumber") or [
        mark
        for mark in marks
        if any(_SERIAL.search(name.text or "") for name in find_all(mark, "dcc:name/dcc:content"))
    ]
    return [value for mark in serials if (value := text_of(mark, "dcc:value"))]


def _scopes(element: Element, reports: _Reports) -> list[tuple[Element, list[Element]]]:
    """A weight and each set that it belongs to, nearest first, with the results that concern it."""
    holders = [one for one in element.iterancestors() if etree.QName(one).localname in _SETS]
    own = element.get("id")
    with_others = [
        one for ids, some in reports.items() if len(ids) > 1 and own in ids for one in some
    ]
    scopes = [(element, reports.get((own,), [])), (element, with_others)]
    scopes += [(one, reports.get((one.get("id"),), []) if one.get("id") else []) for one in holders]
    # A result that names no item concerns all of them.
    return [*scopes, (holders[-1], reports.get((), []))]


def _item(element: Element, by_ids: _Reports, warnings: list[str]) -> Item | None:
    """None for something without a mass, such as the box of a set."""
    names = [clean_name(part.text or "") for part in find_all(element, "dcc:name/dcc:content")]
    name = next(filter(None, names), element.get("id", ""))
    scopes = _scopes(element, by_ids)
    reports = scopes[0][1]
    results = [part for report in reports for part in find_all(report, "dcc:results/dcc:result")]
    nominals, found = set(), {}
    for term, field in _MASSES.items():
        what = f"the {term.replace('Mass', ' mass')} of '{name}'"
        if (result := _only(_tagged(results, term), what)) is not None:
            nominal, found[field] = _mass(result, what, warnings)
            nominals.add(nominal)
    if not found:
        return None
    if len(nominals) > 1:
        raise fault(element, f"'{name}' has two nominal values")
    for quantity, known in PROPERTIES.items():
        # A set can have one material, but not one volume or height.
        near = scopes if quantity in _OF_A_MATERIAL else scopes[:1]
        if stated := next(filter(None, (_property(*scope, known) for scope in near)), None):
            found[known.field] = stated
    others = {key: found.pop(key) for key in list(found) if key not in Item.__dataclass_fields__}
    marks = find_all(element, "dcc:identifications/dcc:identification")
    serials = [serial for holder, _ in scopes for serial in _serial_numbers(holder)]
    labels = [text_of(m, "dcc:value") for m in marks if not _tagged([m], "material", "certificate")]
    return Item(
        name=name,
        identifiers=tuple(dict.fromkeys(filter(None, (*names, *labels, *serials)))),
        serial_number=serials[0] if serials else None,
        nominal_mg=float(nominals.pop()),
        _others=others,
        **found,
    )


def _items(root: Element, warnings: list[str]) -> list[Item]:
    elements = find_all(root, "dcc:administrativeData/dcc:items//dcc:item")
    by_ids: _Reports = {}
    for report in find_all(root, "dcc:measurementResults/dcc:measurementResult"):
        if _tagged([report], "asFound"):
            continue
        # With a single item, a result need not say what it is of.
        only = (elements[0].get("id"),) if len(elements) == 1 else ()
        by_ids.setdefault(tuple(report.get("refId", "").split()) or only, []).append(report)
    ids = [element.get("id") for element in root.iter() if element.get("id")]
    if len(set(ids)) < len(ids):
        raise InputError("two of its elements have the same id.")
    found = (_item(element, by_ids, warnings) for element in elements)
    if items := [item for item in found if item]:
        return items
    raise InputError(
        "it states no mass of an item. masscal looks for results with the refType 'mass' or "
        "'conventionalMass', as DKD-E 7-2 has them."
    )


def _covariances(
    root: Element, items: list[Item], warnings: list[str]
) -> dict[tuple[str, str], float]:
    units = {
        stated._key: unit
        for item in items
        for field, unit in _UNITS.items()
        if (stated := getattr(item, field)) and stated._key
    }
    found: dict[tuple[str, str], float] = {}
    for values, labels, columns in matrices(root):
        if not units.keys() & labels:
            warnings.append(
                f"the covariance matrix at line {values.sourceline} is not used, because its "
                "labels are not the ids of the weights' quantities."
            )
            continue
        for first, second, value in read_matrix(values, labels, columns, units):
            for pair in ((first, second), (second, first)):
                if not math.isclose(found.setdefault(pair, value), value, rel_tol=1e-9):
                    raise fault(values, f"'{first}' and '{second}' have two different covariances")
    # What a set states once is one quantity, so its error is common to the set's weights.
    stated = [one for item in items for field in _UNITS if (one := getattr(item, field))]
    uses = Counter(one._key for one in stated)
    for one in stated:
        if one._key and one.u and uses[one._key] > 1:
            found.setdefault((one._key, one._key), one.u**2)
    return found


def _with_variances(item: Item, covariances: dict[tuple[str, str], float]) -> Item:
    """Takes the u of a mass from its variance, because U/k may have lost the last bit."""
    for field in _UNITS:
        stated = getattr(item, field)
        if stated and (variance := covariances.get((stated._key, stated._key))) is not None:
            if variance < 0 or not math.isclose(
                math.sqrt(variance), stated.u or 0, rel_tol=_ROUNDING
            ):
                raise InputError(
                    f"the covariance matrix contradicts the uncertainty of '{item.name}' ({field})."
                )
            if field in _MASSES.values():
                item = replace(item, **{field: replace(stated, u=math.sqrt(variance))})
    return item


def _certificate(root: Element, source: tuple[str, str]) -> Certificate:
    said = find_all(root, "dcc:administrativeData/dcc:statements/dcc:statement")
    warnings = [
        f"it states a failed check: {text_of(statement, 'dcc:declaration/dcc:content')}"
        for statement in _tagged(said, "failedCheck")
    ]
    items = _items(root, warnings)
    covariances = _covariances(root, items, warnings)
    core = "dcc:administrativeData/dcc:coreData/dcc:"
    day = text_of(root, f"{core}endPerformanceDate")
    try:
        date = dt.date.fromisoformat(day[:10]) if day else None
    except ValueError:
        raise InputError(f"its endPerformanceDate, {day[:40]!r}, is not a date.") from None
    return Certificate(
        number=text_of(root, f"{core}uniqueIdentifier"),
        date=date,
        items=tuple(_with_variances(item, covariances) for item in items),
        warnings=tuple(f"{source[0]}: {text}" for text in warnings),
        source=source,
        _covariances=covariances,
        _corrects_buoyancy=not _tagged(said, "noBuoyancy"),
    )


def read(path: str | os.PathLike[str]) -> Certificate:
    """Read the weights of a certificate, with standard uncertainties and in masscal's units.

    Nothing outside the file is opened: no entity, schema or link. A signature is not verified.
    """
    file = read_file(Path(path), xml.LARGEST_FILE)
    try:
        return _certificate(_parse(file.data), file.source)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
