"""A line's event graph together with its periodic timetable."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from maxmetro.algebra.graph import EventGraph
from maxmetro.algebra.parametric import leanest_cycle
from maxmetro.arrays import Bools, Floats, Ints
from maxmetro.errors import InputError
from maxmetro.model.demand import Demand
from maxmetro.model.fleet import fleet_on
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.passengers.queues import linked
from maxmetro.passengers.routes import UNNOTICED_S
from maxmetro.passengers.steady import deadlock, steady_split
from maxmetro.traffic.timetable import Eigenvector

# Times closer than this are equal. It is far above rounding, and far below any clock.
SAME_S = 1e-6


@dataclass(frozen=True, eq=False)
class Plan:
    """In `graph` a dwell still follows the headway. `fixed_s` is the part of each that does not."""

    steady: Eigenvector
    graph: EventGraph
    fixed_s: Floats
    lengthened_s: Floats | float = 0.0  # by arc: what `graph` has over the timetable's own graph

    @property
    def block(self) -> Ints:
        """By arc, as is `forward`."""
        return self.steady.graph.arcs.block

    @property
    def forward(self) -> Bools:
        return self.steady.graph.arcs.forward

    @cached_property
    def spare_s(self) -> Floats:
        """By arc: how much longer the timetable allows than the arc needs."""
        spare_s = self.steady.spare_s - self.lengthened_s
        return np.where(spare_s > SAME_S, spare_s, 0.0)

    @cached_property
    def critical(self) -> Bools:
        """By arc: whether it is on any of the cycles that set the headway."""
        return self.on_cycles(self.spare_s == 0)

    def with_exact_ties(self) -> "Plan":
        """The same timetable, in which cycles that miss the headway by a hair set it too."""
        added_s = self.spare_s * self.on_cycles(self.spare_s <= UNNOTICED_S)
        graph = self.graph._replace(weights=self.graph.weights + added_s)
        return replace(self, graph=graph, lengthened_s=self.lengthened_s + added_s)

    @cached_property
    def buffer_s(self) -> Floats:
        """By passage: the least spare time on any path from its departure to a critical cycle."""
        sources, targets, _, _ = self.graph
        least_s = np.full(len(self.fixed_s), inf)
        least_s[sources[self.critical]] = 0
        while ((offered_s := least_s[targets] + self.spare_s) < least_s[sources]).any():
            np.minimum.at(least_s, sources, offered_s)
        return least_s[targets[self.forward]]

    def solve(self, added_s: Floats) -> tuple[float, Ints]:
        """The headway and a critical cycle's arcs, once these seconds are added to the arcs."""
        arcs, weight_s = leanest_cycle(self.graph._replace(weights=self.graph.weights + added_s))
        return weight_s / float(self.graph.tokens[arcs].sum()), arcs

    def on_cycles(self, kept: Bools) -> Bools:
        """By arc: whether it is on a cycle of kept arcs."""
        part = linked(self.graph, kept)
        return np.asarray(kept & (part[self.graph.sources] == part[self.graph.targets]))


def plan(
    line: Line | Junction,
    trains: int,
    demand: Demand | None,
    imbalance: int | None,
    options: dict[str, float],
) -> Plan:
    splits, split = steady_split(fleet_on(line, trains), trains, demand, imbalance, options)
    if split.headway_s == inf:
        raise InputError(deadlock(split))
    loaded = splits.graph(split, with_shares=True)
    events = loaded.even[0]
    graph = events._replace(tokens=events.tokens - loaded.dwell_tokens)
    return Plan(Eigenvector.of(splits.graph(split)), graph, loaded.by_node(loaded.dwell_s))
