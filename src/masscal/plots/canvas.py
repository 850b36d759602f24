"""What the plots share: their size, colours and the treatment of users' text."""

from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from masscal.arrays import Floats
from masscal.errors import InputError

# The text width of A4 and Letter with the reports' margins.
WIDTH_IN = 7.1
# Okabe and Ito's colours, which the colour-blind can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442")
BLUE, RED, GREY = COLOURS[0], "#b01515", "#777777"
# Beyond so many points a picture of them is smaller than their outlines.
_MOST_OUTLINED = 2000
# So many names fit on an axis.
MOST_NAMED = 80

ResultT = TypeVar("ResultT")


def expect(result: object, kind: type[ResultT]) -> ResultT:
    if not isinstance(result, kind):
        raise InputError(f"this plot is of a {kind.__name__}, not of a {type(result).__name__}")
    return result


def label(text: str, longest: int = 24) -> str:
    """Text that is short enough for an axis, and that matplotlib does not take for a formula."""
    if len(text) > longest:
        text = f"{text[: longest - 9]}…{text[-8:]}"
    return "".join(sign if sign.isprintable() else "\ufffd" for sign in text).replace("$", r"\$")


def label_room_in(names: Sequence[str]) -> float:
    """About the length of the longest name on an axis."""
    return 0.06 * max(len(label(name)) for name in names)


def tidy(axes: Axes) -> Axes:
    axes.spines[["top", "right"]].set_visible(False)
    # An offset in the corner of an axis is easily overlooked.
    axes.ticklabel_format(useOffset=False, scilimits=(-6, 7))
    return axes


def stacked(height_in: float, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """A figure with plots above each other, which share their x axis."""
    figure = Figure(figsize=(WIDTH_IN, height_in), layout="constrained")
    return figure, [tidy(axes) for axes in figure.subplots(rows, squeeze=False, sharex=True).flat]


def name_ticks(axis: Any, names: Sequence[str]) -> None:
    """Name the positions 0, 1, … Where there is no room for all names, twenty are shown."""
    step = 1 if len(names) <= MOST_NAMED else -(-len(names) // 20)
    style: dict[str, Any] = {"fontsize": 6} if len(names) > 40 * step else {}
    if axis.axis_name == "x" and len(names) * (2 + max(len(label(n)) for n in names)) > 70:
        style["rotation"] = 90
    axis.set_ticks(range(0, len(names), step), [label(name) for name in names[::step]], **style)


def points(
    axes: Any, x: Floats, y: Floats, odd: Any, names: Sequence[str] = ("", ""), **bars: Floats
) -> None:
    """Points with error bars. Those that are `odd` are red, and `names` label the two kinds."""
    for chosen, colour, marker, name in ((~odd, BLUE, "o", names[0]), (odd, RED, "D", names[1])):
        if not chosen.any():
            continue
        own = {key: u[chosen] for key, u in bars.items()}
        style = {"color": colour, "linewidth": 0.8, "rasterized": len(x) > _MOST_OUTLINED}
        if many := chosen.sum() > 100:
            # One line that is broken by NaN is far quicker to draw than a line for each bar.
            for key in bars:
                line = np.repeat([x[chosen], y[chosen]], 3, axis=1)
                line[int(key == "yerr")] += np.outer(own.pop(key), [-1, 1, np.nan]).ravel()
                axes.plot(*line, **style)
        size = 1.5 if many else 3
        axes.errorbar(x[chosen], y[chosen], fmt=marker, ms=size, label=name, **own, **style)


def normalised_points(axes: Axes, x: Floats, normalised: Floats, suspect: Any) -> None:
    points(axes, x, normalised, suspect, ("", "suspect"))
    axes.axhline(0, color=GREY, linewidth=0.6)
    reach = 1.15 * np.abs(np.nan_to_num(normalised)).max(initial=2.0)
    axes.set(ylabel="normalised residual", ylim=(-reach, reach))


def residual_pair(
    x: Floats, residuals_mg: Floats, u_mg: Floats, normalised: Floats, suspect: Any
) -> tuple[Figure, Axes]:
    """The residuals with their u above, and normalised below. It returns the lower axes."""
    figure, (upper, lower) = stacked(3.7, rows=2)
    points(upper, x, residuals_mg, suspect, yerr=u_mg)
    upper.axhline(0, color=GREY, linewidth=0.6)
    upper.set_ylabel("residual [mg]")
    normalised_points(lower, x, normalised, suspect)
    return figure, lower


def legend_above(figure: Figure, columns: int = 4) -> None:
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        figure.legend(loc="outside upper center", ncols=columns, frameon=False)
