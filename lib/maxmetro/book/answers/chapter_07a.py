"""Keys to the exercises of chapter 7a."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from maxmetro.book.exercises import Algorithm, Answer

_Pattern = tuple[str, ...]
_Costs = Mapping[_Pattern, float]
_LABELS = "", "A", "B"


def _one_move(costs: _Costs, start: _Pattern) -> _Pattern:
    moves = product(range(len(start)), _LABELS)
    near = [(*start[:place], label, *start[place + 1 :]) for place, label in moves]
    return min([start, *near], key=costs.__getitem__)


def _descend(costs: _Costs, start: _Pattern) -> _Pattern:
    moved = _one_move(costs, start)
    return start if moved == start else _descend(costs, moved)


def _cheapest(costs: _Costs, _start: _Pattern) -> _Pattern:
    return min(costs, key=costs.__getitem__)


def _landscapes() -> list[tuple[_Costs, _Pattern]]:
    """Costs that never tie, so that a descent has one answer."""
    rng = np.random.default_rng(0)
    cases: list[tuple[_Costs, _Pattern]] = [({("",): 3, ("A",): 2, ("B",): 1}, ("",))]
    for stations in (2, 3, 4):
        patterns = list(product(_LABELS, repeat=stations))
        costs = dict(zip(patterns, rng.permutation(len(patterns)).tolist(), strict=True))
        cases += [(costs, start) for start in patterns]
    return cases


# Mean seconds on the toy ring, with a tenth of the passengers going to Mill.
_RIDE_SAVED_S = 0.9 * (240 - 230)
_WAIT_ADDED_S = (0.9 * 115 + 0.1 * 230) - 120

KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        _RIDE_SAVED_S / _WAIT_ADDED_S,
        "Split each trip's gain into a wait and a ride, and multiply only the waits by c.",
        [
            (0.9 * 15 / (0.1 * 110), "A part of the 15 s that a trip to Market gains is waiting."),
            (_WAIT_ADDED_S / _RIDE_SAVED_S, "The weight is on the waits, and not on the rides."),
        ],
        within=0.011,
    ),
    2: Algorithm(
        _descend,
        _landscapes,
        "Move to the cheapest neighbour, and stop only when no neighbour is cheaper.",
        [
            (_cheapest, "That is the cheapest of all. A descent sees only its neighbours."),
            (_one_move, "That is one move. Look at the neighbours of the new pattern too."),
        ],
    ),
    3: Answer(
        50,
        "Answer with one of the two fleet sizes.",
        [(51, "In which fleet does each train keep its service from lap to lap?")],
    ),
}
