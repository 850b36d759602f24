"""Shewhart charts of check standards, and charts of the balances' standard deviations."""

import datetime as dt
import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from masscal._core.assess import f_limit, t_limit
from masscal.history.view import history_view
from masscal.results import Result
from masscal.view import View
from masscal.view.rounding import round_to_match, significant

# The level of the F tests of a chart together, and of all check standards' tests for a trend.
_SIGNIFICANCE = 0.05

Time = dt.date | float
TimeUnit = Literal["date", "year", "run"]


class Point(NamedTuple):
    time: Time
    value_mg: float
    origin: str
    # Of a standard deviation.
    dof: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class _Chart:
    name: str
    time_unit: TimeUnit
    times: tuple[Time, ...]
    values_mg: tuple[float, ...]
    origins: tuple[str, ...]
    # So many runs, from the first, give the accepted figures.
    baseline: int
    deviation_mg: float
    dof: float
    # The positions of the runs that are out of control.
    outside: tuple[int, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class CheckChart(_Chart):
    """A check standard's corrections. Its limits are the baseline's mean ± 3 `deviation_mg`."""

    mean_mg: float
    # The least-squares slope through all runs, per year or else per run; None if it has no u.
    trend_mg: float | None
    u_trend_mg: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class BalanceChart(_Chart):
    """The standard deviations of one comparison or reading. `deviation_mg` pools the baseline's."""

    of: Literal["comparison", "reading"]
    limits_mg: tuple[float, ...]


@dataclass(frozen=True, slots=True, kw_only=True, repr=False)
class History(Result):
    """The control charts of a laboratory's runs.

    Unlike in other results, `checks` holds the charts of the check standards.
    """

    _FORMAT = "masscal-history/1"

    checks: tuple[CheckChart, ...]  # type: ignore[assignment]
    balances: tuple[BalanceChart, ...]
    # What shows that the process is not in control.
    failures: tuple[str, ...]
    warnings: tuple[str, ...]
    # The path and SHA-256 of each file that was read.
    sources: tuple[tuple[str, str], ...]

    @property
    def failed_checks(self) -> tuple[str, ...]:
        """The same as `failures`."""
        return self.failures

    def _to_keys(self, data: dict[str, Any]) -> dict[str, Any]:
        return data | {"sources": [{"path": path, "sha256": sha} for path, sha in self.sources]}

    @classmethod
    def _from_keys(cls, data: dict[str, Any]) -> dict[str, Any]:
        return data | {"sources": [[one["path"], one["sha256"]] for one in data["sources"]]}

    def _view(self) -> View:
        return history_view(self)


def _common(name: str, unit: TimeUnit, points: Sequence[Point], baseline: int) -> dict[str, Any]:
    times, values, origins, _ = zip(*points, strict=True)
    fields = {"times": times, "values_mg": values, "origins": origins}
    return {"name": name, "time_unit": unit, "baseline": baseline, **fields}


def _trend(points: Sequence[Point]) -> tuple[float, float] | tuple[None, None]:
    x = np.array([t.toordinal() / 365.25 if isinstance(t, dt.date) else t for t, *_ in points])
    y = np.array([point.value_mg for point in points])
    if len(points) < 3 or not np.ptp(x):
        return None, None
    x, y = x - x.mean(), y - y.mean()
    slope = float(x @ y / (x @ x))
    return slope, math.sqrt(((y - slope * x) ** 2).sum() / (len(points) - 2) / (x @ x))


def check_chart(name: str, unit: TimeUnit, points: Sequence[Point], baseline: int) -> CheckChart:
    accepted = [point.value_mg for point in points[:baseline]]
    mean, deviation = statistics.mean(accepted), statistics.stdev(accepted)
    trend, u_trend = _trend(points)
    return CheckChart(
        **_common(name, unit, points, baseline),
        mean_mg=mean,
        deviation_mg=deviation,
        dof=baseline - 1,
        outside=tuple(at for at, p in enumerate(points) if abs(p.value_mg - mean) > 3 * deviation),
        trend_mg=trend,
        u_trend_mg=u_trend,
    )


def balance_chart(
    name: str,
    of: Literal["comparison", "reading"],
    unit: TimeUnit,
    points: Sequence[Point],
    baseline: int,
) -> BalanceChart:
    dof = math.fsum(point.dof for point in points[:baseline])
    squares = math.fsum(point.dof * point.value_mg**2 for point in points[:baseline])
    level = _SIGNIFICANCE / len(points)

    def limit(at: int, own: float) -> float:
        if at >= baseline:
            return math.sqrt(squares / dof * f_limit(level, own, dof))
        # A run of the baseline is tested against the others, so its own squares are left out.
        ratio = f_limit(level, own, dof - own)
        return math.sqrt(squares * ratio / (dof - own + own * ratio))

    limits = tuple(limit(at, point.dof) for at, point in enumerate(points))
    return BalanceChart(
        **_common(name, unit, points, baseline),
        of=of,
        deviation_mg=math.sqrt(squares / dof),
        dof=dof,
        limits_mg=limits,
        outside=tuple(at for at, point in enumerate(points) if point.value_mg > limits[at]),
    )


def findings(chart: CheckChart | BalanceChart, standards: int) -> Iterator[str]:
    """`standards` is how many check standards share the level of the test for a trend."""
    is_check, runs = isinstance(chart, CheckChart), len(chart.times)
    subject = f"{'Check standard' if is_check else 'Balance'} '{chart.name}'"
    if chart.outside:
        where = "; ".join(chart.origins[at] for at in chart.outside[:5])
        where += "; and more" * (len(chart.outside) > 5)
        beyond = (
            f"the scatter of one {chart.of} fails the F test"
            if isinstance(chart, BalanceChart)
            else "it is beyond 3 s"
        )
        yield f"{subject}: {beyond} in {len(chart.outside)} of {runs} runs ({where})."
    if not isinstance(chart, CheckChart) or not chart.trend_mg or chart.u_trend_mg is None:
        return
    limit = t_limit(_SIGNIFICANCE / standards, runs - 2)
    if abs(chart.trend_mg) > limit * chart.u_trend_mg:
        step = "run" if chart.time_unit == "run" else "year"
        trend = round_to_match(chart.trend_mg, chart.u_trend_mg)
        yield (
            f"{subject} drifts by {trend} mg a {step} (u = "
            f"{significant(chart.u_trend_mg)} mg), so its mean may not hold for the next job."
        )
