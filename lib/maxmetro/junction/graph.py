"""The general event graph, in the terms of a junction: its fleet and its imbalance.

A train that takes branch 1 is m − Δm further on in the count when it next leaves the trunk, and one
that takes branch 2 is m + Δm further on. When m − Δm is odd, trains change branch on every lap.
"""

from dataclasses import dataclass

from maxmetro.junction.placement import checked_lags
from maxmetro.model.junction import Junction
from maxmetro.model.terms import BRANCH_CONGESTION, CAPACITY, CONGESTION, FREE_FLOW
from maxmetro.traffic.cycle import limit_in_words
from maxmetro.traffic.graph import Graph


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
        return limit_in_words(self.junction.general, self.through, self.reversed_at)

    def __repr__(self) -> str:
        return f"<Cycle of {self.weight_s:g} s, {self.phase}: {self.bottleneck}>"


def critical_cycle(junction: Junction, trains: int, imbalance: int) -> Cycle:
    """A cycle that sets the headway on the trunk under the alternating rule, or deadlocks it."""
    lags = checked_lags(junction, trains, imbalance)
    cycle = Graph(junction.general, lags).critical_cycle()
    first, second = cycle.through
    return Cycle(junction, cycle.weight_s, (first, second), cycle.tokens(0), cycle.reversed_at)
