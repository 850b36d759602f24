"""Writing to the terminal, which may really be a closed pipe or a file on a full disk."""

import errno
import io
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from masscal.errors import MasscalError

# A run that ends sooner shows no bar and does not pay for importing one.
_DELAY_S = 0.5


def prepare_output() -> None:
    """Let the output take any name, even one with a character that its encoding lacks."""
    # Windows would write a file or a pipe in an old code page, which lacks signs such as − and χ.
    as_utf8 = sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8" if as_utf8 else None, errors="backslashreplace")


def _is_closed_pipe(error: OSError) -> bool:
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
    return on_windows or isinstance(error, BrokenPipeError)


def release_output() -> None:
    """Drop what could not be written. Python would try again as it exits, and change the status."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def show(text: str) -> None:
    """Print a result. It is no error if the reader has seen enough, as in `masscal … | head`."""
    try:
        click.echo(text)
    except OSError as error:
        release_output()
        if not _is_closed_pipe(error):
            raise MasscalError(
                f"the standard output cannot be written ({error.strerror}), so it is incomplete. "
                "Make room on the disk, or send the output to another place."
            ) from None


def note(text: str) -> None:
    """Print a remark on standard error. A run goes on even if that fails."""
    with suppress(OSError):
        click.echo(text, err=True)
    release_output()


@contextmanager
def progress_bar(description: str, unit: str) -> Iterator[Callable[[int, int], None] | None]:
    """A `progress(done, total)` that draws on standard error, or None if that is no terminal."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    start = time.monotonic()
    bar: Any = None

    def progress(done: int, total: int) -> None:
        nonlocal bar
        if bar is None:
            if time.monotonic() - start < _DELAY_S:
                return
            from tqdm import tqdm

            bar = tqdm(
                desc=description, unit=f" {unit}", unit_scale=True, leave=False, initial=done
            )
        bar.total = total or None
        bar.update(done - bar.n)

    try:
        yield progress
    finally:
        if bar is not None:
            bar.close()
