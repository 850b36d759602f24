"""A report in a real browser, printed."""

import os
import shutil
import subprocess

import pytest
from documents import AWKWARD, awkward

import masscal
from masscal import report


def program(*names):
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
    return stop(f"needs {names[0]}")


def test_the_report_prints(tmp_path):
    browser = program("chromium", "chromium-browser", "google-chrome")
    to_text = program("pdftotext")
    result = masscal.calibrate(awkward())
    result = result.with_monte_carlo(masscal.monte_carlo(result, 20_000, seed=0))
    report.write(result, tmp_path / "report.html")
    flags = [
        "--headless",
        # The sandbox cannot start as root in a container, and the page is our own.
        "--no-sandbox",
        "--disable-gpu",
        "--disable-dev-shm-usage",
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--no-pdf-header-footer",
        f"--user-data-dir={tmp_path / 'profile'}",
        f"--print-to-pdf={tmp_path / 'report.pdf'}",
    ]
    page = (tmp_path / "report.html").as_uri()
    subprocess.run([browser, *flags, page], check=True, capture_output=True, timeout=300)
    printed = subprocess.check_output([to_text, "-layout", tmp_path / "report.pdf", "-"])
    pages = [" ".join(text.split()) for text in printed.decode().split("\f")[:-1]]

    assert 3 <= len(pages) <= 8
    for words in ("Chi-squared test FAILED", "=SUM(A1) 500 g −0.116 0.058", AWKWARD["200g"]):
        assert words in pages[0]
    for number, text in enumerate(pages, 1):
        assert '"}</style><i>1 · 2 checks FAILED' in text
        assert f"Page {number} of {len(pages)}" in text
    # These stand only in the pictures, so the browser has drawn them.
    assert "share of u² [%]" in " ".join(pages)
    # The widest table is not cut off at the margin. Beside a long path a digest wraps, and only
    # the order of drawing keeps its lines together.
    drawn = subprocess.check_output([to_text, "-raw", tmp_path / "report.pdf", "-"], text=True)
    assert all(digest in "".join(drawn.split()) for _, digest in result.job.sources)
