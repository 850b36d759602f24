"""The result of an import: the jobs, and the other program's results beside masscal's."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from masscal.errors import InputError
from masscal.io import save
from masscal.io.data import STORED_JOB
from masscal.io.workbook import is_workbook
from masscal.job import Job
from masscal.results import Check, Result
from masscal.view import Block, Findings, Section, Table, Text, View
from masscal.view.cells import Number, matched, uncertainty


@dataclass(frozen=True, slots=True, kw_only=True)
class ImportedWeight:
    """One weight's correction by the other program and by masscal.

    The corrections are of conventional mass for MC Link, and of mass for the Mass Code.
    """

    name: str
    state: Literal["as left", "as found"]
    # The other program's result; None where the file does not state it.
    stated_mg: float | None
    stated_expanded_u_mg: float | None
    # masscal's result; None where the job does not calibrate until it is mended.
    correction_mg: float | None
    expanded_u_mg: float | None
    # For MC Link: masscal's correction if buoyancy is left out, as that program may do.
    without_buoyancy_mg: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True, eq=False, repr=False)
class Import(Result):
    """A file of another program as a job. `warnings` names what the file lacks."""

    _FORMAT = "masscal-import/1"

    program: Literal["MC Link", "Mass Code"]
    weights: tuple[ImportedWeight, ...]
    # The checks of the job's calibration that failed.
    checks: tuple[Check, ...]
    warnings: tuple[str, ...]
    job: Job = field(metadata=STORED_JOB)
    # The runs made when the weights arrived, if the file also has later ones.
    as_found: Job | None = field(default=None, metadata=STORED_JOB)

    def save(self, path: str | os.PathLike[str]) -> tuple[Path, ...]:
        """Write the job as a new folder or workbook, and return the paths that were written.

        The as-found job goes into the subfolder as-found, or into a second workbook. The main job
        names it in the setting `certificate.as_found`.
        """
        path = Path(path)
        if self.as_found is None:
            save(self.job, path)
            return (path,)
        in_workbook = is_workbook(path)
        second = path.with_stem(f"{path.stem}-as-found") if in_workbook else path / "as-found"
        certificate = replace(self.job.settings.certificate, as_found=second.name)
        save(replace(self.job, settings=replace(self.job.settings, certificate=certificate)), path)
        try:
            save(self.as_found, second)
        except InputError:
            # The first job would name a second one that is not its own.
            for written in [path] if in_workbook else list(path.glob("[!.]*.*")):
                written.unlink()
            raise
        return path, second

    def _table(self) -> Iterator[Block]:
        rows, is_mclink = self.weights, self.program == "MC Link"
        # Every correction of a row is shown to the same place, so that they can be compared.
        sizes = [
            min(filter(None, (w.stated_expanded_u_mg, w.expanded_u_mg)), default=0) for w in rows
        ]

        def corrections(name: str) -> list[Number]:
            return [matched(getattr(row, name), u) for row, u in zip(rows, sizes, strict=True)]

        yield Table(
            f"Corrections of {'conventional mass' if is_mclink else 'mass'} [mg]",
            {
                "weight": [row.name for row in rows],
                "state": [row.state * any(w.state == "as found" for w in rows) for row in rows],
                self.program: corrections("stated_mg"),
                "its U": [uncertainty(row.stated_expanded_u_mg) for row in rows],
                "masscal": corrections("correction_mg"),
                "U": [uncertainty(row.expanded_u_mg) for row in rows],
                "without buoyancy": corrections("without_buoyancy_mg") if is_mclink else [],
            },
        )
        yield Text(
            "The file's uncertainties of the references were taken to have k = 2, and the "
            "resolution is the last digit of its readings. Check both in the job."
            if is_mclink
            else "The Mass Code fits one series after another, and masscal fits all at once."
        )

    def _view(self) -> View:
        return View(
            f"Import from {self.program}",
            sections=[Section("Results", self._table)],
            findings=Findings(self.failed_checks, self.warnings),
            sources=self.job.sources,
        )
