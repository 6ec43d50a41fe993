"""Places as a passenger would name them: by station and direction."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from maxmetro.model.branches import Branch
from maxmetro.model.line import Line
from maxmetro.report.markup import listed


class Places:
    """`names[j]` is where block j is. The blocks between two stations share a name."""

    def __init__(self, line: Line) -> None:
        self.line = line
        behind: list[list[str]] = [[] for _ in range(line.blocks)]
        ways: list[list[list[str]]] = [[] for _ in range(line.blocks)]
        for uses in np.unique(line.uses, axis=0)[::-1]:
            platforms = np.flatnonzero(uses & line.is_platform).tolist()
            calls = [line.station[block] for block in platforms]
            onward = _onward(calls)
            for block in np.flatnonzero(uses).tolist() if calls else ():
                call = int(np.searchsorted(platforms, block)) % len(calls)
                behind[block].append(calls[call - 1])
                ways[block].append(onward[call if line.station[block] else call - 1])
        names = [_name(*each) for each in zip(line.station, behind, ways, strict=True)]
        # Round a loop at the end of a line, both platforms of a station lead to one terminus.
        alike = Counter(names)
        for block, station in enumerate(line.station):
            if station and alike[names[block]] > 1 and all(ways[block]):
                names[block] = _name(station, [], [way[:1] for way in ways[block]])
        self.names = tuple(names)

    def branch(self, branch: Branch) -> str:
        own = self.line.branch_name(branch)
        if own != f"branch {branch.name}":
            return own
        calls = [self.line.station[block] for block in branch.blocks if self.line.station[block]]
        if not calls:
            return self.names[branch.blocks.start] if self.line.stations else own
        ends = [name for name in calls if name in self.line.termini]
        return f"the branch to {ends[0]}" if ends else f"the track through {calls[0]}"

    def blocks_in(self, text: str) -> list[int]:
        """The blocks that one of the model's own sentences names."""
        blocks = dict.fromkeys(int(number) - 1 for number in re.findall(r"block (\d+)", text))
        return [j for j in blocks if 0 <= j < self.line.blocks and self.line.place(j) in text]

    def reworded(self, text: str) -> str:
        """One of the model's own sentences, with these names for its blocks and branches."""
        names = {self.line.place(block): self.names[block] for block in self.blocks_in(text)}
        names |= {self.line.branch_name(each): self.branch(each) for each in self.line.branches}
        if names:
            known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
            text = re.sub(rf"(?:{known})(?!\w)", lambda found: names[found[0]], text)
        parts = text.split("; ")
        kept = [part for before, part in pairwise(["", *parts]) if not before.endswith(part)]
        return some(kept)


def some(names: Iterable[str], most: int = 4) -> str:
    """A few places. Their names have commas, so semicolons part them."""
    every = list(dict.fromkeys(names))
    if len(every) > most:
        every[most - 1 :] = [f"and {len(every) - most + 1} more"]
    return "; ".join(every)


def _onward(calls: list[str]) -> list[list[str]]:
    """For each call of a lap, the stations from there to where the train next turns back.

    It is empty at a terminus's arrival platform. On a ring it is just the next station.
    """
    count = len(calls)
    ahead = calls[1:] + calls[:1]
    turns = [ahead[i] in (calls[i], calls[i - 1]) for i in range(count)]
    found = []
    for i in range(count):
        steps = next((k for k in range(1, count + 1) if turns[(i + k) % count]), 1)
        found.append([calls[(i + k) % count] for k in range(1, steps + 1)] * (ahead[i] != calls[i]))
    return found


def _name(station: str, behind: list[str], ways: list[list[str]]) -> str:
    onward = [way for way in ways if way]
    if not onward:
        if station:
            return f"{station}, arriving" if behind[0] != station else station
        return f"the turn-back at {behind[0]}" if behind else "open track"
    passed = {name for way in onward for name in way[:-1]}  # a short turn names no direction
    ends = [way[-1] for way in onward if way[-1] not in passed] or [onward[0][-1]]
    if station:
        return f"{station}, towards {listed(ends, 3, 'or')}"
    start, end = listed(behind, 3, "or"), listed((way[0] for way in onward), 3, "or")
    return f"the track from {start} to {end}"
