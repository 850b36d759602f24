"""From a calibration to the file of its certificate."""

import datetime as dt
import json
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from masscal.calibration import Calibration
from masscal.calibration.as_found import AsFound, as_found_result, disagreements
from masscal.certificate import materials
from masscal.certificate.completeness import missing_contents
from masscal.certificate.content import document, is_draft
from masscal.certificate.language import CATALOGUES, Language
from masscal.certificate.page import page_bytes
from masscal.certificate.pdf import Attachment, pdf_bytes
from masscal.dcc.administration import (
    LEAST_COVERAGE,
    WHERE_TO_ADD,
    check_particulars,
    missing_settings,
)
from masscal.dcc.writing import certificate_xml
from masscal.errors import InputError
from masscal.io.atomic import PathLike, write_file, write_folder
from masscal.job import Job
from masscal.job.paths import file_name, without_folders
from masscal.job.places import placed
from masscal.report.files import check_target

# The keys of a result's file whose texts can name a file.
_MESSAGES = {"origin", "path", "message", "warnings"}
_DRAFT = (
    "The certificate is marked as a DRAFT, because a check failed{}. Find the cause. If you accept "
    "the result, give your reason in the setting certificate.accepted."
)


class Rendered(NamedTuple):
    content: bytes
    # What the laboratory must know before it sends the file.
    remarks: tuple[str, ...]


def _shortened(data: Any, shorten: Callable[[str], str], key: str = "") -> Any:
    if isinstance(data, dict):
        return {name: _shortened(value, shorten, name) for name, value in data.items()}
    if isinstance(data, list):
        return [_shortened(value, shorten, key) for value in data]
    return shorten(data) if isinstance(data, str) and key in _MESSAGES else data


def _result_file(result: Calibration) -> bytes:
    """The file that `--output F.json` writes, but without the laboratory's folders."""
    data = _shortened(result.to_json(), without_folders(result.job))
    stated = data["job"]["settings"].get("certificate", {})
    for setting in stated.keys() & {"as_found", *materials.FILE_SETTINGS}:
        stated[setting] = file_name(stated[setting])
    return (json.dumps(data, indent=1, allow_nan=False) + "\n").encode()


def _attachments(
    words: Language, result: Calibration, found: Calibration | None
) -> Iterator[Attachment]:
    settings = result.job.settings
    attach = settings.certificate.attach
    has_dcc = settings.coverage >= LEAST_COVERAGE and not missing_settings(result.job)
    if attach != "nothing" and has_dcc:
        xml = certificate_xml(result, found)
        yield Attachment("dcc.xml", "application/xml", "alternative", words("dcc_file"), xml)
    if attach == "dcc-and-result":
        for name, one in (("result.json", result), ("result-as-found.json", found)):
            if one:
                data = _result_file(one)
                yield Attachment(name, "application/json", "source", words("result_file"), data)


def _slips(result: Calibration | None, which: str) -> Iterator[str]:
    """A slip makes no draft, and its warning is in a text that the user may not be reading."""
    if result and (slips := result._solution.slips(result.method)):
        lines = (f"- {placed(result.job, *slip)}" for slip in slips)
        heading = f"The data{which} may hold a slip. Check this before you send the certificate:"
        yield "\n".join([heading, *lines])


def named_files(job: Job) -> list[Path]:
    """The pictures, catalogue and templates that the job names."""
    named = (materials.named_file(job, setting) for setting in materials.FILE_SETTINGS)
    return [path for path in named if path]


def render(
    result: Calibration, found: Calibration | None, suffix: str, language: str | None = None
) -> Rendered:
    job, stated = result.job, result.job.settings.certificate
    check_particulars(job)
    words = Language(language or stated.language, materials.named_file(job, "catalogue"))
    pictures, remarks = materials.pictures(job), words.remarks
    if suffix.lower() == ".pdf":
        attachments = list(_attachments(words, result, found))
        names = words.listed(one.name for one in attachments)
        made = document(words, result, found, words("attached", files=names) if names else "")
        template = materials.template(job, "pdf_template", "certificate.typ", remarks)
        day = stated.issued or job.settings.date or dt.date.today()
        content = pdf_bytes(made, template, pictures, attachments, day)
    else:
        made = document(words, result, found, "")
        template = materials.template(job, "html_template", "certificate.html", remarks)
        content = page_bytes(made, template, pictures)
    if words.untranslated:
        keys = ", ".join(sorted(words.untranslated))
        remarks.append(f"These texts are in English, because the catalogue lacks them: {keys}.")
    if missing := missing_settings(job):
        remarks.append(
            "The certificate is marked as INCOMPLETE and carries no DCC, because the job lacks the "
            f"settings {', '.join(missing)}. {WHERE_TO_ADD}"
        )
    if job.settings.coverage < LEAST_COVERAGE:
        remarks.append(
            "The certificate carries no DCC, because a DCC cannot state a coverage factor below 1. "
            "Certificates usually state 95.45 %: remove the setting coverage."
        )
    if lacking := list(missing_contents(result, found)):
        lines = (f"- {text}" for text in lacking)
        heading = "The certificate lacks these contents, which ISO/IEC 17025, 7.8 asks for:"
        remarks.append("\n".join([heading, *lines]))
    if found:
        remarks += disagreements(result, found)
    remarks += (*_slips(found, " as found"), *_slips(result, ""))
    if found and not found.passed:
        remarks += (f"As found, a check failed: {message}" for message in found.failed_checks)
    if is_draft(result, found):
        remarks.append(_DRAFT.format(" as found" if result.passed else ""))
    return Rendered(content, tuple(remarks))


def write(
    result: Calibration, path: PathLike, *, as_found: AsFound = None, language: str | None = None
) -> tuple[str, ...]:
    """Write the certificate as a .pdf or an .html file, whole or not at all.

    `result` is the calibration of the weights as they are sent back. `as_found` is their
    calibration as they arrived: a result, or the path of a job or of a result file. `as_found` and
    `language` replace the job's settings of those names.

    Returns remarks that you should read before you send the file: the required contents that the
    job lacks, possible slips in the data, and whether the certificate is a draft. Needs the extra
    `masscal[certificate]`.
    """
    path = Path(path)
    if not isinstance(result, Calibration):
        raise InputError(f"a certificate needs a Calibration, not a {type(result).__name__}.")
    if path.suffix.lower() not in (".pdf", ".html", ".htm"):
        raise InputError(f"{path}: the name of a certificate must end in .pdf or .html.")
    found = as_found_result(result, as_found)
    inputs: list[PathLike] = [*dict(result.job.sources), *named_files(result.job)]
    inputs += [*dict(found.job.sources if found else ())]
    check_target(path, inputs)
    content, remarks = render(result, found, path.suffix, language)
    write_file(path, content, inputs=inputs)
    return remarks


def export_templates(folder: PathLike) -> tuple[Path, ...]:
    """Copy masscal's templates and catalogues into a new folder, as a start for your own."""
    templates = [materials.TEMPLATES / f"certificate.{kind}" for kind in ("typ", "html")]
    files = {file.name: file.read_bytes() for file in (*templates, *CATALOGUES.iterdir())}
    write_folder(folder, files)
    return tuple(Path(folder, name) for name in sorted(files))
