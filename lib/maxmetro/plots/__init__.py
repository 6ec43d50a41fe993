"""Pictures. A function that takes `ax` draws on it, or on a new figure, and returns the axes."""

from maxmetro.plots.animation import animated_rings
from maxmetro.plots.diagrams import curve, diagram, marks
from maxmetro.plots.graphs import cycle, graph
from maxmetro.plots.junctions import by_pair, junction_map, junction_time_space
from maxmetro.plots.lines import ring, strip_map
from maxmetro.plots.passengers import loads, trip_map, trip_maps
from maxmetro.plots.style import COLOURS, SERIES, subplots, use_style
from maxmetro.plots.trajectories import held, time_space

__all__ = [
    "COLOURS",
    "SERIES",
    "animated_rings",
    "by_pair",
    "curve",
    "cycle",
    "diagram",
    "graph",
    "held",
    "junction_map",
    "junction_time_space",
    "loads",
    "marks",
    "ring",
    "strip_map",
    "subplots",
    "time_space",
    "trip_map",
    "trip_maps",
    "use_style",
]
