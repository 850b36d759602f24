"""Plots as pictures inside a page."""

import base64
import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from masscal.view.page import Picture


def picture(caption: str, plot: Callable[..., Any], *args: Any, **options: Any) -> Picture:
    """The same bytes whatever the user's matplotlibrc says. An image runs no script."""
    import matplotlib.style

    stream = io.BytesIO()
    settings = {"svg.fonttype": "none", "svg.hashsalt": "masscal", "font.size": 8}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        # The text stays text, and the browser has fonts that matplotlib lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        plot(*args, **options).savefig(stream, format="svg", metadata={"Date": None})
    encoded = base64.b64encode(stream.getvalue()).decode()
    return Picture(caption, f"data:image/svg+xml;base64,{encoded}")


def panel_pictures(
    caption: str, plot: Callable[..., Any], result: object, names: Sequence[str], most: int = 15
) -> Iterator[Picture]:
    """A panel for each name, in pictures of at `most` so many, which fit on a page."""
    for start in range(0, len(names), most):
        shown = names[start : start + most]
        yield picture("Continued." if start else caption, plot, result, names=shown)
