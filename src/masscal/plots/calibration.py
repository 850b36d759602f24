"""Plots of a whole calibration."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from masscal.calibration import Calibration
from masscal.errors import InputError
from masscal.plots import canvas
from masscal.plots.canvas import COLOURS, GREY, RED, expect, legend_above, name_ticks, stacked
from masscal.view.rounding import round_to_match

_MOST_NUMBERED = 14


def correlations(result: Calibration) -> Figure:
    """The correlation matrix as a heat map."""
    matrix, size = expect(result, Calibration).correlation, len(result.names)
    figure, (axes,) = stacked(min(6.6, 1.3 + 0.3 * size + canvas.label_room_in(result.names)))
    image = axes.imshow(matrix, cmap="RdBu_r", vmin=-1, vmax=1, interpolation="none")
    if size <= _MOST_NUMBERED:
        for (row, column), value in np.ndenumerate(matrix):
            text = round_to_match(value, 0.1).replace("-", "−")
            colour = "white" if abs(value) > 0.6 else "black"
            axes.text(column, row, text, ha="center", va="center", color=colour, fontsize=7)
    name_ticks(axes.xaxis, result.names)
    name_ticks(axes.yaxis, result.names)
    axes.tick_params(length=0)
    axes.tick_params("x", labelrotation=90 if size > 6 or max(map(len, result.names)) > 5 else 0)
    axes.spines[:].set_visible(False)
    figure.colorbar(image, cax=axes.inset_axes((1.03, 0, 0.035, 1)), label="correlation")
    return figure


def residuals(result: Calibration) -> Figure:
    """The residuals with their comparisons' u, and normalised beside the limit of their test."""
    numbered = enumerate(expect(result, Calibration).residuals, 1)
    rows = {at: row for at, row in numbered if row.normalised is not None}
    figures = [(at, row.residual_mg, row.u_mg, row.normalised) for at, row in rows.items()]
    x, residual, u, normalised = np.array(figures, dtype=float).reshape(-1, 4).T
    suspect = np.array([row.name in result.fit.suspects for row in rows.values()], dtype=bool)
    figure, lower = canvas.residual_pair(x, residual, u, normalised, suspect)
    for check in result.checks:
        if check.kind == "residual" and check.limit:
            lower.axhline(check.limit, color=RED, linestyle="--", linewidth=0.8, label="limit")
            lower.axhline(-check.limit, color=RED, linestyle="--", linewidth=0.8)
            lower.autoscale(axis="y")
    lower.set_xlabel("comparison")
    lower.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend_above(figure)
    return figure


def budget(result: Calibration) -> Figure:
    """Each source's share of each weight's variance. A negative share points to the left."""
    weights = [weight for weight in expect(result, Calibration).weights if weight.u_mg]
    if not weights:
        raise InputError("no weight has an uncertainty, so there is no budget to plot")
    sources = dict.fromkeys(source for weight in weights for source in weight.budget_mg2)
    shares = {
        source: np.array([100 * w.budget_mg2.get(source, 0.0) / w.u_mg**2 for w in weights])
        for source in sources
    }
    ranked = sorted(shares, key=lambda source: -abs(shares[source]).max())
    named = [source for source in ranked[: len(COLOURS)] if abs(shares[source]).max() >= 0.5]
    bars = [
        (source, shares[source], colour) for source, colour in zip(named, COLOURS, strict=False)
    ]
    others = sum((shares[source] for source in ranked[len(named) :]), np.zeros(len(weights)))
    # Too slight to be seen, they get no key either.
    bars.append(("others" if abs(others).max() >= 0.1 else "", others, "#bbbbbb"))
    figure, (axes,) = stacked(min(8.2, 1.0 + 0.17 * len(weights)))
    right, left = np.zeros((2, len(weights)))
    for source, share, colour in bars:
        start = np.where(share < 0, left, right)
        if len(weights) <= canvas.MOST_NAMED:
            axes.barh(range(len(weights)), share, left=start, color=colour, label=source)
        else:
            # One shape for each source is far quicker to draw than a bar for each weight.
            edges = np.arange(len(weights) + 1).repeat(2)[1:-1] - 0.5
            ends = start.repeat(2), (start + share).repeat(2)
            axes.fill_betweenx(edges, ends[0], ends[1], color=colour, linewidth=0, label=source)
        right, left = right + share.clip(min=0), left + share.clip(max=0)
    name_ticks(axes.yaxis, [weight.name for weight in weights])
    axes.set_xlim(left.min(), right.max())
    axes.set(xlabel="share of u² [%]", ylim=(len(weights) - 0.4, -0.6))
    legend_above(figure, 5)
    return figure


def conformity(result: Calibration) -> Figure:
    """The conventional corrections with U, over the MPE, of the weights under calibration."""
    assessed = [
        (weight.name, weight.conventional, weight.conformity)
        for weight in expect(result, Calibration).weights
        if weight.role == "unknown" and weight.conventional and weight.conformity
    ]
    if not assessed:
        raise InputError("no weight's conformity was assessed; give the job an accuracy_class")
    figure, (axes,) = stacked(2.2 + canvas.label_room_in(result.names))
    axes.axhspan(-1, 1, color="#e6f2e6")
    for limit in (-1, 1):
        axes.axhline(limit, color=GREY, linewidth=0.8)
    figures = [
        (m.correction_mg / v.mpe_mg, (v.certified_u_mg or m.expanded_u_mg) / v.mpe_mg)
        for _, m, v in assessed
    ]
    value, expanded = np.array(figures).T
    failed = np.array([not verdict.conforms for _, _, verdict in assessed])
    x, kinds = np.arange(float(len(assessed))), ("conforms", "does not conform")
    canvas.points(axes, x, value, failed, kinds, yerr=expanded)
    name_ticks(axes.xaxis, [name for name, _, _ in assessed])
    axes.set(ylabel="correction / MPE", xlim=(-0.7, len(assessed) - 0.3))
    legend_above(figure)
    return figure
