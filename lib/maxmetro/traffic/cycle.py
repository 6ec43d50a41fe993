"""A cycle of the event graph, and what it says about the line."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from maxmetro.algebra.parametric import NO_TOKENS
from maxmetro.arrays import Bools, Floats, Ints
from maxmetro.model.line import Line
from maxmetro.model.terms import (
    BRANCH_CONGESTION,
    CAPACITY,
    CONGESTION,
    DEADLOCK,
    FREE_FLOW,
    NO_STEADY_STATE,
)


@dataclass(frozen=True, eq=False, repr=False)
class Cycle:
    """A cycle of the event graph. It forces a headway of at least weight_s / tokens(m).

    For each arc in turn: the `block` that it crosses, whether it runs `forward`, and the place in
    the sequence of the `service` that crosses (forward) or has just left (back).
    `dwell_tokens` is the number of headways that passengers' dwells take along it. An arc that
    looks N blocks ahead is listed as N steps back, and `looked_over` counts all but one of those.
    """

    line: Line
    weight_s: float
    block: Ints
    service: Ints
    forward: Bools
    dwell_tokens: float = 0.0
    looked_over: int = field(default=0, kw_only=True)

    @property
    def back_arcs(self) -> int:
        return len(self.forward) - int(np.count_nonzero(self.forward))

    @property
    def laps(self) -> int:
        """How often it winds round the line: positive with the trains, negative against them."""
        return (len(self.forward) - 2 * self.back_arcs) // self.line.blocks

    @property
    def through(self) -> tuple[int, ...]:
        """Its passages through each branch: with the trains, less those against them."""
        return tuple(self._crossings(branch.blocks.start) for branch in self.line.branches)

    @property
    def reversed_at(self) -> tuple[int, ...]:
        """The blocks that it crosses both ways."""
        return tuple(np.intersect1d(self.block[self.forward], self.block[~self.forward]).tolist())

    def tokens(self, trains: float) -> float:
        return self.laps * trains + self.back_arcs - self.looked_over - self.dwell_tokens

    @property
    def phase(self) -> str:
        """Whether one more train raises the frequency, leaves it, or lowers it."""
        return FREE_FLOW if self.laps > 0 else CONGESTION if self.laps < 0 else CAPACITY

    @property
    def bottleneck(self) -> str:
        """What sets the headway, by station name."""
        against = ~self.forward if self.laps > 0 else self.forward
        places = "; ".join(self.line.place(block) for block in np.unique(self.block[against]))
        if self.laps == 0:
            return places
        if self.laps < 0:
            return "too few empty blocks" + (f", and slow trains: {places}" if places else "")
        if places:
            return f"trains catch up: {places}"
        if not self.line.is_skippable.any():
            return "the lap time"
        services = sorted({self.line.sequence[index] for index in np.unique(self.service)})
        return f"the lap time of {' and '.join(services)}"

    def __repr__(self) -> str:
        return f"<Cycle of {self.weight_s:g} s, {self.phase}: {self.bottleneck}>"

    def _crossings(self, block: int) -> int:
        return int(np.where(self.forward, 1, -1)[self.block == block].sum())


@dataclass(frozen=True, eq=False, repr=False)
class BranchedCycle(Cycle):
    """On a line with branches. `slopes` are the tokens that it gains for one more of each lag.

    `tokens(m)` holds for any fleet that differs from the one solved only in the last lag.
    """

    slopes: Floats = field(default_factory=lambda: np.zeros(1))
    tokens_when_empty: float = 0.0

    @cached_property
    def laps(self) -> int:
        return self._crossings(0)

    def tokens(self, trains: float) -> float:
        return float(self.slopes[-1] * trains + self.tokens_when_empty - self.dwell_tokens)

    @property
    def phase(self) -> str:
        return super().phase if self.laps or not any(self.through) else BRANCH_CONGESTION

    @property
    def bottleneck(self) -> str:
        return limit_in_words(self.line, self.through, self.reversed_at)


def phase_of(cycle: Cycle, trains: int) -> str:
    """The cycle's phase, unless it leaves no room for the trains, or none for their dwells."""
    if cycle.tokens(trains) > NO_TOKENS:
        return cycle.phase
    is_stuck = cycle.tokens(trains) + cycle.dwell_tokens <= NO_TOKENS
    return DEADLOCK if is_stuck else NO_STEADY_STATE


def limit_in_words(line: Line, through: tuple[int, ...], reversed_at: Iterable[int]) -> str:
    """What sets the headway, by the names of the stations and branches."""
    names = list(zip(map(line.branch_name, line.branches), through, strict=True))
    short = " and ".join(name for name, passages in names if passages > 0)
    full = " and ".join(name for name, passages in names if passages < 0)
    causes = [f"too few trains via {short}"] * bool(short)
    causes += [f"too many trains via {full}"] * bool(full)
    places = "; ".join(map(line.place, reversed_at))
    if causes and places:
        causes.append(f"and trains are held: {places}")
    return ", ".join(causes) or places or "the lap that takes no branch"
