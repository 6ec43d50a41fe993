"""The order in which trains pass each block, as a few whole numbers: the lags.

Every block takes its trains in the order of the sequence. So the only freedom is at a merge, where
the k-th train of a branch can be the (k + lag)-th that the merge takes from there, and at the last
block, where a train may move on some places in the sequence. The lags add up to the fleet.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints, read_only
from maxmetro.model.line import Line

Lags = tuple[int, ...]
NO_BLOCK = -1


class Link(NamedTuple):
    """One way into a merge, and the turns whose letters take it. It has one lag.

    The move in the sequence is a link too, from NO_BLOCK. A lag is a multiple of `step`, so that
    trains keep their letters. A merge's first link is not `free`: only differences matter there.
    """

    source: int
    target: int
    turns: tuple[int, ...]
    step: int
    free: bool


@dataclass(frozen=True, eq=False)
class Layout:
    """The shape of a line, without its times. The last link is always free."""

    sequence: str
    uses: Bools
    takes_next_letter: bool

    @property
    def period(self) -> int:
        return len(self.sequence)

    @cached_property
    def behind(self) -> Ints:
        """[turn, block]: the block before on that turn's lap. Before the first comes its last."""
        latest = np.maximum.accumulate(self.uses * np.arange(self.uses.shape[1]), axis=1)
        return read_only(np.roll(latest, 1, axis=1))

    @cached_property
    def ahead(self) -> Ints:
        turn, block = np.nonzero(self.uses)
        ahead = np.full(self.uses.shape, NO_BLOCK)
        ahead[turn, self.behind[turn, block]] = block
        return read_only(ahead)

    @cached_property
    def is_merge(self) -> Bools:
        sources = np.where(self.uses, self.behind, NO_BLOCK)
        return read_only(np.asarray((self.uses & (sources != sources.max(axis=0))).any(axis=0)))

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """Merge by merge in running order, and last those into the first block."""
        links = []
        for target in sorted(np.flatnonzero(self.is_merge).tolist(), key=lambda block: block == 0):
            sources = np.where(self.uses[:, target], self.behind[:, target], NO_BLOCK)
            ways = [self._link(j, target, sources == j) for j in np.unique(sources[sources >= 0])]
            first = min(ways, key=lambda way: len(way.turns) // way.step)
            ways.remove(first)
            links += [first._replace(free=not (target or self.takes_next_letter)), *ways]
        if self.takes_next_letter:
            links.append(Link(NO_BLOCK, 0, tuple(range(self.period)), 1, True))
        return tuple(links)

    @cached_property
    def tokens_per_lag(self) -> Floats:
        """By link: the headways between two of its trains, on average."""
        return read_only(np.array([self.period / len(link.turns) for link in self.links]))

    def allows(self, lags: Lags) -> bool:
        """Whether each train keeps its letter where it must. For some fleets no lags do."""
        return not any(lag % link.step for lag, link in zip(lags, self.links, strict=True))

    def remainders(self, lags: Lags) -> Lags:
        """Lags with the same remainders have the same arcs, and differ only in their tokens."""
        return tuple(lag % len(link.turns) for lag, link in zip(lags, self.links, strict=True))

    def _link(self, source: int, target: int, takes: Bools) -> Link:
        turns = tuple(np.flatnonzero(takes).tolist())
        letters = "".join(self.sequence[turn] for turn in turns)
        return Link(int(source), target, turns, (2 * letters).index(letters, 1), True)


def layout_of(line: Line, *, every_turn: bool = False) -> Layout:
    """A loop on which all trains stop everywhere needs a period of only one turn."""
    sequence = line.sequence[: None if every_turn else len(line.service_names())]
    return _layout(sequence, line.used_by, line.takes_next_letter)


@lru_cache(maxsize=32)
def _layout(sequence: str, used_by: tuple[str, ...], takes_next_letter: bool) -> Layout:
    uses = np.array([[not users or letter in users for users in used_by] for letter in sequence])
    return Layout(sequence, read_only(uses), takes_next_letter)


class Order(NamedTuple):
    """Who follows whom, for one set of lags.

    `place[turn, block]` is that passage's place in the sequence, counted on without end. A train
    that ends the lap of one turn starts `next_turn`, `periods` periods after the one it started in.
    """

    place: Ints
    next_turn: Ints
    periods: Ints

    @property
    def previous_turn(self) -> Ints:
        return np.argsort(self.next_turn)


@lru_cache(maxsize=64)
def order_of(layout: Layout, lags: Lags) -> Order:
    period, blocks = layout.uses.shape
    place = np.repeat(np.arange(period)[:, None], blocks + 1, axis=1)  # and the next first block
    for link, lag in zip(layout.links, lags, strict=True):
        turns, at = np.array(link.turns), link.target or blocks
        whole, turn = np.divmod(place[turns, at], period)
        more, index = np.divmod(turns.searchsorted(turn) + lag, len(turns))
        place[turns, at:] = (period * (whole + more) + turns[index])[:, None]
    periods, next_turn = np.divmod(place[:, -1], period)
    return Order(*map(read_only, (place[:, :-1].copy(), next_turn, periods)))
