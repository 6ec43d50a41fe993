"""The track that some services need, as pieces in the order of a line file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise
from math import isfinite
from typing import Literal, NamedTuple

from maxmetro.errors import InputError
from maxmetro.gtfs.patterns import Pattern
from maxmetro.gtfs.stops import Station

# Two services are on different tracks if each has more stations of its own than this, in a row.
_LONGEST_RUN_APART = 3


class Service(NamedTuple):
    """Its pattern each way. A ring has no way back."""

    out: Pattern
    back: Pattern | None

    @property
    def ways(self) -> tuple[Pattern, ...]:
        return (self.out,) if self.back is None else (self.out, self.back)


class Piece(NamedTuple):
    """A platform, the link to it from the station `before`, or the turn-back to it."""

    kind: Literal["platform", "link", "turn"]
    way: int
    station: Station
    before: Station | None = None


class Track(NamedTuple):
    """`users` has every piece in file order, with the letters of the services that run over it."""

    users: dict[Piece, str]
    laps: dict[str, list[Piece]]
    is_junction: bool


def track_of(services: Mapping[str, Service], *, are_even: bool) -> Track:
    """An InputError says why these services make no line."""
    for pattern in (each for service in services.values() for each in service.ways):
        calls = pattern.stations[next(iter(services.values())).back is None :]
        if twice := [at for at in calls if calls.count(at) > 1]:
            raise InputError(f"trains call at {twice[0].name} twice on their way.")
    laps: dict[str, list[Piece]] = {letter: [] for letter in services}
    for way, patterns in enumerate(zip(*(each.ways for each in services.values()), strict=True)):
        for letter, path in zip(services, _with_skipped(patterns), strict=True):
            if services[letter].back is not None:
                laps[letter] += [Piece("turn", way, path[0]), Piece("platform", way, path[0])]
            for before, at in pairwise(path):
                laps[letter] += [Piece("link", way, at, before), Piece("platform", way, at)]
    common = set.intersection(*map(set, laps.values()))
    if len({piece.station for piece in common}) < 2:
        raise InputError("the services share no track.")
    is_junction = are_even and _is_junction(services, laps, common)
    first = _first_piece(next(iter(laps.values())), common, at_merge=is_junction)
    laps = {k: lap[lap.index(first) :] + lap[: lap.index(first)] for k, lap in laps.items()}
    return Track(_in_file_order(laps, first), laps, is_junction)


def _with_skipped(patterns: Sequence[Pattern]) -> list[list[Station]]:
    """Each pattern's stations, with those that it runs through and another pattern calls at."""
    paths, size = [list(each.stations) for each in patterns], 0
    while size < (size := sum(map(len, paths))):
        for one, other in combinations(paths, 2):
            common = [at for at in one if at in other]
            if common != [at for at in other if at in one]:
                raise InputError("the services call at their common stations in different orders.")
            for start, end in pairwise(common):
                spans = [slice(path.index(start) + 1, path.index(end)) for path in (one, other)]
                own = one[spans[0]], other[spans[1]]
                if min(map(len, own)) <= _LONGEST_RUN_APART:
                    one[spans[0]] = other[spans[1]] = _interleaved(start, *own)
    return paths


def _interleaved(start: Station, one: list[Station], other: list[Station]) -> list[Station]:
    """Both in their own order, and between them by distance from the start, or else in turn."""
    by_place = all(isfinite(start.distance_m(at)) for at in (*one, *other))
    keyed = []
    for stations in (one, other):
        farthest = 0.0
        for count, at in enumerate(stations, start=1):
            farthest = max(farthest, start.distance_m(at) if by_place else count / len(stations))
            keyed.append((farthest, at))
    return [at for _, at in sorted(keyed, key=lambda pair: pair[0])]


def _is_junction(
    services: Mapping[str, Service], laps: Mapping[str, list[Piece]], common: set[Piece]
) -> bool:
    """Whether two all-stop services part once, each to a terminus on a branch of its own."""
    for letter, lap in laps.items():
        own = {piece.kind for piece in lap if piece not in common}
        merges = sum(p in common and lap[k - 1] not in common for k, p in enumerate(lap))
        calls = sum(len(each.stations) for each in services[letter].ways)
        if len(own) < 3 or merges != 1 or calls < sum(p.kind == "platform" for p in lap):
            return False
    return len(laps) == 2 and any(piece.kind == "turn" for piece in common)


def _first_piece(lap: list[Piece], common: set[Piece], *, at_merge: bool) -> Piece:
    """Just after a terminus of all services, where trains can change letter, or else a merge."""
    turns = [k for k, piece in enumerate(lap) if piece.kind == "turn" and piece in common]
    if turns and not at_merge:
        return next(piece for piece in (lap[turns[0] + 2], lap[turns[0] + 1]) if piece in common)
    merges = (p for k, p in enumerate(lap) if p in common and lap[k - 1] not in common)
    return next(merges, lap[0])


def _in_file_order(laps: Mapping[str, list[Piece]], first: Piece) -> dict[Piece, str]:
    """An order that agrees with every lap, and follows each branch as far as it can."""
    users: dict[Piece, str] = defaultdict(str)
    for letter, lap in laps.items():
        for piece in lap:
            users[piece] += letter
    ahead = {letter: lap[::-1] for letter, lap in laps.items()}
    ordered: dict[Piece, str] = {}
    last = first
    while len(ordered) < len(users):
        waiting = [ahead[letter][-1] for letter in (*users[last], *laps) if ahead[letter]]
        ready = [p for p in waiting if all(ahead[letter][-1] == p for letter in users[p])]
        if not ready:
            raise InputError("the services take their common track in different orders.")
        last = ready[0]
        ordered[last] = users[last]
        for letter in users[last]:
            ahead[letter].pop()
    return ordered
