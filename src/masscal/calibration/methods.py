"""The four methods side by side, as in tables 4 to 12 of Ramirez, Becerra and Peña."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from masscal.arrays import Floats
from masscal.calibration.fitting import calibrate
from masscal.calibration.methods_view import methods_view
from masscal.calibration.records import METHODS, Method
from masscal.calibration.result import Calibration
from masscal.calibration.traditional import traditional_u_mg
from masscal.errors import InputError
from masscal.job import Job
from masscal.results import Check, Result
from masscal.sampling.result import MonteCarlo
from masscal.view import View


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class MethodComparison(Result):
    """One job by every method. A method or recipe that cannot be used on it is left out, and
    `notes` says why."""

    _FORMAT = "masscal-comparison/1"

    results: Mapping[Method, Calibration]
    traditional_u_mg: Mapping[Method, Floats]
    notes: tuple[str, ...]

    @property
    def checks(self) -> tuple[Check, ...]:
        """The checks of every method. One that the methods share is listed once."""
        every = (check for result in self.results.values() for check in result.checks)
        return tuple({check.message: check for check in every}.values())

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings of every method, and then the notes."""
        every = (warning for result in self.results.values() for warning in result.warnings)
        return (*dict.fromkeys(every), *self.notes)

    def _to_keys(self, data: dict[str, Any]) -> dict[str, Any]:
        methods = {
            method: result | {"traditional_u_mg": data["traditional_u_mg"].get(method)}
            for method, result in data["results"].items()
        }
        return {"methods": methods, "notes": data["notes"]}

    @classmethod
    def _from_keys(cls, data: dict[str, Any]) -> dict[str, Any]:
        methods = data["methods"]
        traditional = {name: u for name, one in methods.items() if (u := one["traditional_u_mg"])}
        return data | {"results": methods, "traditional_u_mg": traditional}

    def _view(self) -> View:
        return methods_view(self)


def compare_methods(
    job: Job, *, monte_carlo: Callable[[Calibration], MonteCarlo | None] | None = None
) -> MethodComparison:
    """Calibrate by every method. `monte_carlo`, such as `masscal.monte_carlo`, checks each."""
    results: dict[Method, Calibration] = {}
    traditional: dict[Method, Floats] = {}
    notes = []
    lacking: dict[str, list[Method]] = {}
    for method in METHODS:
        try:
            result = calibrate(job, method)
        except InputError as error:
            if not results:
                raise  # What Gauss-Markov refuses is a fault of the job.
            notes.append(f"No {method} result: {error}")
            continue
        trials = monte_carlo(result) if monte_carlo else None
        results[method] = result.with_monte_carlo(trials) if trials else result
        try:
            traditional[method] = traditional_u_mg(result)
        except InputError as error:
            lacking.setdefault(str(error), []).append(method)
    notes += (
        f"No traditional uncertainty for {', '.join(names)}: {why}"
        for why, names in lacking.items()
    )
    return MethodComparison(results, traditional, tuple(notes))
