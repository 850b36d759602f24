"""Numbers, uncertainties and covariance matrices out of D-SI elements, in exact decimals."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from masscal.dcc.elements import Element
from masscal.dcc.vocabulary import EXACT, NAMESPACES, Unit, shift_to
from masscal.errors import InputError
from masscal.io.spelling import quoted

_NUMBER = re.compile(r"[-+]?([0-9]{1,60}(\.[0-9]{0,400})?|\.[0-9]{1,400})([Ee][-+]?[0-9]{1,3})?")


class Real(NamedTuple):
    value: Decimal
    # The standard uncertainty.
    u: Decimal | None
    # One unit of the value's last digit.
    step: Decimal


def fault(element: Element, cause: str) -> InputError:
    """The reader puts the file's name in front."""
    return InputError(f"line {element.sourceline}: {cause}.")


def find_all(element: Element, path: str) -> list[Element]:
    return element.findall(path, NAMESPACES)


def text_of(element: Element, path: str) -> str:
    return element.findtext(path, "", NAMESPACES).strip()


def number(element: Element, text: str, shift: int = 0) -> Decimal:
    if not _NUMBER.fullmatch(text) or abs(Decimal(text)) > 10**30:
        raise fault(element, f"{quoted(text)} is not a finite number below 1e30")
    return Decimal(text).scaleb(shift, EXACT)


def _standard_uncertainty(real: Element, shift: int) -> Decimal | None:
    for path in (".//si:valueStandardMU", ".//si:standardUnc"):
        if find_all(real, path):
            return number(real, text_of(real, path), shift)
    for path in (".//si:valueExpandedMU", "si:expandedUnc/si:uncertainty"):
        if find_all(real, path):
            factor = text_of(real, ".//si:coverageFactor")
            if not factor or number(real, factor) < 1:
                raise fault(real, "an expanded uncertainty needs a coverage factor of 1 or more")
            return EXACT.divide(number(real, text_of(real, path), shift), number(real, factor))
    return None


def read_real(quantity: Element, unit: Unit) -> Real:
    """The quantity's one value in `unit`. Of a hybrid's alternatives, the first that converts."""
    reals = find_all(quantity, "si:real") + find_all(quantity, "si:hybrid/si:real")
    if not reals:
        raise fault(quantity, "this quantity is not a single value (si:real)")
    for real in reals:
        if (shift := shift_to(unit, text_of(real, "si:unit"))) is not None:
            value = number(real, text_of(real, "si:value"), shift)
            u = _standard_uncertainty(real, shift)
            if u is not None and u < 0:
                raise fault(real, "the uncertainty is negative")
            return Real(value, u, Decimal(1).scaleb(int(value.as_tuple().exponent)))
    stated = text_of(reals[0], "si:unit")
    raise fault(reals[0], f"the unit '{stated[:80]}' cannot be converted to '{unit.dsi}'")


def _column(column: Element, size: int) -> list[tuple[str, str]]:
    """The value and the unit of each covariance."""
    cells: list[tuple[str, str]] = []
    for part in column:
        values = (text_of(part, "si:valueXMLList") or text_of(part, "si:value")).split()
        units = (text_of(part, "si:unitXMLList") or text_of(part, "si:unit")).split()
        if len(units) not in (1, len(values)):
            raise fault(
                part, "this list needs one unit for all its values, or one unit for each value"
            )
        cells += zip(values, units * len(values) if len(units) == 1 else units, strict=True)
    if len(cells) != size:
        raise fault(column, f"the column has {len(cells)} covariances for {size} quantities")
    return cells


def matrices(root: Element) -> Iterator[tuple[Element, list[str], list[Element]]]:
    """Each list of values with a covariance matrix, with its labels and its columns."""
    for values in find_all(root, ".//si:realListXMLList") + find_all(root, ".//si:realList"):
        if columns := find_all(values, ".//si:columnXMLList") + find_all(values, ".//si:column"):
            labels = text_of(values, "si:labelXMLList").split()
            labels = labels or [text_of(real, "si:label") for real in find_all(values, "si:real")]
            yield values, labels, columns


def read_matrix(
    values: Element, labels: list[str], columns: list[Element], units: Mapping[str, Unit]
) -> Iterator[tuple[str, str, float]]:
    """The covariances between the quantities whose ids are in `units`."""
    if len(columns) != len(labels) or len(set(labels)) < len(labels):
        raise fault(values, "the matrix needs one column for each label, and each label only once")
    for first, column in zip(labels, columns, strict=True):
        for second, (text, dsi) in zip(labels, _column(column, len(labels)), strict=True):
            if first in units and second in units:
                wanted = units[first].times(units[second])
                if (shift := shift_to(wanted, dsi)) is None:
                    raise fault(
                        column, f"the unit '{dsi[:80]}' cannot be converted to '{wanted.dsi}'"
                    )
                yield first, second, float(number(column, text, shift))
