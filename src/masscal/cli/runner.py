"""What every command does alike: flags -> one call -> a view -> files -> the exit status.

A command is a function with `@runner.command(*shared_flags)` and its own click options. It gets a
`Run` and those options, and returns its result or an `Answer`.
"""

import functools
import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import click

from masscal import calibration, dcc
from masscal.cli.flags import JSON, OutputFile
from masscal.cli.terminal import note, progress_bar, show
from masscal.errors import InputError
from masscal.executors import connect
from masscal.io import load, write_file
from masscal.io.text import read_file
from masscal.job import Job
from masscal.report.files import check_target, render
from masscal.results import Result
from masscal.view import View

Found = TypeVar("Found", bound=Result)
_STARTS_MONTE_CARLO = ("trials", "digits", "accelerate", "validate")


class Answer(NamedTuple):
    """A result together with what the command adds to it, or an answer that has no result class."""

    result: Result | None = None
    # It replaces the result's own view.
    view: View | None = None
    # They are added to the result's JSON.
    keys: Mapping[str, object] = {}


@dataclass(slots=True)
class Run:
    """The shared flags of one run of a command, and the steps that use them."""

    outputs: Sequence[Path] = ()
    certificate: Path | None = None
    as_json: bool = False
    details: bool = False
    strict: bool = False
    references: Sequence[Path] = ()
    threads: int | None = None
    scheduler: str | None = None
    trials: int | None = None
    seed: int | None = None
    coverage: float | None = None
    digits: int | None = None
    regions: bool = False
    accelerate: bool = False
    validate: bool = False
    checkpoint: Path | None = None
    # The outputs that the command makes itself. A maker gives the content, and remarks on it.
    makers: dict[Path, Callable[[Any], tuple[bytes, Sequence[str]]]] = field(default_factory=dict)
    _inputs: list[str | Path] = field(default_factory=list)
    _sources: list[Path] = field(default_factory=list)

    def protect(self, *paths: str | Path | None) -> None:
        """Never write over these files, and raise now if an output could not be written later."""
        self._inputs += filter(None, (*paths, self.checkpoint))
        # Windows and macOS take names that differ only in case for one file.
        taken = {os.path.realpath(path).casefold() for path in self._inputs}
        for path in self.outputs:
            check_target(path, self._inputs)
            if (name := os.path.realpath(path).casefold()) in taken:
                raise InputError(f"{path}: this run uses that file twice. Choose another name.")
            taken.add(name)

    def reading(self, path: Path) -> Path:
        """Protect an input file, and name it in the report."""
        self.protect(path)
        self._sources.append(path)
        return path

    def job(self, path: Path, *, partly_measured: bool = False) -> Job:
        """Load a job, complete it from --references, and protect all its files."""
        job = load(path, partly_measured=partly_measured)
        if not (partly_measured or job.comparisons or job.readings):
            raise InputError(
                f"{path}: a job needs the table 'comparisons' or 'readings'. If the weighings are "
                "still to be made, `masscal plan` can choose them."
            )
        return self.completed(job, self.references)

    def completed(self, job: Job, references: Sequence[Path]) -> Job:
        for source in references:
            if source.suffix.lower() == ".xml":
                job = dcc.with_references(job, dcc.read(source))
            else:
                job = calibration.with_references(job, calibration.load_result(source))
                job = replace(job, sources=(*job.sources, read_file(source).source))
        self.protect(*dict(job.sources))
        return job

    @contextmanager
    def working(self, description: str, unit: str) -> Iterator[dict[str, Any]]:
        """The arguments `threads`, `progress` and, with --scheduler, `executor` of a long call."""
        with connect(self.scheduler) as executor, progress_bar(description, unit) as progress:
            cluster = {} if executor is None else {"executor": executor}
            yield {"threads": self.threads, "progress": progress, **cluster}

    def _given(self, *names: str) -> dict[str, Any]:
        return {name: value for name in names if (value := getattr(self, name))}

    def simulate(self, monte_carlo: Callable[..., Found]) -> Found:
        """Call a function like `masscal.monte_carlo` with the flags that were given."""
        given = self._given(*_STARTS_MONTE_CARLO, "coverage", "regions", "checkpoint")
        with self.working("Monte Carlo", "trials") as work:
            return monte_carlo(seed=self.seed, **given, **work)

    def validated(self, result: Found, monte_carlo: Callable[..., Result]) -> Found:
        """The result with its Monte Carlo check, if a flag asks for one."""
        if not self._given(*_STARTS_MONTE_CARLO):
            for name in self._given("coverage", "regions", "checkpoint", "scheduler"):
                raise click.UsageError(f"--{name} needs a Monte Carlo run. Add --monte-carlo N.")
            if self.seed is not None:
                note("--seed has no effect without --monte-carlo.")
            return result
        # A certificate may lack a setting. That must be known before a long run.
        for make in self.makers.values():
            make(result)
        checked: Found = result.with_monte_carlo(self.simulate(monte_carlo))  # type: ignore[attr-defined]
        return checked

    def finish(self, answer: Answer) -> None:
        """Print the answer, write the files, and set the exit status."""
        result, given_view, keys = answer

        @functools.cache
        def view() -> View:
            return given_view or (result._view() if result else View())

        @functools.cache
        def document() -> str:
            data = (result.to_json() if result else {}) | dict(keys)
            return json.dumps(data, indent=1, allow_nan=False)

        def content(path: Path) -> tuple[str | bytes, Sequence[str]]:
            if path in self.makers:
                return self.makers[path](result)
            if (suffix := path.suffix.lower()) == ".json":
                return document() + "\n", ()
            sources = (read_file(path).source for path in self._sources)
            return render(result, suffix, view().adding(sources=sources)), ()

        # If the printing or the files fail, the other still keeps the figures of a long run.
        try:
            show(document() if self.as_json else view().text(self.details))
        finally:
            # No file is written until the content of all has been made.
            contents = [content(path) for path in self.outputs]
            for path, (made, remarks) in zip(self.outputs, contents, strict=True):
                write_file(path, made, inputs=self._inputs)
                note("\n".join([f"Wrote {path}", *remarks]))
        if self.strict and not (result.passed if result else keys.get("passed", True)):
            click.get_current_context().exit(1)


def command(
    *shared: click.Option, **fixed: Any
) -> Callable[[Callable[..., Result | Answer]], click.Command]:
    """Make a command, named after its module, with --json and these shared flags.

    `fixed` sets fields of the `Run` for which the command has no flag.
    """

    def make(function: Callable[..., Result | Answer]) -> click.Command:
        @functools.wraps(function)
        def callback(**given: Any) -> None:
            files = {one.name for one in shared if isinstance(one, OutputFile)}
            named = [value for name, value in given.items() if name in files]
            paths = [p for one in named for p in (one if isinstance(one, tuple) else [one]) if p]
            flags = {one.name: given.pop(one.name) for one in fields(Run) if one.name in given}
            run = Run(paths, **flags, **fixed)
            found = function(run, **{name: given[name] for name in given.keys() - files})
            run.finish(found if isinstance(found, Answer) else Answer(found))

        made = click.command(function.__module__.rpartition(".")[2])(callback)
        made.params += [*shared, JSON]
        return made

    return make
