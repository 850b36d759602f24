"""A certificate as a PDF/A-3 file, which Typst sets.

The content reaches Typst as a JSON file and never as source text, so no text can become a command.
"""

import datetime as dt
import json
import re
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Literal, NamedTuple

from masscal.certificate.document import Document
from masscal.certificate.language import NEEDS_EXTRA
from masscal.certificate.materials import TEMPLATES, Picture, Template
from masscal.errors import InputError

# Typst would download a package such as "@preview/name:1.0.0".
_PACKAGE = re.compile(r'"@[\w-]+/')
_NO_GLYPH = "could not be displayed"


class Attachment(NamedTuple):
    name: str
    media_type: str
    # To the printed content, in the terms of PDF/A-3.
    relationship: Literal["alternative", "source"]
    description: str
    data: bytes


def _files(
    document: Document,
    template: Template,
    pictures: Mapping[str, Picture],
    attachments: Sequence[Attachment],
) -> dict[str, bytes]:
    """All that Typst can read."""
    names = {field: f"{field}.{picture.suffix}" for field, picture in pictures.items()}
    stored = {f"attachment-{at}": one for at, one in enumerate(attachments)}
    listed = [one._asdict() | {"data": None, "stored": name} for name, one in stored.items()]
    return {
        "main.typ": (TEMPLATES / "main.typ").read_bytes(),
        "template.typ": template.text.encode(),
        "certificate.json": json.dumps(asdict(document) | names).encode(),
        "attachments.json": json.dumps(listed).encode(),
        **{names[field]: picture.data for field, picture in pictures.items()},
        **{name: one.data for name, one in stored.items()},
    }


def _explained(
    message: str, diagnostic: str, template: Template, pictures: Mapping[str, Picture]
) -> str:
    if _NO_GLYPH in message:
        return (
            f"no font on this computer has a character of the certificate ({message}). Install a "
            "font that has it, or write the certificate as .html."
        )
    if pictures and re.search("image|SVG|PNG|JPEG", message):
        paths = " or ".join(str(picture.path) for picture in pictures.values())
        return f"{paths}: this picture cannot be used ({message}). Save it again as PNG."
    if template.path:
        line = f", line {at[1]}" if (at := re.search(r"template\.typ:(\d+)", diagnostic)) else ""
        return f"{template.path}{line}: this template cannot be used: {message}"
    return f"the certificate cannot be written as a PDF: {message}"


def pdf_bytes(
    document: Document,
    template: Template,
    pictures: Mapping[str, Picture],
    attachments: Sequence[Attachment],
    day: dt.date,
) -> bytes:
    """`day` is the file's date of creation, so that the same job gives the same bytes."""
    try:
        import typst
    except ImportError:
        raise InputError(NEEDS_EXTRA) from None

    if package := _PACKAGE.search(template.text):
        line = template.text.count("\n", 0, package.start()) + 1
        raise InputError(
            f"{template.path}, line {line}: a template cannot import a package, because masscal "
            "downloads nothing. Copy the functions that you need into the template."
        )
    with tempfile.TemporaryDirectory(prefix="masscal-") as folder:
        for name, data in _files(document, template, pictures, attachments).items():
            Path(folder, name).write_bytes(data)

        def typeset(*, system_fonts: bool) -> bytes:
            compiler = typst.Compiler(
                str(Path(folder, "main.typ")), root=folder, ignore_system_fonts=not system_fonts
            )
            noon = dt.datetime.combine(day, dt.time(12), dt.UTC)
            made = compiler.compile(format="pdf", pdf_standards="a-3b", timestamp=noon)
            assert isinstance(made, bytes)
            return made

        try:
            # Typst's own fonts are the same on every computer. Others are used only if needed.
            try:
                return typeset(system_fonts=template.path is not None)
            except typst.TypstError as error:
                if _NO_GLYPH not in error.message:
                    raise
                return typeset(system_fonts=True)
        except typst.TypstError as error:
            cause = _explained(error.message, error.diagnostic, template, pictures)
            raise InputError(cause) from None
