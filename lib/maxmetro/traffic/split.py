"""The best way to split a fleet between the branches.

Among lags with the same remainders, each cycle bounds the frequency by a linear function of the
lags, for every fleet. So the search starts from the split that free flow suggests, and then solves
only the best split that the cycles met so far have not ruled out, until none is left.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import permutations, product
from math import inf, lcm, prod

import numpy as np

from maxmetro.algebra.parametric import forced_headway_s
from maxmetro.arrays import Floats
from maxmetro.model.imbalance import lags_of_imbalance
from maxmetro.model.line import Line
from maxmetro.model.terms import DEADLOCK, SAME_FREQUENCY
from maxmetro.traffic.cycle import BranchedCycle, Cycle, phase_of
from maxmetro.traffic.graph import Graph
from maxmetro.traffic.lattice import beats, best_point
from maxmetro.traffic.layout import NO_BLOCK, Lags, layout_of

# With more sets of remainders times blocks than this, the search only climbs from its guesses.
MOST_WORK = 70_000
_FEW_BOXES, _MOST_BOXES, _MOST_MOVES = 250, 300_000, 2


@dataclass(frozen=True)
class Split:
    """`proven` says that no other split of this fleet gives a shorter headway."""

    lags: Lags
    cycle: Cycle
    is_possible: bool = True
    proven: bool = True

    @property
    def headway_s(self) -> float:
        return forced_headway_s(self.cycle, sum(self.lags)) if self.is_possible else inf

    @property
    def phase(self) -> str:
        return phase_of(self.cycle, sum(self.lags)) if self.is_possible else DEADLOCK

    @property
    def bottleneck(self) -> str:
        return self.cycle.bottleneck if self.is_possible else "too few trains for a whole sequence"


class Splits:
    """The splits of one line. Of several that tie, the best is the nearest to free flow's.

    `graph_for` gives the graph for some remainders, if its dwells are not the line's own.
    """

    def __init__(self, line: Line, graph_for: Callable[[Lags], Graph] | None = None) -> None:
        self.line, self.layout = line, layout_of(line)
        self._graph_for = lru_cache(maxsize=64)(graph_for or partial(Graph, line))
        self._has_fixed_dwells = graph_for is None
        links = self.layout.links
        self._choices = [range(0, len(link.turns), link.step) for link in links]
        self._counts = np.array([len(link.turns) for link in links])
        self._free = np.flatnonzero(
            [link.free for link in links[:-1]]
        )  # the last makes up the fleet
        # Plain dicts, since a cached method would keep these graphs alive until a collection.
        self._ideals: dict[tuple[Lags, bool], tuple[Floats, Floats]] = {}
        self._bests: dict[tuple[int, float], Split] = {}
        self._solved: dict[Lags, Split] = {}
        self._bounds: dict[Lags, Floats] = {}  # rows of frequency: at the remainders, then by lag

    def lags(self, trains: int, imbalance: int | None = None) -> Lags:
        """The lags of a junction's `imbalance`, or else the best."""
        if imbalance is not None:
            return lags_of_imbalance(self.line, trains, imbalance)
        return self.best(trains).lags if self.line.branches else (trains,)

    def chosen(self, trains: int, imbalance: int | None = None) -> Split:
        if imbalance is None and self.line.branches:
            return self.best(trains)
        return self.solve(self.lags(trains, imbalance))

    def solve(self, lags: Lags) -> Split:
        remainders = self.layout.remainders(lags)
        if lags in self._solved:
            return self._solved[lags]
        cycle = self._graph_for(remainders).critical_cycle(lags)
        split = self._solved[lags] = Split(lags, cycle, self.layout.allows(lags))
        if split.is_possible and isinstance(cycle, BranchedCycle):
            level = cycle.tokens(sum(lags)) - cycle.slopes @ np.subtract(lags, remainders)
            row = np.append(level, cycle.slopes) / max(cycle.weight_s, 1e-6)
            known = self._bounds_of(remainders)
            if not np.isclose(known, row, rtol=1e-12, atol=0).all(axis=1).any():
                self._bounds[remainders] = np.vstack([known, row])
        return split

    def graph(self, split: Split, *, with_shares: bool = False) -> Graph:
        """The split's own graph. The passengers' shares become seconds, at its headway if any."""
        solved = self._graph_for(self.layout.remainders(split.lags))
        if with_shares:
            return Graph(self.line, split.lags, solved.dwell_s, solved.dwell_share)
        headway_s = split.headway_s if split.headway_s < inf else 0.0
        return Graph(self.line, split.lags, solved.dwell_s + solved.dwell_share * headway_s)

    def robust(self, trains: int, imbalance: int | None = None) -> Split:
        """Like `chosen`, but splits within a hair of the best tie, so no millisecond picks one."""
        best = self.chosen(trains, imbalance)
        if imbalance is not None or not self.line.branches:
            return best
        return self.best(trains, enough=_frequency(best) * (1 - SAME_FREQUENCY))

    def best(self, trains: int, enough: float = inf) -> Split:
        """Frequencies over `enough`, in trains a second, count as equal."""
        if (trains, enough) not in self._bests:
            self._bests[trains, enough] = self._best(trains, enough)
        return self._bests[trains, enough]

    def _best(self, trains: int, enough: float) -> Split:
        best, proven = self.solve(self._guess(trains)), True
        if _frequency(best) >= enough or self._is_unbeatable(best) or not len(self._free):
            return best
        if prod(map(len, self._choices)) * (self.line.blocks + 40) > MOST_WORK:
            starts = best, self.solve(self._guess(trains, by_room=True))
            best = self._climbed(max(starts, key=_spare))
            return replace(best, proven=self._is_unbeatable(best))
        for remainders in product(*self._choices):
            best, is_whole = self._improved(best, remainders, enough)
            proven &= is_whole
        return replace(best, proven=proven)

    def _is_unbeatable(self, split: Split) -> bool:
        """One block limits every split alike, unless its dwell depends on the split."""
        blocks = split.cycle.block
        return self._has_fixed_dwells and split.is_possible and bool((blocks == blocks[0]).all())

    def _improved(self, best: Split, remainders: Lags, enough: float) -> tuple[Split, bool]:
        """The best of this split and all those with these remainders, and whether that is sure."""
        trains, base, free = sum(best.lags), np.array(remainders), self._free
        steps, spare = self._counts[free], trains - sum(remainders)
        congruence = spare % int(self._counts[-1]), int(self._counts[-1])
        ideal, most_boxes = (self._ideal_lags(remainders, trains) - base)[free], _FEW_BOXES
        while most_boxes <= _MOST_BOXES:
            known = self._bounds_of(remainders)
            bounds = np.vstack([known, np.append(min(enough, 1e300), 0 * base)])
            levels = bounds[:, 0] + spare * bounds[:, -1]
            slopes = np.ascontiguousarray((bounds[:, 1 + free] - bounds[:, -1:]) * steps)
            to_beat, reach = self._merit(best, enough), self.line.blocks
            found, is_whole, point = best_point(
                levels, slopes, ideal, steps, reach, congruence, *to_beat, most_boxes
            )
            if is_whole and not found:
                return best, True
            # Even a point that does not win is worth solving: its cycle rules out its like.
            moved = base.copy()
            moved[free] += steps * point
            moved[-1] += (spare - steps @ point) // congruence[1] * congruence[1]
            other = self.solve(tuple(moved.tolist()))
            if found and beats(*self._merit(other, enough), *to_beat):
                best = other
            elif len(self._bounds_of(remainders)) == len(known):
                most_boxes *= 4
        return best, False

    def _climbed(self, best: Split) -> Split:
        """Move trains to the links that the critical cycle takes, for as long as that helps."""
        links, moves = self.layout.links, 0
        while isinstance(best.cycle, BranchedCycle) and not self._is_unbeatable(best):
            moves += best.headway_s < inf  # a deadlock is worth any number of them
            if moves > _MOST_MOVES:
                break
            for more, fewer in permutations([*self._free, len(links) - 1], 2):
                lags, size = list(best.lags), lcm(links[more].step, links[fewer].step)
                lags[more], lags[fewer] = lags[more] + size, lags[fewer] - size
                helps = best.cycle.slopes[more] > best.cycle.slopes[fewer]
                if helps and _spare(other := self.solve(tuple(lags))) > _spare(best) + 1e-12:
                    best = other
                    break
            else:
                break
        return best

    def _guess(self, trains: int, *, by_room: bool = False) -> Lags:
        """Free flow's lags, rounded, or those that fill all blocks alike."""
        links = self.layout.links
        start, per_train = self._ideal((0,) * len(links), by_room)
        ideal = zip(links, start + per_train * trains, strict=True)
        lags = [link.step * round(lag / link.step) for link, lag in ideal]
        return *lags[:-1], trains - sum(lags[:-1])

    def _bounds_of(self, remainders: Lags) -> Floats:
        return self._bounds.get(remainders, np.empty((0, 1 + len(remainders))))

    def _merit(self, split: Split, enough: float) -> tuple[float, float]:
        away = (split.lags - self._ideal_lags(split.lags, sum(split.lags)))[self._free]
        return min(_frequency(split), enough), float(away @ away)

    def _ideal_lags(self, lags: Lags, trains: int) -> Floats:
        fixed = tuple(
            0 if link.free else lag for link, lag in zip(self.layout.links, lags, strict=True)
        )
        start, per_train = self._ideal(fixed)
        return np.asarray(start + per_train * trains)

    def _ideal(self, fixed: Lags, by_room: bool = False) -> tuple[Floats, Floats]:
        if (fixed, by_room) not in self._ideals:
            self._ideals[fixed, by_room] = self._ideal_for(fixed, by_room)
        return self._ideals[fixed, by_room]

    def _ideal_for(self, fixed: Lags, by_room: bool) -> tuple[Floats, Floats]:
        """The lags, linear in the fleet, with which no train would wait at a merge."""
        layout, line = self.layout, self.line
        # Column 0 is a time in seconds, and column 1 what the fixed lags take off it, in headways.
        times_s = 1 / layout.uses.mean(axis=0) if by_room else line.run_s + line.dwell_s
        inside = np.column_stack([times_s, np.zeros(line.blocks)])
        entered = np.zeros((line.blocks + 1, 2))  # and the next first block
        kept = {
            link.target or line.blocks: (link, lag)
            for link, lag in zip(layout.links, fixed, strict=True)
            if not link.free
        }
        behind = np.where(layout.uses, layout.behind, NO_BLOCK).max(axis=0).tolist()
        for block, source in enumerate([*behind[1:], behind[0]], start=1):
            moved = 0.0
            if block in kept:
                link, lag = kept[block]
                source, moved = link.source, lag * layout.period / len(link.turns)
            entered[block] = entered[source] + inside[source] - (0, moved)
        rows = []
        for link, lag, tokens in zip(layout.links, fixed, layout.tokens_per_lag, strict=True):
            came = (
                entered[-1]
                if link.source == NO_BLOCK
                else entered[link.source] + inside[link.source]
            )
            is_wrap = link.target == 0 and (link.source == NO_BLOCK or not layout.takes_next_letter)
            due = entered[0 if is_wrap else link.target or -1]
            rows.append((came - due) / tokens if link.free else (0, lag))
        seconds, start = np.array(rows).T
        # A little off the middle, so that two splits are never equally near.
        nudge = 1e-3 * np.sqrt(np.arange(2, len(rows) + 2))
        return start - nudge * np.isin(range(len(rows)), self._free), seconds / seconds.sum()


def _spare(split: Split) -> float:
    """Like the frequency, but a worse deadlock is further below 0."""
    return split.cycle.tokens(sum(split.lags)) / split.cycle.weight_s if split.is_possible else -inf


def _frequency(split: Split) -> float:
    return 1 / split.headway_s if split.headway_s < inf else 0.0
