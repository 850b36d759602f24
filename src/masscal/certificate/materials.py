"""The laboratory's own files that go into a certificate: pictures and templates."""

import re
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from masscal.errors import InputError
from masscal.io import limits
from masscal.io.text import decode, read_file
from masscal.job import Job
from masscal.job.paths import beside
from masscal.job.places import place

TEMPLATES = resources.files(__package__) / "templates"
# The settings of the section `certificate` that name such a file.
FILE_SETTINGS = ("logo", "accreditation_mark", "catalogue", "pdf_template", "html_template")
_LARGEST_PICTURE = 16 * 2**20
# The first bytes tell the kind of a picture. Its suffix may be wrong.
_PICTURES = (
    (rb"\x89PNG\r\n", "png", "image/png"),
    (rb"\xff\xd8\xff", "jpg", "image/jpeg"),
    (rb"(?s)(\xef\xbb\xbf)?\s*(<[?!].*?)?<svg[\s>]", "svg", "image/svg+xml"),
)


class Picture(NamedTuple):
    path: Path
    data: bytes
    suffix: str
    media_type: str


class Template(NamedTuple):
    # None for masscal's own.
    path: Path | None
    text: str


def named_file(job: Job, setting: str) -> Path | None:
    if not (name := getattr(job.settings.certificate, setting)):
        return None
    if not (path := beside(job, name)).is_file():
        raise InputError(
            f"{place(job, 'settings')}: certificate.{setting} names '{path}', but there is no such "
            "file. A relative path starts at the folder that holds the job."
        )
    return path


def _picture(path: Path) -> Picture:
    data = read_file(path, _LARGEST_PICTURE).data
    for start, suffix, media_type in _PICTURES:
        if re.match(start, data):
            return Picture(path, data, suffix, media_type)
    raise InputError(f"{path}: this is not a PNG, JPEG or SVG picture. Save it as one of these.")


def pictures(job: Job) -> dict[str, Picture]:
    """The pictures that the job names, by their field in the document."""
    paths = {setting: named_file(job, setting) for setting in ("logo", "accreditation_mark")}
    return {setting: _picture(path) for setting, path in paths.items() if path}


def template(job: Job, setting: str, built_in: str, remarks: list[str]) -> Template:
    if path := named_file(job, setting):
        return Template(path, decode(read_file(path, limits.SETTINGS_BYTES), remarks))
    return Template(None, (TEMPLATES / built_in).read_text(encoding="utf-8"))
