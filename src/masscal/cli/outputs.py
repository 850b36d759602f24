"""The files that a command writes: their options, and checks that come before any long run."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from masscal.errors import InputError
from masscal.view import View


def file_option(flag: str, *suffixes: str, text: str, multiple: bool = False) -> Callable[..., Any]:
    def with_suffix(given: str) -> Path:
        if Path(given).suffix.lower() not in suffixes:
            raise click.BadParameter(f"'{given}' must end in {' or '.join(suffixes)}")
        return Path(given)

    metavar = "F" + "|".join(suffix for suffix in suffixes if suffix != ".htm")
    return click.option(flag, type=with_suffix, metavar=metavar, multiple=multiple, help=text)


report_option = file_option(
    "--report", ".html", ".htm", text="Write a report: one self-contained page that prints well."
)


class Outputs:
    """Files to write later. Making this raises if one of them could not be written now.

    An input that is None is passed over. One that does not exist yet, a checkpoint, is protected.
    """

    def __init__(self, paths: Iterable[Path | None], inputs: Iterable[str | Path | None]) -> None:
        self._paths = [path for path in paths if path is not None]
        self._inputs = [path for path in inputs if path is not None]
        if not self._paths:
            return
        from masscal.report.files import check_target

        # Windows and macOS take names that differ in case for one file.
        taken = {os.path.realpath(path).casefold() for path in self._inputs}
        for path in self._paths:
            check_target(path, self._inputs)
            if (name := os.path.realpath(path).casefold()) in taken:
                raise InputError(f"{path}: this run uses that file twice. Choose another name.")
            taken.add(name)

    def _contents(
        self, result: object, *, reports: bool, view: View | None = None
    ) -> dict[Path, bytes]:
        paths = [p for p in self._paths if (p.suffix.lower() in (".html", ".htm")) == reports]
        if not paths:
            return {}
        from masscal.report.files import render

        return {path: render(result, path.suffix, view) for path in paths}

    def rehearse(self, result: object) -> None:
        """Raise what the content would raise. A report takes any text, and is slow to draw."""
        self._contents(result, reports=False)

    @contextmanager
    def writing(self, result: object, view: View | None = None) -> Iterator[None]:
        """Draw and write after the body, which prints the result.

        So a full disk does not cost a long run's figures, nor a closed pipe the files. None is
        written unless all could be made. `view` replaces the result's own.
        """
        contents = self._contents(result, reports=False)
        try:
            yield
        finally:
            contents = self._contents(result, reports=True, view=view) | contents
            for path, content in contents.items():
                from masscal.io import write_file

                write_file(path, content, inputs=self._inputs)
                click.echo(f"Wrote {path}", err=True)
