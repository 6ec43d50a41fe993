"""The stopping patterns of a line, and the small changes that lead from one to another."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product
from typing import NamedTuple

from maxmetro.errors import InputError
from maxmetro.model.line import Line

# A station has 2^services − 1 labels, and a search tries each of them at every step.
MOST_SERVICES = 6


class Pattern(NamedTuple):
    """The services that stop at each free station on the way out, or "" where all do."""

    labels: tuple[str, ...]
    swapped: bool


class Patterns:
    """Every way to label the stations that could be skipped and are not in `must_serve`.

    A train is on its way back when it calls at a station for the second time in a lap. A swap
    reverses the alphabet of services there: A for B, or with three services A for C.
    """

    def __init__(self, line: Line, must_serve: Iterable[str]) -> None:
        if isinstance(must_serve, str) or not isinstance(must_serve, Iterable):
            raise InputError(f"must_serve must be a list of stations, not {must_serve!r}.")
        served = [line.station[line.platform(str(name))] for name in must_serve]
        self.services = sorted(set(line.sequence))
        self.rota = "".join(dict.fromkeys(line.sequence))  # the same, in their running order
        if not 2 <= len(self.services) <= MOST_SERVICES:
            raise InputError(
                f"Choosing a pattern needs 2 to {MOST_SERVICES} services, "
                f"and the sequence {line.sequence!r} has {len(self.services)}."
            )
        self._line = line
        self.free = [name for name in line.free_stations if name not in served]
        sizes = range(len(self.services))
        self.choices = [
            "".join(some) for size in sizes for some in combinations(self.services, size)
        ]
        mirror = dict(zip(self.services, self.services[::-1], strict=True))
        self._mirror = {label: "".join(sorted(mirror[s] for s in label)) for label in self.choices}
        self._platforms = [
            (block, self.free.index(name), block != line.platform(name))
            for block, name in enumerate(line.station)
            if name in self.free
        ]
        self.swaps = (False, True) if any(back for *_, back in self._platforms) else (False,)
        self.all_stop = Pattern(("",) * len(self.free), False)
        self.count = len(self.swaps) * (len(self.choices) ** len(self.free) - 1) + 1
        # Skipping all at once saves the most. If a block cannot bear that, say so before a search.
        self.line(Pattern((self.services[0],) * len(self.free), False))

    def __iter__(self) -> Iterator[Pattern]:
        yield self.all_stop
        for labels in product(self.choices, repeat=len(self.free)):
            if any(labels):
                yield from (Pattern(labels, swapped) for swapped in self.swaps)

    def make(self, labels: Iterable[str], swapped: bool) -> Pattern:
        """A pattern. All-stop has nothing to swap, so it comes in one form only."""
        labels = tuple(labels)
        return Pattern(labels, swapped and any(labels))

    def line(self, pattern: Pattern) -> Line:
        service = [""] * self._line.blocks
        for block, place, back in self._platforms:
            label = pattern.labels[place]
            label = self._mirror[label] if back and pattern.swapped else label
            if users := self._line.used_by[block]:  # on a branch, only its own services can stop
                label = "".join(each for each in label if each in users)
            service[block] = "" if label == users else label
        return self._line.replace(service=service)

    def in_turn(self, stations: Iterable[str], swapped: bool) -> Pattern:
        """These stations, if they are free, given to one service after another."""
        chosen, labels = set(stations), list(self.all_stop.labels)
        places = [place for place, name in enumerate(self.free) if name in chosen]
        for turn, place in enumerate(places):
            labels[place] = self.services[turn % len(self.services)]
        return self.make(labels, swapped)

    def neighbours(self, pattern: Pattern) -> list[Pattern]:
        """The patterns one move away.

        Good patterns keep the services level, so one change alone is seldom a gain. A move can
        therefore also mirror all the labels after it, or exchange two stations that are adjacent.
        """
        labels, swapped = pattern
        mirrored = tuple(self._mirror[label] for label in labels)
        near = [self.make(labels, other) for other in self.swaps]
        swaps = (swapped,) if any(labels) else self.swaps  # all-stop belongs to both kinds
        moves = product(range(len(labels)), self.choices, (labels, mirrored), swaps)
        for place, choice, rest, swap in moves:
            near.append(self.make((*labels[:place], choice, *rest[place + 1 :]), swap))
        for place in range(len(labels) - 1):
            pair = labels[place + 1], labels[place]
            near.append(self.make((*labels[:place], *pair, *labels[place + 2 :]), swapped))
        return [other for other in dict.fromkeys(near) if other != pattern]
