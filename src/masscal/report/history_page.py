"""A history as text and as a report."""

from collections.abc import Iterator

from masscal.environment import software_versions
from masscal.history import BalanceChart, CheckChart, History
from masscal.report.calibration_text import bullets
from masscal.report.pictures import picture
from masscal.view.page import (
    Block,
    Notice,
    Page,
    Table,
    Text,
    counted,
    provenance,
    table_of,
    warning_notice,
)
from masscal.view.rounding import round_to_match, significant

_NEXT_JOB = (
    "For the next job, a check standard's mean is its 'correction', with 'u correction' left "
    "empty. The balances' figures go into the table 'balances' under the same headers."
)


def _trend(chart: CheckChart) -> str:
    if chart.trend_mg is None or chart.u_trend_mg is None:
        return "-"
    value = round_to_match(chart.trend_mg, chart.u_trend_mg)
    step = "run" if chart.time_unit == "run" else "year"
    return f"{value} ± {significant(chart.u_trend_mg)} a {step}"


def _tables(history: History) -> Iterator[Table]:
    if checks := history.checks:
        columns = {
            "check standard": [chart.name for chart in checks],
            "runs": [str(len(chart.times)) for chart in checks],
            "baseline": [str(chart.baseline) for chart in checks],
            "mean [mg]": [round_to_match(c.mean_mg, c.deviation_mg, 3) for c in checks],
            "s [mg]": [significant(chart.deviation_mg, 3) for chart in checks],
            "trend ± u [mg]": [_trend(chart) for chart in checks],
            "beyond 3 s": [str(len(chart.outside)) for chart in checks],
        }
        yield table_of("Check standards", columns)
    balances: dict[str, dict[str, BalanceChart]] = {}
    for chart in history.balances:
        balances.setdefault(chart.name, {})[chart.of] = chart

    def accepted(of: str) -> list[str]:
        return [significant(b[of].deviation_mg, 3) if of in b else "" for b in balances.values()]

    if balances:
        columns = {
            "balance": list(balances),
            "accepted deviation [mg]": accepted("comparison"),
            "accepted reading deviation [mg]": accepted("reading"),
            # A job has one figure for both, and the smaller is the cautious one.
            "accepted dof": [f"{min(c.dof for c in b.values()):.0f}" for b in balances.values()],
        }
        yield table_of("Balances", columns)


def history_text(history: History) -> str:
    sections = list(map(str, _tables(history)))
    for title, messages in (("OUT OF CONTROL", history.failures), ("WARNINGS", history.warnings)):
        if messages:
            sections.append(f"{title}\n{bullets(messages)}")
    return "\n\n".join([*sections, bullets([_NEXT_JOB])])


def summary(history: History) -> Iterator[Block]:
    if history.failures:
        yield Notice("failed", "OUT OF CONTROL", history.failures)
    else:
        yield Notice("passed", "No run is beyond its limits, and no check standard drifts")
    yield from warning_notice(history.warnings)
    yield from _tables(history)
    yield Text(_NEXT_JOB)


def _charts(charts: tuple[CheckChart, ...] | tuple[BalanceChart, ...]) -> Iterator[Block]:
    from masscal import plots

    for chart in charts:
        caption = (
            f"{chart.name}: {len(chart.times)} runs, with limits from the first {chart.baseline}."
        )
        yield picture(caption, plots.control_chart, chart)
        rows = [
            (
                chart.origins[at],
                str(chart.times[at]),
                round_to_match(chart.values_mg[at], chart.deviation_mg, 3),
            )
            for at in chart.outside
        ]
        yield Table("Runs out of control", ("source", chart.time_unit, "value [mg]"), rows, left=2)


def page(history: History) -> Page:
    balances = len({chart.name for chart in history.balances})
    return Page(
        "Control charts",
        f"{counted(len(history.checks), 'check standard')} and {counted(balances, 'balance')}",
        {
            "": list(summary(history)),
            "Check standards": list(_charts(history.checks)),
            "Balances": list(_charts(history.balances)),
            "Provenance": provenance(software_versions(), history.sources),
        },
        "Control charts" + " · OUT OF CONTROL, see page 1" * (not history.passed),
    )
