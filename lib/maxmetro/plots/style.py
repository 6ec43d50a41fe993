"""The one plot style. The colours are from Okabe and Ito's and Tol's colour-blind-safe sets."""

from io import BytesIO
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from maxmetro.model.line import Line

COLOURS = {
    "all-stop": "#222222",
    "A": "#0072B2",
    "B": "#E69F00",
    "skip-stop": "#009E73",
    "alternate": "#882255",
    "fifo": "#009E73",
    "highlight": "#CC3311",
    "faint": "#BBBBBB",
}
# For curves that are none of the above, such as scenarios.
SERIES = ("#882255", "#009E73", "#56B4E9", "#999933", "#CC79A7")
WIDTH_IN = 7.5
_DOTS_PER_INCH = 120


def use_style() -> None:
    """Set matplotlib's defaults to the book's. Importing maxmetro changes no setting."""
    mpl.rcParams.update(
        {
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": f"cycler(color={list(SERIES)})",
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlesize": 10,
            "font.size": 10,
            "grid.color": "#E8E8E8",
            "legend.edgecolor": "none",
            "legend.fontsize": 9,
            "legend.framealpha": 0.9,
            "lines.linewidth": 1.7,
        }
    )


class _Picture(Figure):
    """A figure that shows itself in Jupyter without pyplot, which would keep it alive."""

    def _repr_png_(self) -> bytes:
        return png(self)


def subplots(rows: int = 1, columns: int = 1, height_in: float = 3.8, **options: Any) -> Any:
    """Axes, or an array of them, on a new figure as wide as the page."""
    figure = _Picture(figsize=(WIDTH_IN, height_in), layout="constrained")
    return figure.subplots(rows, columns, **options)


def axes(ax: Axes | None, height_in: float = 3.8) -> Axes:
    return subplots(height_in=height_in) if ax is None else ax


def figure_of(drawing: Any) -> Any:
    return drawing.flat[0].figure if hasattr(drawing, "flat") else drawing.figure


def png(drawing: Any) -> bytes:
    """A figure as PNG, given the figure itself, its axes, an array of them, or the PNG."""
    if isinstance(drawing, bytes):
        return drawing
    figure, buffer = figure_of(drawing), BytesIO()
    figure.set_dpi(_DOTS_PER_INCH)
    FigureCanvasAgg(figure).print_png(buffer, metadata={"Software": None})  # savefig draws twice
    return buffer.getvalue()


def literal(text: str, most: int = 32) -> str:
    """Users' text, cut to leave room for the picture, and kept from being read as mathematics."""
    return (text if len(text) <= most else f"{text[: most - 1]}…").replace("$", r"\$")


def service_colour(letters: str) -> str:
    """The colour of one service, or all-stop's for a platform that several serve."""
    if len(letters) != 1:
        return COLOURS["all-stop"]
    return COLOURS.get(letters, SERIES[(ord(letters) - ord("C")) % len(SERIES)])


def stopping_service(line: Line, block: int) -> str:
    """The services that stop at a platform, or nothing if all do."""
    return line.service[block] if line.is_skippable[block] else ""
