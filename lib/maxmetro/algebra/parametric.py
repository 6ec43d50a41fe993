"""The least tokens per weight of a graph whose tokens are linear in a parameter.

Each cycle gives a straight line in the parameter, and the answer is their lower envelope.
"""

from collections.abc import Callable
from itertools import pairwise
from math import inf
from typing import Protocol, TypeVar

import numpy as np

from maxmetro.algebra.graph import EventGraph, max_cycle_ratio
from maxmetro.arrays import Ints

TIE = 1e-12
# Fewer tokens than this are rounding, and count as none.
NO_TOKENS = 1e-9
# Separations may be 0. The solver needs a little time on each arc, and a caller on each cycle.
_LEAST_ARC_S, _LEAST_CYCLE_S = 1e-9, 1e-30


class Piece(Protocol):
    """A cycle of this weight, which gains `laps` tokens for each train."""

    @property
    def weight_s(self) -> float: ...
    @property
    def laps(self) -> int: ...
    def tokens(self, trains: float) -> float: ...


_Piece = TypeVar("_Piece", bound=Piece)


def leanest_cycle(graph: EventGraph) -> tuple[Ints, float]:
    """The arcs and weight of the cycle with the fewest tokens a second.

    Unlike the ratio the other way up, this has an answer when tokens are 0 or negative.
    """
    seconds = np.maximum(graph.weights, _LEAST_ARC_S)
    arcs = max_cycle_ratio(graph.sources, graph.targets, -graph.tokens, seconds).cycle
    return arcs, max(float(graph.weights[arcs].sum()), _LEAST_CYCLE_S)


def forced_headway_s(cycle: Piece, trains: float) -> float:
    """The headway that a cycle forces. With no tokens, no headway is enough."""
    tokens = cycle.tokens(trains)
    return float(cycle.weight_s / tokens) if tokens > NO_TOKENS else inf


def trace(critical_cycle: Callable[[float], _Piece], end: float) -> tuple[_Piece, ...]:
    """Every piece from 0 to `end`, with about two solves each (Eisner and Severance 1976).

    Solve where two known pieces cross. Either that point is a corner, or it gives a new piece.
    """
    found, pending = [critical_cycle(0)], [critical_cycle(end)]
    if pending[0].weight_s < TIE * found[0].weight_s:  # no separations: the last piece is upright
        pending = [critical_cycle(end - 1e-6)]
    while pending:
        left, right = found[-1], pending[-1]
        if _slope(left) - _slope(right) <= TIE * abs(_slope(left)):
            pending.pop()  # the same straight line
            continue
        trains = min(max(crossing(left, right), 0), end)
        middle = critical_cycle(trains)
        if _is_lower(middle, left, trains) and _is_lower(middle, right, trains):
            pending.append(middle)
        else:
            found.append(pending.pop())
    # A solve that lands on a corner can return a line that touches only there.
    ends = pairwise([0, *(crossing(*pair) for pair in pairwise(found)), end])
    return tuple(c for c, (a, b) in zip(found, ends, strict=True) if b - a > NO_TOKENS)


def crossing(left: Piece, right: Piece) -> float:
    rise = right.tokens(0) * left.weight_s - left.tokens(0) * right.weight_s
    return rise / (left.laps * right.weight_s - right.laps * left.weight_s)


def _slope(cycle: Piece) -> float:
    return cycle.laps / cycle.weight_s


def _is_lower(cycle: Piece, other: Piece, trains: float) -> bool:
    rounding = TIE * (abs(cycle.laps) * trains + abs(cycle.tokens(0)) + 1)
    own_per_s = (cycle.tokens(trains) + rounding) / cycle.weight_s
    return own_per_s < other.tokens(trains) / other.weight_s
