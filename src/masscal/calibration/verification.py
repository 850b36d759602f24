"""Recomputes a stored result from the job that it holds, and compares the bits."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from masscal.calibration.fitting import calibrate
from masscal.calibration.migration import as_calibrated, corrections_since
from masscal.calibration.result import Calibration
from masscal.executors import Progress
from masscal.results import Check, Result
from masscal.sampling.procedure import simulate
from masscal.view import Block, Findings, Notice, Section, Table, Text, View

# Where and how it ran, which no figure depends on.
_CIRCUMSTANCES = {"software", "backend", "kernel", "job"}
# A later masscal may word these better.
_WORDING = {"message", "warnings"}
# These pass through the platform's mathematics library, or did so in release 0.1.0. Its last
# digits differ between installations.
_FROM_QUANTILES = {
    "coverage_factor",
    "expanded_u_mg",
    "p_value",
    "probability",
    "certified_u_mg",
    "acceptance_limit_mg",
    "observed_deviation_mg",
    "normalised",
    "limit",
    "gum",
    "statistic",
    "expanded_mg",
    "difference_mg",
    "allowance_mg",
    "low_error_mg",
    "high_error_mg",
}
_QUANTILE_TOLERANCE = 1e-9

FileState = Literal["unchanged", "changed", "not found"]


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class Verification(Result):
    """How a stored calibration compares with its recomputation."""

    _FORMAT = "masscal-verification/1"
    _DERIVED = ("agrees",)

    # How many numbers were compared.
    figures: int
    # "weights[1].u_mg: stored …, recomputed …"
    differences: tuple[str, ...]
    # The files that the job was read from, by their recorded SHA-256. They do not affect `agrees`.
    files: dict[str, FileState]
    # If there are differences: the corrections to masscal that were made after the result was
    # stored, and that apply to its job.
    corrections: tuple[str, ...] = ()

    @property
    def agrees(self) -> bool:
        """Whether the result was reproduced."""
        return not self.differences

    @property
    def checks(self) -> tuple[Check, ...]:
        """The one check, which is that no figure differs."""
        count = len(self.differences)
        message = (
            f"The result DIFFERS from its recomputation in {count} places."
            if count
            else f"The result was reproduced exactly: all {self.figures} figures follow from the "
            "stored job."
        )
        check = Check(
            kind="reproduction",
            subject="result",
            statistic=float(count),
            limit=0.0,
            passed=self.agrees,
            message=message,
        )
        return (check,)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The failed check, and the corrections that may explain it."""
        return (*self.failed_checks, *self.corrections)

    def _view(self) -> View:
        blocks: list[Block] = [
            Notice("passed" if self.agrees else "failed", self.checks[0].message.rstrip(".")),
            Table("Differences", {"figure": self.differences}, keep="first"),
            *(Text(f"Input {name}: {state}") for name, state in self.files.items()),
        ]
        return View(sections=[Section("", lambda: blocks)], findings=Findings((), self.corrections))


def _leaves(
    stored: Any, fresh: Any, path: str, ignored: set[str]
) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in sorted((stored.keys() | fresh.keys()) - ignored):
            yield from _leaves(stored.get(key), fresh.get(key), f"{path}.{key}", ignored)
    elif isinstance(stored, list) and isinstance(fresh, list):
        if len(stored) != len(fresh):
            yield path, f"{len(stored)} entries", f"{len(fresh)} entries"
        for at, pair in enumerate(zip(stored, fresh, strict=False)):
            yield from _leaves(*pair, f"{path}[{at}]", ignored)
    else:
        yield path, stored, fresh


def _same(path: str, stored: Any, fresh: Any) -> bool:
    key = path.rpartition(".")[2].partition("[")[0]
    if key in _FROM_QUANTILES and isinstance(stored, float) and isinstance(fresh, float):
        return math.isclose(stored, fresh, rel_tol=_QUANTILE_TOLERANCE, abs_tol=1e-13)
    return bool(stored == fresh)


def _was_understated(release: str, path: str, stored: Any, fresh: Any) -> bool:
    """Release 0.1.0 stated too small an error for the shortest interval of a flat density."""
    is_error = path.startswith(".monte_carlo.shortest.") and "_error" in path
    are_numbers = isinstance(stored, float) and isinstance(fresh, float)
    return release == "0.1.0" and is_error and are_numbers and stored < fresh


def _state_of(path: Path, digest: str) -> FileState:
    try:
        if path.is_file():
            with path.open("rb") as file:
                unchanged = hashlib.file_digest(file, "sha256").hexdigest() == digest
            return "unchanged" if unchanged else "changed"
    except (OSError, ValueError):
        pass
    return "not found"


def verify(
    stored: Calibration, *, threads: int | None = None, progress: Progress | None = None
) -> Verification:
    """Repeat a calibration and its Monte Carlo run. Every figure must agree to the bit, except
    quantiles of t, F and chi-squared and the intervals' errors, which must agree to nine digits."""
    release = stored.software.get("masscal", "")
    fresh = calibrate(as_calibrated(stored.job, release), stored.method)
    if trials := stored.monte_carlo:
        again = simulate(
            fresh._subject(),
            trials.trials,
            trials.seed,
            threads,
            trials.coverage,
            digits=trials.digits,
            regions=trials.regions is not None,
            accelerate=trials.acceleration is not None,
            validate=trials.for_validation,
            progress=progress,
        )
        # Release 0.1.0 did not compare the coverage regions, so they did not enter its check.
        if again.validation and trials.validation and trials.validation.joint is None:
            again = replace(again, validation=replace(again.validation, joint=None))
        fresh = fresh.with_monte_carlo(replace(again, _absent=trials._absent))
    # Only what was stored is compared, and an older file lacks the keys that came after it.
    fresh = replace(fresh, _absent=stored._absent)
    same_version = release == fresh.software["masscal"]
    ignored = _CIRCUMSTANCES if same_version else _CIRCUMSTANCES | _WORDING
    leaves = list(_leaves(stored.to_json(), fresh.to_json(), "", ignored))
    differences = tuple(
        f"{path[1:]}: stored {old!r}, recomputed {new!r}"
        for path, old, new in leaves
        if not (_same(path, old, new) or _was_understated(release, path, old, new))
    )
    return Verification(
        figures=sum(type(old) in (int, float) for _, old, _ in leaves),
        differences=differences,
        corrections=corrections_since(release, stored.job) if differences else (),
        files={path: _state_of(Path(path), digest) for path, digest in stored.job.sources},
    )
