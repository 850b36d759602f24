"""An input file together with its results, as `masscal masscode` reports them."""

from dataclasses import dataclass
from typing import Any

from masscal.masscode.analysis import T_CRITICAL, SeriesResult
from masscal.masscode.series import Run
from masscal.masscode.view import evaluation_view
from masscal.results.check import Check, CheckKind
from masscal.results.protocol import Result
from masscal.view import View

_OF_SERIES = ("date", "method", "operator", "balance", "design_id", "check_standard_id")


@dataclass(frozen=True, slots=True, repr=False)
class Evaluation(Result):
    _FORMAT = "masscal-masscode/1"

    series: tuple[SeriesResult, ...]
    run: Run

    @property
    def checks(self) -> tuple[Check, ...]:
        """NIST's own two tests of each series."""
        tests: list[tuple[CheckKind, str, float | None, float | None, bool | None]] = []
        for number, one in enumerate(self.series, 1):
            subject = f"series {number}"
            tests.append(("f", subject, one.f_ratio, one.f_critical, one.precision_in_control))
            tests.append(("t", subject, one.t_value, T_CRITICAL, one.check_in_control))
        return tuple(
            Check(
                kind=kind,
                subject=subject,
                statistic=statistic,
                limit=limit,
                passed=passed,
                message=f"The {'precision' if kind == 'f' else 'check standard'} of {subject} is "
                f"{'in control' if passed else 'NOT IN CONTROL'}.",
            )
            for kind, subject, statistic, limit, passed in tests
            if passed is not None
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.run.warnings

    def _to_keys(self, data: dict[str, Any]) -> dict[str, Any]:
        run = data["run"]
        series = [
            {name: stated[name] for name in _OF_SERIES} | found
            for stated, found in zip(run["series"], data["series"], strict=True)
        ]
        return {name: run[name] for name in ("heading", "restraint_id")} | data | {"series": series}

    def _view(self) -> View:
        return evaluation_view(self)
