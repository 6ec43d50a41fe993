"""Pictures. Each function draws on `ax`, or on a new figure, and returns the axes."""

from maxmetro.plots.diagrams import curve, diagram, marks
from maxmetro.plots.graphs import cycle, graph
from maxmetro.plots.lines import ring, strip_map, trip_map
from maxmetro.plots.style import COLOURS, SERIES, subplots, use_style
from maxmetro.plots.trajectories import held, time_space

__all__ = [
    "COLOURS",
    "SERIES",
    "curve",
    "cycle",
    "diagram",
    "graph",
    "held",
    "marks",
    "ring",
    "strip_map",
    "subplots",
    "time_space",
    "trip_map",
    "use_style",
]
