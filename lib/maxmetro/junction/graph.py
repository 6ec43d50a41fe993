"""The event graph of a junction under the alternating rule.

Number the trains as they leave the trunk: the odd ones take branch 1. A train that takes branch 1
is m − Δm further on in that count when it next leaves the trunk, and one that takes branch 2 is
m + Δm further on. So the fleet enters only at the merge, and tokens count trains on the trunk.
A trunk block has a node for odd trains and one for even trains, and a branch block has one.
"""

from dataclasses import dataclass

import numpy as np

from maxmetro.algebra.graph import EventGraph
from maxmetro.algebra.parametric import leanest_cycle
from maxmetro.junction.placement import check_pair
from maxmetro.model.junction import Junction
from maxmetro.model.terms import CAPACITY, CONGESTION, FREE_FLOW

BRANCH_CONGESTION = "branch congestion"


@dataclass(frozen=True, eq=False, repr=False)
class Cycle:
    """A cycle of the graph at one imbalance. It forces a headway of weight_s / tokens(m) or more.

    `through` counts its passages through each branch: with the trains, less those against them.
    `reversed_at` lists the blocks that it crosses both ways.
    """

    junction: Junction
    weight_s: float
    through: tuple[int, int]
    tokens_when_empty: float
    reversed_at: tuple[int, ...]

    @property
    def laps(self) -> int:
        return sum(self.through)

    def tokens(self, trains: float) -> float:
        return self.laps * trains + self.tokens_when_empty

    @property
    def phase(self) -> str:
        if self.laps:
            return FREE_FLOW if self.laps > 0 else CONGESTION
        return BRANCH_CONGESTION if any(self.through) else CAPACITY

    @property
    def bottleneck(self) -> str:
        """What sets the headway, by the names of the stations and branches."""
        branches = list(zip(self.junction.part_names[1:], self.through, strict=True))
        short = " and ".join(name for name, passages in branches if passages > 0)
        full = " and ".join(name for name, passages in branches if passages < 0)
        causes = [f"too few trains via {short}"] * bool(short)
        causes += [f"too many trains via {full}"] * bool(full)
        places = "; ".join(map(self.junction.place, self.reversed_at))
        if causes and places:
            causes.append(f"and trains are held: {places}")
        return ", ".join(causes) or places

    def __repr__(self) -> str:
        return f"<Cycle of {self.weight_s:g} s, {self.phase}: {self.bottleneck}>"


class JunctionGraph:
    """The arcs for one parity of m − Δm. When it is odd, trains change branch on every lap."""

    def __init__(self, junction: Junction, parity: int) -> None:
        self.junction, self.parity = junction, parity
        trunk, *branches = junction.parts
        # source, target, block, forward, tokens, and the branch whose merge the arc crosses
        arcs: list[tuple[int, int, int, bool, int, int]] = []

        def node(block: int, train: int) -> int:
            return 2 * block + train % 2 if block in trunk else len(trunk) + block

        def cross(block: int, train: int, entry: int, next_entry: int, behind: int) -> None:
            arcs.append((entry, node(block, train), block, True, 0, 0))
            arcs.append((node(block, train), next_entry, block, False, behind, 0))

        for train, branch in enumerate(branches, start=1):
            for block in trunk[1:]:
                cross(block, train, node(block - 1, train), node(block - 1, train + 1), 1)
            for before, block in zip([trunk[-1], *branch], branch, strict=False):
                cross(block, train, node(before, train), node(before, train), 2)
            merge = node(branch[-1], train)
            arcs.append((merge, node(0, train + parity), 0, True, 0, train))
            arcs.append((node(0, train + parity - 1), merge, 0, False, 1, train))
        self._sources, self._targets, self._block, forward, self._tokens, merges = np.array(arcs).T
        self._forward = forward.astype(bool)
        self._through = np.array([(merges == u) * (2 * forward - 1) for u in (1, 2)])
        times_s = junction.travel_s[self._block], junction.track.separation_s[self._block]
        self._weights_s = np.where(self._forward, *times_s)

    def critical_cycle(self, trains: float, imbalance: float) -> Cycle:
        when_empty = self._tokens + imbalance * (self._through[1] - self._through[0])
        tokens = when_empty + float(trains) * self._through.sum(axis=0)
        graph = EventGraph(self._sources, self._targets, self._weights_s, tokens)
        arcs, weight_s = leanest_cycle(graph)
        first, second = self._through[:, arcs].sum(axis=1).tolist()
        block, forward = self._block[arcs], self._forward[arcs]
        both_ways = set(block[forward].tolist()) & set(block[~forward].tolist())
        spare = float(when_empty[arcs].sum())
        return Cycle(self.junction, weight_s, (first, second), spare, tuple(sorted(both_ways)))

    def critical_cycles(self, imbalance: int) -> list[Cycle]:
        """Cycles of which one is critical for each fleet of this parity.

        The frequency is concave in the fleet, so a cycle that is critical at two fleets is
        critical between them.
        """
        fleets = range((imbalance + self.parity) % 2, self.junction.blocks + 1, 2)
        solved = {m: self.critical_cycle(m, imbalance) for m in (fleets[0], fleets[-1])}
        pending = [fleets]
        while pending:
            span = pending.pop()
            first, last = (
                solved[m].tokens(span[-1]) / solved[m].weight_s for m in (span[0], span[-1])
            )
            if len(span) > 2 and last < first:
                half = len(span) // 2
                solved[span[half]] = self.critical_cycle(span[half], imbalance)
                pending += [span[: half + 1], span[half:]]
        distinct = {
            (c.through, c.tokens_when_empty, round(c.weight_s, 9)): c for c in solved.values()
        }
        return list(distinct.values())


def critical_cycle(junction: Junction, trains: int, imbalance: int) -> Cycle:
    """A cycle that sets the headway on the trunk under the alternating rule, or deadlocks it."""
    check_pair(junction, trains, imbalance)
    return JunctionGraph(junction, (trains - imbalance) % 2).critical_cycle(trains, imbalance)
