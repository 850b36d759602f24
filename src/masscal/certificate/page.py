"""A certificate as one HTML page that needs no other file."""

import base64
import re
from collections.abc import Mapping
from dataclasses import asdict

from jinja2 import StrictUndefined, TemplateError
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from masscal.certificate.document import Document
from masscal.certificate.materials import Picture, Template
from masscal.errors import InputError

# A fixed element is printed on every page.
_MARK = Markup(
    '<div style="position: fixed; inset: 0; display: grid; place-items: center; overflow: hidden; '
    'pointer-events: none"><div style="transform: rotate(-50deg); font: bold 64pt serif; '
    'color: rgb(190 0 0 / 18%)">{}</div></div>\n'
)


def _css(text: str) -> str:
    """The text for a string in a style sheet, with no character that could end the string."""
    # A blank after an escape would count as its end, so blanks are escaped too.
    return "".join(sign if sign.isalnum() else f"\\{ord(sign):06x}" for sign in text)


def _symbols(text: str) -> Markup:
    parts = re.split(r"\b([UkPw])\b", text)
    italic = Markup("<i>{}</i>").format
    return Markup().join(italic(part) if at % 2 else part for at, part in enumerate(parts))


def page_bytes(document: Document, template: Template, pictures: Mapping[str, Picture]) -> bytes:
    content = asdict(document) | {
        field: f"data:{picture.media_type};base64,{base64.b64encode(picture.data).decode()}"
        for field, picture in pictures.items()
    }
    environment = SandboxedEnvironment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(css=_css, symbols=_symbols)
    try:
        page = environment.from_string(template.text).render(certificate=content)
    except (TemplateError, TypeError, ValueError, ArithmeticError) as error:
        line = f", line {number}" if (number := getattr(error, "lineno", None)) else ""
        raise InputError(f"{template.path}{line}: this template cannot be used: {error}") from None
    if document.mark:
        # The mark is added here, so that a laboratory's own template cannot forget it.
        end = at if (at := page.rfind("</body>")) >= 0 else len(page)
        page = page[:end] + str(_MARK.format(document.mark)) + page[end:]
    return f"{page}\n".encode()
