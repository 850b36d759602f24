"""Tables that several analyses show in the same way."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence

from masscal.view.blocks import Block, Columns, Table, Text
from masscal.view.cells import matched, uncertainty

_SOURCES_ACROSS = 7


def correlation_table(
    caption: str, names: Sequence[str], matrix: Sequence[Sequence[float]]
) -> Table:
    """The lower triangle."""
    columns: Columns = {"": names}
    for at, name in enumerate(names):
        columns[name] = [*[""] * at, *(matched(row[at], 0.1) for row in matrix[at:])]
    return Table(caption, columns)


def residual_table(
    caption: str, columns: Columns, normalised: Sequence[float | None], suspects: Collection[int]
) -> Table:
    """The columns, the normalised residuals and the suspects. A short form keeps the largest."""
    columns = {
        **columns,
        "normalised": [matched(value, 0.1) for value in normalised],
        "": ["suspect" * (at in suspects) for at in range(len(normalised))],
    }
    sizes = [0.0 if value is None or math.isnan(value) else abs(value) for value in normalised]
    return Table(caption, columns, suspects, sizes)


def budget_blocks(
    caption: str, budgets: Sequence[tuple[str, Mapping[str, float], float]]
) -> Iterator[Block]:
    """Each budget is a weight's name, its variance from each source, and its u."""
    budgets = [budget for budget in budgets if budget[2]]
    shares: dict[str, float] = {}
    for _, variances, u in budgets:
        for source, variance in variances.items():
            shares[source] = max(shares.get(source, 0.0), abs(variance) / u**2)
    ranked = sorted(shares, key=lambda source: -shares[source])
    shown = [source for source in ranked if shares[source] >= 1e-6]

    def root(variance: float | None) -> float | None:
        return variance and math.copysign(math.sqrt(abs(variance)), variance)

    columns: Columns = {
        "weight": [name for name, _, _ in budgets],
        "u": [uncertainty(u, 3) for _, _, u in budgets],
    }
    for source in shown:
        columns[source] = [
            matched(root(variances.get(source)), u, 3) for _, variances, u in budgets
        ]
    yield from Table(caption, columns).split(2, _SOURCES_ACROSS)
    if slight := ", ".join(ranked[len(shown) :]):
        yield Text(f"These sources are below 0.1 % of every u and are not listed: {slight}.")
    if "correlation" in shown:
        yield Text("'correlation' is the term between correlated sources. It may be negative.")
