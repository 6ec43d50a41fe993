"""Where spare trains can queue: the periodic timetables that a tie leaves open.

At capacity the spare trains queue behind the bottleneck, and riders there share the holds. If
several bottlenecks tie, the event graph has an eigenvector for each, and the latest of any of them
is an eigenvector too. All have one headway, but they hold different passengers.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise
from math import comb
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.algebra.graph import EventGraph
from maxmetro.arrays import Bools, Floats, Ints
from maxmetro.model.terms import CAPACITY, FREE_FLOW
from maxmetro.traffic.cycle import Cycle
from maxmetro.traffic.timetable import Eigenvector, Timetable

# A bottleneck counts in full up to the first time, and not at all past the second. With a sharp
# limit a millisecond could cross it. The first is just over 1, since many lines use whole seconds.
TIED_S = 1.05, 1.5
# Off capacity no train is spare, and only a near-exact tie of two laps leaves the spacing open.
_LAPS_TIED_S = 0.01, 0.2
WIDE_S = 1.0  # a narrower range is told as one number
_MOST_GROUPS = 30  # of any one size, among the bottlenecks that share a queue
_ROOTS_AT_ONCE = 256  # the paths from all of them can take gigabytes
_ROUNDING_S = 1e-7
_SAME_CYCLE_S = 5e-3


class _Place(NamedTuple):
    """A cycle that would set the headway if each train took `short_s` longer in its blocks.

    `later_s` is by node: how much later each departure then is than in the line's own timetable.
    """

    short_s: float
    later_s: Floats


class Queues:
    """The line's own timetable first, and then those with the queue somewhere else.

    The queue stands behind one of the tied places, or a group of them shares it as it would if
    the trains were spread evenly over the blocks.
    """

    def __init__(self, own: Eigenvector, cycle: Cycle) -> None:
        full_s, none_s = TIED_S if cycle.phase == CAPACITY else _LAPS_TIED_S
        near = _places(own, none_s, from_terminus=cycle.phase == FREE_FLOW)
        places = [place for place in near if place.short_s < none_s]
        limits_s = sorted({full_s, none_s, *(max(p.short_s, full_s) for p in places)})
        self._weights = np.array([b - a for a, b in pairwise(limits_s)]) / (none_s - full_s)
        groups = [
            set(_groups([i for i, place in enumerate(places) if place.short_s <= limit_s]))
            for limit_s in limits_s[:-1]
        ]
        every = sorted(set.union(*groups)) if len(places) > 1 else []
        self._counted: Bools = np.array([[True, *(g in some for g in every)] for some in groups])
        self._own, self._places, self._groups = own, places, every

    def __len__(self) -> int:
        return 1 + len(self._groups)

    def elsewhere(self) -> Iterator[Timetable]:
        """All but the line's own timetable, one at a time."""
        for group in self._groups:
            later_s = np.max([self._places[i].later_s for i in group], axis=0)
            yield self._own.shifted(later_s).timetable

    def span(self, values: Iterable[ArrayLike]) -> tuple[Floats, Floats]:
        """The least and the greatest of a quantity that is given for each timetable, own first."""
        each = (np.asarray(value, np.float64) for value in values)
        own = next(each)
        lows, highs = ([np.zeros_like(own)] * len(self._counted) for _ in range(2))
        for value, counted in zip(each, self._counted.T[1:], strict=True):
            more = np.subtract(value, own, out=np.zeros_like(own), where=value != own)  # for inf
            for level in np.flatnonzero(counted).tolist():
                lows[level] = np.minimum(lows[level], more)
                highs[level] = np.maximum(highs[level], more)
        least, greatest = (own + np.average(ends, 0, self._weights) for ends in (lows, highs))
        return least, greatest


def _groups(tied: list[int]) -> Iterator[tuple[int, ...]]:
    for size in range(1, len(tied) + 1):
        if size == 1 or comb(len(tied), size) <= _MOST_GROUPS:
            yield from combinations(tied, size)


def _places(own: Eigenvector, within_s: float, from_terminus: bool) -> list[_Place]:
    """The cycles that are nearly critical, tightest first. It is empty if there is just one."""
    from scipy.sparse.csgraph import dijkstra

    services, graph = own.graph.layout.period, own.graph.even[0]
    offsets_s, spare_s = own.offsets_s, own.spare_s

    # Nodes on one critical cycle share a timetable, so its lowest node can stand for them all.
    tight = linked(graph, spare_s <= _ROUNDING_S)
    near = linked(graph, spare_s <= services * within_s)
    roots = np.unique(tight[np.bincount(near)[near] > 1])
    if len(roots) < 2:
        return []
    paths = _sparse(graph, np.argsort(spare_s), spare_s + 1e-12)  # scipy takes 0 for no arc
    cycle_s, members = np.empty(len(roots)), []
    for first in range(0, len(roots), _ROOTS_AT_ONCE):
        some = slice(first, first + _ROOTS_AT_ONCE)
        round_s = dijkstra(paths, indices=roots[some]) + dijkstra(paths.T, indices=roots[some])
        cycle_s[some] = np.partition(round_s, 1, axis=1)[:, 1]  # the least is the node to itself
        members += list(np.packbits(round_s <= cycle_s[some, None] + _SAME_CYCLE_S, axis=1))

    places, taken = [], np.zeros(len(tight), bool)
    for row in np.argsort(cycle_s.round(6), kind="stable"):
        on_cycle = np.unpackbits(members[row], count=len(tight)).view(bool)
        if not (on_cycle & taken).any():
            # Hold one node to its even spacing: the one that `timetable` holds in an exact tie.
            node = np.flatnonzero(on_cycle)[-1 if from_terminus else 0]
            out_s = dijkstra(paths, indices=roots[row])
            later_s = out_s[node] - out_s - offsets_s[node]
            places.append(_Place(float(cycle_s[row]) / services, later_s))
            taken |= on_cycle
    return places


def linked(graph: EventGraph, kept: Bools) -> Ints:
    """For each node, the lowest node that it can reach and return from by the kept arcs."""
    from scipy.sparse.csgraph import connected_components

    links = _sparse(graph, np.flatnonzero(kept), np.ones(len(kept)))
    _, part = connected_components(links, connection="strong")
    return np.asarray(np.unique(part, return_index=True)[1][part])


def _sparse(graph: EventGraph, arcs: Ints, values: Floats) -> Any:
    """A matrix of these arcs' values. Of parallel arcs, which scipy would add, it has the first."""
    from scipy.sparse import csr_array

    nodes = int(graph.targets.max()) + 1
    pairs, first = np.unique(graph.sources[arcs] * nodes + graph.targets[arcs], return_index=True)
    return csr_array((values[arcs[first]], np.divmod(pairs, nodes)), shape=(nodes, nodes))
