"""Drawings of graphs: that of a small matrix, and the event graph of a small ring."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, FancyArrowPatch
from numpy.typing import ArrayLike

from maxmetro.algebra import EventGraph, critical_graph
from maxmetro.arrays import Floats
from maxmetro.loop.graph import critical_cycle
from maxmetro.model.line import Line
from maxmetro.plots.lines import name_ring, on_ring
from maxmetro.plots.style import COLOURS, axes, literal, service_colour
from maxmetro.traffic.graph import Graph

_NODE_RADIUS = 0.3
_BEND = 0.2


def graph(matrix: ArrayLike, names: Sequence[str] | None = None, ax: Axes | None = None) -> Axes:
    """The graph of a small matrix, with its critical arcs drawn thick."""
    critical = critical_graph(matrix).values > -np.inf
    nodes = len(critical)
    angle = np.pi - 2 * np.pi * np.arange(nodes) / nodes - (np.pi / nodes if nodes > 2 else 0)
    outward = np.column_stack([np.cos(angle), np.sin(angle)])
    centre = outward * max(1.0, nodes / 3)
    ax = axes(ax, 1.9 if nodes <= 2 else 3.8)
    for xy, name in zip(centre, names or [str(node) for node in range(nodes)], strict=True):
        ax.add_patch(
            Circle(tuple(xy), _NODE_RADIUS, facecolor="white", edgecolor="black", zorder=3)
        )
        ax.text(xy[0], xy[1], literal(name), ha="center", va="center", fontsize=9, zorder=4)
    for source, target, weight, _ in zip(*EventGraph.from_matrix(matrix), strict=True):
        if source == target:
            tail = centre[source] + _NODE_RADIUS * _turned(outward[source], -0.6)
            head = centre[source] + _NODE_RADIUS * _turned(outward[source], 0.6)
            bend = 2.0
        else:
            along = centre[target] - centre[source]
            along *= _NODE_RADIUS / np.hypot(*along)
            tail, head = centre[source] + _turned(along, 0.4), centre[target] - _turned(along, -0.4)
            bend = -_BEND
        colour = COLOURS["highlight"] if critical[target, source] else "#666666"
        _arrow(ax, tail, head, colour, 2.4 if critical[target, source] else 1.0, bend)
        side = _turned(head - tail, -np.pi / 2) * bend / 2
        x, y = (tail + head) / 2 + side + 0.14 * side / np.hypot(*side)
        ax.text(x, y, f"{weight:g}", color=colour, ha="center", va="center")
        ax.update_datalim([(x - 0.15, y - 0.15), (x + 0.15, y + 0.15)])
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def cycle(line: Line, trains: int, ax: Axes | None = None) -> Axes:
    """The event graph of a small ring, a circle for each service, with its critical cycle bold."""
    chosen = critical_cycle(line, trains)
    on_cycle = set(zip(chosen.block, chosen.service, chosen.forward, strict=True))
    ax = axes(ax, 3.8)
    general = Graph(line, (trains,))
    arcs, services = general.arcs, general.layout.period
    block, service = np.divmod(np.arange(line.blocks * services), services)
    xy = on_ring(line, block + 1, 1 - 0.36 * service / max(services - 1, 1)).T
    for arc, (source, target) in enumerate(zip(arcs.sources, arcs.targets, strict=True)):
        forward = arcs.forward[arc]
        bend = (-1.5 if forward else -3.0 * (services == 1)) / line.blocks
        if (arcs.block[arc], arcs.turn[arc], forward) not in on_cycle:
            _arrow(ax, xy[source], xy[target], "#D0D0D0", 0.7, bend, gap_pt=3)
            continue
        name = line.sequence[arcs.turn[arc]] if services > 1 else ""
        colour = service_colour(name) if forward else COLOURS["highlight"]
        _arrow(ax, xy[source], xy[target], colour, 2.0, bend, gap_pt=3).set_zorder(2)
    colours = [service_colour(line.sequence[index] if services > 1 else "") for index in service]
    ax.scatter(xy[:, 0], xy[:, 1], s=18, c=colours, zorder=3)
    name_ring(ax, line, 1.1)
    return ax


def _turned(vector: Floats, angle: float) -> Floats:
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.array([cosine * vector[0] - sine * vector[1], sine * vector[0] + cosine * vector[1]])


def _arrow(
    ax: Axes, tail: Floats, head: Floats, colour: str, width: float, bend: float, gap_pt: float = 0
) -> FancyArrowPatch:
    arrow = FancyArrowPatch(
        (tail[0], tail[1]),
        (head[0], head[1]),
        arrowstyle="-|>",
        connectionstyle=f"arc3,rad={bend}",
        mutation_scale=8 if gap_pt else 14,
        shrinkA=gap_pt,
        shrinkB=gap_pt,
        color=colour,
        linewidth=width,
    )
    ax.add_artist(arrow)
    return arrow
