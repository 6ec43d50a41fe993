"""Drawings of graphs: that of a small matrix, and the event graph of a small ring."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Circle, FancyArrowPatch
from numpy.typing import ArrayLike, NDArray

from maxmetro.algebra import EventGraph, critical_graph
from maxmetro.algebra.parametric import leanest_cycle
from maxmetro.arrays import Bools, Floats, Ints
from maxmetro.loop.placement import placement
from maxmetro.model.line import Line
from maxmetro.plots.lines import name_ring, on_ring
from maxmetro.plots.style import COLOURS, axes, literal, service_colour
from maxmetro.traffic.graph import Graph

_NODE_RADIUS = 0.3
_BEND = 0.2
_INNER_RADIUS = 0.6
_MOST_NAMES = 16
# Along an arc of a ring. Two arcs may cross half way, so nothing is written there.
_POINTS, _WEIGHT_AT, _TOKEN_AT = 25, 8, 15
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center_baseline", "in_layout": False}
_CLEARING = {"boxstyle": "square,pad=0.1", "facecolor": "white", "edgecolor": "none"}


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
        x, y = (tail + head) / 2 + side + (0.14 if nodes <= 2 else 0.2) * side / np.hypot(*side)
        ax.text(x, y, f"{weight:g}", color=colour, ha="center", va="center")
        ax.update_datalim([(x - 0.15, y - 0.15), (x + 0.15, y + 0.15)])
    ax.autoscale_view()
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def cycle(
    line: Line,
    trains: int,
    ax: Axes | None = None,
    *,
    occupied: ArrayLike | None = None,
    critical: bool = True,
) -> Axes:
    """The event graph of a ring, a circle for each service, with its critical cycle bold.

    A node carries its block's number, and an arc its weight in seconds and a dot for each token.
    The tokens are those of trains that start in the blocks `occupied`, or else evenly spread.
    Where room is short only the critical cycle has weights and tokens, and then no arc has.
    """
    start = placement(line, trains, occupied)
    general = Graph(line, (trains,))
    arcs, services = general.arcs, general.layout.period
    bold = _on_critical_cycle(general) & critical
    ax = axes(ax, 6.4 if services > 1 else 3.8 if line.blocks <= 8 else 4.8)
    unit_in = _frame(ax, line)

    block, turn = np.divmod(np.arange(arcs.nodes), services)
    radius = np.linspace(1, _INNER_RADIUS, services)[turn]
    room_in = unit_in * radius.min() * 2 * np.pi / line.blocks
    node_in = min(0.13, 0.17 * room_in + 0.02, 0.3 * room_in)
    paths = _ring_paths(general, block, radius)
    names = np.array(list(line.sequence[:services]) if services > 1 else [""])
    own = np.array([service_colour(name) for name in names])
    strong = np.where(arcs.forward, own[arcs.turn], COLOURS["highlight"])
    colours = np.where(bold | (not critical), strong, "#B0B0B0")
    widths = np.where(bold, 2.4, 0.9) * min(1.0, 0.4 + 2 * room_in)
    head_in = min(0.1, 0.25 * room_in)
    _arrows(ax, paths, colours, widths, node_in / unit_in, head_in / unit_in)

    is_roomy = room_in > 0.6
    written, size_pt = is_roomy | (bold & (room_in > 0.3)), 9 if is_roomy else 7
    for arc in np.flatnonzero(written).tolist():
        x, y = paths[arc, _WEIGHT_AT]
        text, ink = f"{general.weights_s[arc]:.4g}", "bold" if bold[arc] else "normal"
        ax.text(x, y, text, size=size_pt, weight=ink, bbox=_CLEARING, **_CENTRED)
    x, y = paths[written & (_whole_tokens(general, start) > 0), _TOKEN_AT].T
    ax.scatter(x, y, s=(0.8 * size_pt) ** 2, c="black", edgecolors="white", zorder=3)

    xy = on_ring(line, block + 1, radius)
    ax.scatter(xy[0], xy[1], (144 * node_in) ** 2, "white", edgecolors=list(own[turn]), zorder=2.5)
    if node_in > 0.06:
        for number, x, y in zip(block + 1, *xy, strict=True):
            ax.text(x, y, str(number), size=min(9, 85 * node_in), **_CENTRED)
    else:
        for number in range(0, line.blocks, 10 if line.blocks > 50 else 5):
            x, y = on_ring(line, number + 1, radius.min() - 0.1)
            ax.text(x, y, str(number + 1), size=7, **_CENTRED)
    key = ["weights in s", "● one token"] * bool(written.any())
    key += [f"outer {names[0]}, inner {names[-1]}"] * (services > 1)
    ax.text(0, 0, "\n".join(key), size=size_pt, color="#555555", **_CENTRED)
    return ax


def _on_critical_cycle(general: Graph) -> Bools:
    on_cycle = np.zeros(len(general.weights_s), bool)
    on_cycle[leanest_cycle(general.events())[0]] = True
    return on_cycle


def _whole_tokens(general: Graph, occupied: Bools) -> Ints:
    """Each arc's tokens with the trains in these blocks, and not shared among all the blocks."""
    events = general.events()
    surplus = np.repeat(np.cumsum(occupied - occupied.mean()), general.layout.period)
    tokens = np.rint(events.tokens + surplus[events.targets] - surplus[events.sources])
    return np.asarray(tokens, np.int64)


