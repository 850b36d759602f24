"""The view of a history: the accepted values, and the control charts."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from masscal.view import Block, Columns, Figure, Findings, Level, Notice, Section, Table, Text, View
from masscal.view.cells import Cell, Number, Pair, counted, matched, uncertainty

if TYPE_CHECKING:
    from masscal.history.charts import BalanceChart, CheckChart, History


def _trend(chart: "CheckChart") -> Cell:
    if chart.trend_mg is None:
        return Number(None)
    return Pair((matched(chart.trend_mg, chart.u_trend_mg), uncertainty(chart.u_trend_mg)))


def _accepted(history: "History") -> Iterator[Block]:
    checks = history.checks
    columns: Columns = {
        "check standard": [chart.name for chart in checks],
        "runs": [Number(len(chart.times)) for chart in checks],
        "baseline": [Number(chart.baseline) for chart in checks],
        "mean [mg]": [matched(chart.mean_mg, chart.deviation_mg, 3) for chart in checks],
        "s [mg]": [uncertainty(chart.deviation_mg, 3) for chart in checks],
        "trend ± u [mg]": list(map(_trend, checks)),
        "per": ["run" if chart.time_unit == "run" else "year" for chart in checks],
        "beyond 3 s": [Number(len(chart.outside)) for chart in checks],
    }
    yield Table("Check standards", columns)
    balances: dict[str, dict[str, BalanceChart]] = {}
    for chart in history.balances:
        balances.setdefault(chart.name, {})[chart.of] = chart

    def accepted(of: str) -> list[Cell]:
        return [uncertainty(b[of].deviation_mg, 3) if of in b else "" for b in balances.values()]

    columns = {
        "balance": list(balances),
        "accepted deviation [mg]": accepted("comparison"),
        "accepted reading deviation [mg]": accepted("reading"),
        # A job has one figure for both, and the smaller is the cautious one.
        "accepted dof": [Number(min(c.dof for c in b.values()), ".0f") for b in balances.values()],
    }
    yield Table("Balances", columns)
    yield Text(
        "In the next job, enter a check standard's mean as its 'correction', and leave "
        "'u correction' empty. The mean is a correction of the mass, unless the runs compared "
        "conventional masses without air. Copy the balances' figures into the table 'balances', "
        "under the same headers."
    )


def _charts(charts: Sequence["CheckChart | BalanceChart"]) -> Iterator[Block]:
    for chart in charts:
        runs = f"{len(chart.times)} runs, with limits from the first {chart.baseline}"
        yield Figure(f"{chart.name}: {runs}.", "control_chart", chart)
        rows = chart.outside
        columns: Columns = {
            "source": [chart.origins[at] for at in rows],
            chart.time_unit: [str(chart.times[at]) for at in rows],
            "value [mg]": [matched(chart.values_mg[at], chart.deviation_mg, 3) for at in rows],
        }
        yield Table(f"Runs of '{chart.name}' that are out of control", columns)


def history_view(history: "History") -> View:
    balances = len({chart.name for chart in history.balances})
    in_control = Notice("passed", "No run is beyond its limits, and no check standard drifts")
    return View(
        "Control charts",
        f"{counted(len(history.checks), 'check standard')} and {counted(balances, 'balance')}",
        [
            Section("", lambda: _accepted(history)),
            Section("Check standards", lambda: _charts(history.checks), Level.DETAILS),
            Section("Balances", lambda: _charts(history.balances), Level.DETAILS),
        ],
        Findings(history.failures, history.warnings, in_control),
        sources=history.sources,
    )
