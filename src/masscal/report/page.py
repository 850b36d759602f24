"""A view as one self-contained HTML page, with its figures drawn."""

import base64
import io
import warnings

from masscal import plots
from masscal.view import Figure, View


def _picture(figure: Figure) -> str:
    """The same bytes whatever the user's matplotlibrc says. An image runs no script."""
    import matplotlib.style
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    stream = io.BytesIO()
    settings = {"svg.fonttype": "none", "svg.hashsalt": "masscal", "font.size": 8}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        # The text stays text, and the browser has fonts that matplotlib lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        drawn = getattr(plots, figure.plot)(figure.subject, **figure.options)
        # Laying the figure out here saves `savefig` from drawing it twice.
        FigureCanvasSVG(drawn)
        if layout := drawn.get_layout_engine():
            layout.execute(drawn)
            drawn.set_layout_engine(None)
        drawn.savefig(stream, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(stream.getvalue()).decode()}"


def page_bytes(view: View) -> bytes:
    # The name of a file that was read may hold bytes that are not Unicode.
    return view.page_html(_picture).encode(errors="backslashreplace")
