"""The elements that a certificate is built from."""

from typing import Any

from lxml import etree

from masscal.dcc.vocabulary import NAMESPACES, Unit, in_si
from masscal.io.sheets import writable

Element = etree._Element


def _element(prefix: str, tag: str, parts: tuple[Any, ...], attributes: dict[str, str]) -> Element:
    element = etree.Element(f"{{{NAMESPACES[prefix]}}}{tag}", attributes, nsmap=NAMESPACES)
    for part in parts:
        if isinstance(part, str):
            element.text = writable("the certificate", part.strip())
        elif part is not None:
            element.append(part)
    return element


def dcc(tag: str, *parts: Element | str | None, **attributes: str) -> Element:
    """An element with this text or these children; None is left out."""
    return _element("dcc", tag, parts, attributes)


def si(tag: str, *parts: Element | str | None) -> Element:
    return _element("si", tag, parts, {})


def optional(tag: str, *parts: Element | str | None) -> Element | None:
    """An element, unless it would be empty, which the schema allows of none."""
    element = dcc(tag, *parts)
    return element if len(element) or element.text else None


def words(tag: str, *paragraphs: str) -> Element:
    """masscal's own English. PTB's rules allow one content for each language."""
    return dcc(tag, dcc("content", "\n".join(paragraphs), lang="en"))


def given(tag: str, text: str) -> Element:
    """The user's text, whose language is not known."""
    return dcc(tag, dcc("content", text))


def real(
    value: float, unit: Unit, uncertainty: Element | None = None, offset: float = 0
) -> Element:
    return si(
        "real",
        si("value", in_si(value, unit, offset=offset)),
        si("unit", unit.dsi),
        None if uncertainty is None else si("measurementUncertaintyUnivariate", uncertainty),
    )


def quantity(ref_type: str, name: str, *parts: Element | None, **attributes: str) -> Element:
    return dcc("quantity", words("name", name), *parts, refType=ref_type, **attributes)
