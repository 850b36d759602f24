from typing import NamedTuple

import pypdf
import pytest
from documents import visible_text

import masscal
from masscal import certificate


class Written(NamedTuple):
    path: object
    remarks: str
    # Each with plain single blanks. A page in HTML is one entry.
    pages: list[str]

    @property
    def text(self):
        return " ".join(self.pages)


@pytest.fixture
def issue(tmp_path):
    """Calibrate a job, write its certificate and read it."""

    def write(job, suffix=".html", *, found=None, **options):
        result = job if isinstance(job, masscal.Calibration) else masscal.calibrate(job)
        path = tmp_path / f"certificate{suffix}"
        remarks = certificate.write(
            result, path, as_found=found and masscal.calibrate(found), **options
        )
        if suffix == ".pdf":
            pages = [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]
        else:
            pages = [visible_text(path.read_text(encoding="utf-8"))]
        return Written(path, "\n".join(remarks), pages)

    return write
