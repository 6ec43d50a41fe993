"""A seeded genetic search, for three services or more.

Good patterns deal the skipped stations to the services in turn. With two services, a mirror mends
the turns after one station changes. With more, no small move does, and a descent soon sticks. So
this search also deals the stations afresh, and joins stretches of two good patterns.
"""

from collections.abc import Sequence
from itertools import cycle, islice, product
from random import Random

import numpy as np

from maxmetro.optimiser.judge import Judge
from maxmetro.optimiser.patterns import Pattern, Patterns

# The parents dwindle from the first number to the second as the budget is spent.
_MOST_PARENTS, _FEWEST_PARENTS = 40, 3
_TRIES_FOR_EACH_PARENT = 100
_GROUPS_OF_QUIET_STATIONS = 24
# Shares of the budget. At first a deal gives a station to one service only, and then to any number.
_DEALING_SINGLY, _MOSTLY_DEALING = 0.15, 0.3
# A small line runs out of new patterns to try before its budget is spent.
_PATIENCE = 2_000
_Kind = tuple[tuple[int, ...], bool]


def breed(judge: Judge, starts: list[Pattern], quietest: list[str], budget: int, seed: int) -> None:
    """Vary the best patterns until the judge has seen `budget`, or no new one turns up."""
    patterns, random = judge.patterns, Random(int(seed))
    most = min(_MOST_PARENTS, max(_FEWEST_PARENTS, budget // _TRIES_FOR_EACH_PARENT))
    parents = _Parents(judge, most)
    for pattern in (*starts, *_quiet_deals(patterns, quietest, budget // 4)):
        parents.offer(pattern)
    repeats = 0
    while len(judge.scores) < min(budget, patterns.count) and repeats < _PATIENCE:
        spent = len(judge.scores) / budget
        parents.keep(max(_FEWEST_PARENTS, round(most * (1 - spent))))
        child = _child(patterns, parents.patterns, spent, random)
        repeats = repeats + 1 if child in judge.scores else 0
        parents.offer(child)


class _Parents:
    """The best patterns so far. To keep them unlike, those that differ only in letters compete."""

    def __init__(self, judge: Judge, most: int) -> None:
        self._judge, self._most = judge, most
        self._by_kind: dict[_Kind, Pattern] = {}

    @property
    def patterns(self) -> list[Pattern]:
        return list(self._by_kind.values())

    def offer(self, pattern: Pattern) -> None:
        kind = tuple(map(len, pattern.labels)), pattern.swapped
        rival = self._by_kind.get(kind)
        if rival is None and len(self._by_kind) >= self._most:
            rival = next(reversed(self._by_kind.values()))
        if rival is None or self._judge.beats(pattern, self._judge(rival)):
            ranked = (self._by_kind | {kind: pattern}).items()
            self._by_kind = dict(sorted(ranked, key=lambda each: self._judge(each[1])))
            self.keep(self._most)

    def keep(self, most: int) -> None:
        self._most = most
        while len(self._by_kind) > most:
            self._by_kind.popitem()


def _quiet_deals(patterns: Patterns, quietest: list[str], most: int) -> list[Pattern]:
    """Ever more of the quietest stations, dealt forwards and backwards."""
    ways = list(product((1, -1), patterns.swaps))
    groups = min(_GROUPS_OF_QUIET_STATIONS, most // len(ways))
    counts = np.unique(np.linspace(0, len(quietest), groups + 1).round().astype(int))[1:].tolist()
    deals = []
    for count, (step, swapped) in product(counts, ways):
        sizes = [int(name in quietest[:count]) for name in patterns.free]
        deals.append(patterns.make(_dealt(patterns.rota[::step], count, sizes), swapped))
    return deals


def _dealt(rota: str, first: int, sizes: Sequence[int]) -> list[str]:
    """Labels that give each station the next so many services, or all of them for 0."""
    turns = islice(cycle(rota), first % len(rota), None)
    return ["".join(sorted(islice(turns, size))) if size else "" for size in sizes]


def _child(patterns: Patterns, parents: list[Pattern], spent: float, random: Random) -> Pattern:
    parent = random.choice(parents)
    labels, swapped = list(parent.labels), parent.swapped
    place = random.randrange(len(labels))
    move = random.choices(("deal", "join", "rename", "relabel", "exchange"), (3, 7, 3, 5, 2))[0]
    if move == "deal" or (spent < _MOSTLY_DEALING and random.random() < 0.8):
        largest = 1 if spent < _DEALING_SINGLY else len(patterns.rota) - 1
        labels = _dealt_again(patterns.rota, labels, largest, random)
    elif move == "join":
        start, end = sorted(random.sample(range(len(labels) + 1), 2))
        stretch = random.choice(parents).labels[start:end]
        labels[start:end] = (
            stretch if random.random() < 0.3 else _renamed(patterns, stretch, random)
        )
    elif move == "rename":
        near = slice(place, place + random.randint(2, 7))
        part = random.choice((slice(None), slice(place), slice(place, None), near))
        labels[part] = _renamed(patterns, labels[part], random)
    elif move == "relabel":
        labels[place] = random.choice(patterns.choices)
    else:
        labels[place : place + 2] = labels[place : place + 2][::-1]
    return patterns.make(
        labels, random.choice(patterns.swaps) if random.random() < 0.04 else swapped
    )


def _dealt_again(rota: str, labels: list[str], largest: int, random: Random) -> list[str]:
    """Change how many services stop at a few stations. Deals like the old one are the likeliest."""
    sizes = [len(label) for label in labels]
    for _ in range(random.choice((0, 1, 1, 2, 2, 3))):
        sizes[random.randrange(len(sizes))] = random.randint(0, largest)
    deals = [_dealt(rota[::step], first, sizes) for step in (1, -1) for first in range(len(rota))]
    kept = [sum(new == old != "" for new, old in zip(deal, labels, strict=True)) for deal in deals]
    return random.choices(deals, [count + 0.5 for count in kept])[0]


def _renamed(patterns: Patterns, labels: Sequence[str], random: Random) -> list[str]:
    """The same stops, with the services' letters shuffled."""
    rota = patterns.rota
    letters = str.maketrans(rota, "".join(random.sample(rota, len(rota))))
    return ["".join(sorted(label.translate(letters))) for label in labels]
