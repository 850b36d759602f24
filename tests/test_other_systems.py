"""The branches for Windows, which run here against imitations of its behaviour."""

import errno
import io
import os
import sys
from pathlib import Path

import click
import pytest

from masscal import InputError, MasscalError
from masscal.cli import terminal
from masscal.io import atomic, write_file


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)


@pytest.mark.parametrize("refusals", [2, 1000])
def test_a_file_that_another_program_holds_open(windows, monkeypatch, tmp_path, refusals):
    path, tries = tmp_path / "result.xlsx", []
    path.write_text("old")

    def replace(draft, target):
        tries.append(draft)
        if len(tries) <= refusals:
            raise PermissionError(errno.EACCES, "Access is denied")
        os.replace(draft, target)  # noqa: PTH105

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(atomic.time, "sleep", lambda _: None)
    if refusals > 2:
        with pytest.raises(InputError, match=r"result\.xlsx: .* close it in the other program"):
            write_file(path, "new")
    else:
        write_file(path, "new")
    assert path.read_text() == ("old" if refusals > 2 else "new")
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("system", "written"), [("win32", "µ − χ".encode()), ("linux", b"\xb5 \\u2212 \\u03c7")]
)
def test_output_that_goes_to_a_file(windows, monkeypatch, system, written):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "platform", system)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", None)
    terminal.prepare_output()
    terminal.show("µ − χ")
    assert stream.buffer.getvalue().strip() == written


def test_a_closed_pipe_is_no_error(windows, monkeypatch):
    def echo(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(click, "echo", echo)
    terminal.show("text")
    monkeypatch.setattr(sys, "platform", "linux")
    with pytest.raises(MasscalError, match="cannot be written"):
        terminal.show("text")


def test_a_program_without_a_console_has_no_progress_bar(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    with terminal.progress_bar("Trials", "trials") as progress:
        assert progress is None
