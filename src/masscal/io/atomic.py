"""Writing files whole or not at all, and never over an input."""

import contextlib
import os
import shutil
import sys
import time
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from masscal.errors import InputError

PathLike = str | os.PathLike[str]


def _write(path: Path, content: str | bytes) -> None:
    with path.open("xb") as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
        stream.flush()
        os.fsync(stream.fileno())


@contextlib.contextmanager
def _draft(path: Path) -> Iterator[Path]:
    """A free name beside `path`, so that renaming stays within one file system."""
    draft = Path(os.path.realpath(path)).parent / f".masscal-{uuid.uuid4().hex[:12]}.tmp"
    try:
        yield draft
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with contextlib.suppress(OSError):
            draft.unlink()


def _refuse_to_replace(path: Path, inputs: Iterable[PathLike], replace: bool) -> None:
    if path.exists():
        if any(Path(other).exists() and path.samefile(other) for other in inputs):
            raise InputError(f"{path}: this is an input and will not be overwritten.")
        if not replace:
            raise InputError(f"{path}: this exists already. Choose another name.")
        if not path.is_file():
            raise InputError(f"{path}: this is not a regular file and cannot be replaced.")


def _replace(draft: Path, path: Path) -> None:
    """Windows cannot replace an open file. A virus scanner holds one for a moment, so wait."""
    on_windows = sys.platform == "win32"
    for pause_s in (0.01, 0.05, 0.2, 0.5, 1.0, 0.0):
        try:
            draft.replace(os.path.realpath(path))
            return
        except PermissionError:
            if not on_windows:
                raise
        time.sleep(pause_s)
    raise InputError(
        f"{path}: cannot be replaced. If it is open, close it in the other program and try again."
    )


def check_writable(path: PathLike, *, inputs: Iterable[PathLike] = ()) -> None:
    """Raise now what `write_file` would, and leave nothing behind."""
    path = Path(path)
    with _draft(path) as draft:
        _refuse_to_replace(path, inputs, replace=True)
        if not draft.parent.is_dir():
            raise InputError(f"{path}: cannot be written, as there is no folder '{path.parent}'.")
        draft.touch()


def write_file(
    path: PathLike, content: str | bytes, *, inputs: Iterable[PathLike] = (), replace: bool = True
) -> None:
    """Write a file, text as UTF-8, so that a failure leaves whatever was there before.

    Raises InputError if `path` is, by any name or link, one of `inputs`; if it exists and
    `replace` is false; or if it cannot be written.
    """
    path = Path(path)
    with _draft(path) as draft:
        _refuse_to_replace(path, inputs, replace)
        _write(draft, content)
        if path.exists():
            # Some network drives have no modes.
            with contextlib.suppress(OSError):
                shutil.copymode(path, draft)
        _replace(draft, path)


def write_folder(path: PathLike, files: Mapping[str, str | bytes]) -> None:
    """Make a folder of files, all or none. It must be new or empty: a table left from another job
    would be read as part of this one."""
    path = Path(path)
    with _draft(path) as draft:
        if not path.exists():
            draft.parent.mkdir(parents=True, exist_ok=True)
            draft.mkdir()
            for name, content in files.items():
                _write(draft / name, content)
            draft.rename(os.path.realpath(path))
            return
        if not path.is_dir() or any(not entry.name.startswith(".") for entry in path.iterdir()):
            raise InputError(
                f"{path}: this exists and is not an empty folder. Choose another name."
            )
        # The folder itself stays, since it may be someone's working directory.
        with contextlib.ExitStack() as undo:
            for name, content in files.items():
                write_file(path / name, content, replace=False)
                undo.callback((path / name).unlink)
            undo.pop_all()