def _frame(ax: Axes, line: Line) -> float:
    """Name the stations if they fit, and return about how many inches the ring's radius takes."""
    is_named = 0 < line.is_platform.sum() <= _MOST_NAMES
    x, y = (1.4, 1.3) if is_named else (1.15, 1.15)
    cell = ax.get_position(original=True).transformed(ax.figure.transSubfigure)
    width_in, height_in = (
        np.array(cell.size) / ax.figure.dpi / 0.85
    )  # the layout will trim the margins
    unit_in = float(min(width_in / x, height_in / y) / 2)
    if is_named:
        name_ring(ax, line, 1 + 0.18 / unit_in)
        y = max(y, 1 + 0.38 / unit_in)  # keep the top name clear of a title
    ax.set(xlim=(-x, x), ylim=(-y, y), aspect="equal")
    ax.set_axis_off()
    return unit_in


def _ring_paths(general: Graph, block: Ints, radius: Floats) -> Floats:
    """Points along each arc, as [arc, point, x or y]."""
    line, arcs = general.line, general.arcs
    along = np.linspace(0, 1, _POINTS)
    step = np.where(arcs.forward, 1, -1)[:, None]
    tail, head = radius[arcs.sources, None], radius[arcs.targets, None]
    # With one service a back arc joins the same two nodes as a forward arc, so it bends inwards.
    bends = ~arcs.forward * (general.layout.period == 1)
    sag = bends[:, None] * min(1.2, 9 / line.blocks) * along * (1 - along)
    place = block[arcs.sources, None] + 1 + step * along
    return np.moveaxis(on_ring(line, place, tail + (head - tail) * along - sag), 0, -1)


def _arrows(
    ax: Axes, paths: Floats, colours: NDArray[np.str_], widths: Floats, gap: float, head: float
) -> None:
    """Arrows that stop `gap` short of their ends. Two collections draw faster than many patches."""
    shafts, heads = [], []
    order = np.argsort(widths, kind="stable")
    for path in paths[order]:
        left = np.append(np.hypot(*np.diff(path[::-1], axis=0).T).cumsum()[::-1], 0.0)
        wanted = np.append(np.linspace(left[0], gap + head, _POINTS), gap)
        points = np.column_stack([np.interp(-wanted, -left, values) for values in path.T])
        base, tip = points[-2:]
        side = 0.42 * _turned(tip - base, np.pi / 2)
        shafts.append(points[:-1])
        heads.append([tip, base + side, base - side])
    inks = colours[order].tolist()
    ax.add_collection(LineCollection(shafts, colors=inks, linewidths=widths[order]), autolim=False)
    ax.add_collection(PolyCollection(heads, facecolors=inks, zorder=2), autolim=False)


def _turned(vector: Floats, angle: float) -> Floats:
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.array([cosine * vector[0] - sine * vector[1], sine * vector[0] + cosine * vector[1]])


def _arrow(ax: Axes, tail: Floats, head: Floats, colour: str, width: float, bend: float) -> None:
    arrow = FancyArrowPatch(
        (tail[0], tail[1]),
        (head[0], head[1]),
        arrowstyle="-|>",
        connectionstyle=f"arc3,rad={bend}",
        mutation_scale=14,
        shrinkA=0,
        shrinkB=0,
        color=colour,
        linewidth=width,
    )
    ax.add_artist(arrow)
