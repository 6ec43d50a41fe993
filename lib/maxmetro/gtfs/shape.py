"""Which line some patterns make: a ring, a line out and back, a skip-stop pair, or a junction."""

from dataclasses import dataclass
from itertools import pairwise, product

from maxmetro.errors import InputError
from maxmetro.gtfs.patterns import Pattern
from maxmetro.gtfs.stops import Station

# A pattern with fewer runs than this share of its family's busiest is a depot run or a special.
_MAIN_SHARE = 0.2
_CAN_HOLD = (
    "A model holds one line, with two services that share their termini or with two branches at "
    "one end. Name fewer routes, or another date."
)


@dataclass(frozen=True)
class Shape:
    """One or two patterns each way. Two are branches if `forks`, and services A and B if not.

    A junction's way out runs from the trunk to the branches. A ring has no way back.
    """

    out: tuple[Pattern, ...]
    back: tuple[Pattern, ...]
    forks: bool = False
    notes: tuple[str, ...] = ()


def find_shape(patterns: list[Pattern], spare: list[Pattern]) -> Shape:
    """Directions come from the order of stations, since direction_id is often absent."""
    if not patterns:
        raise InputError("no trip of these routes calls at two stations.")
    lead = max(patterns, key=lambda each: each.runs * len(each.stations))
    _refuse_strangers(patterns, lead)
    if lead.stations[0] == lead.stations[-1] and len(set(lead.stations)) == len(lead.stations) - 1:
        return Shape((lead,), (), notes=("It is a ring, so one direction is modelled.",))
    out, back = (_main([p for p in patterns if _direction(p, lead) == way]) for way in (1, -1))
    if not out:
        raise InputError(f"route {lead.route} calls at a station twice. {_CAN_HOLD}")
    notes = []
    if not back:
        ends = {_ends(each)[::-1] for each in out}
        back = _main([each for each in spare if _ends(each) in ends])
    if not back:
        back = tuple(each.mirrored() for each in out)
        notes.append("The feed has one direction only, so the way back mirrors the way out.")
    for each in (*out, *back):
        if len(set(each.stations)) < len(each.stations):
            raise InputError(f"route {each.route} calls at a station twice. {_CAN_HOLD}")
    if any(len(set(map(_ends, way))) > 1 for way in (out, back)):
        return _junction(out, back, notes)
    if len(out) + len(back) > 2:
        notes.append("The two stopping patterns are services A and B, on one track each way.")
    return Shape(*_between_common_termini(out, back, notes), notes=tuple(notes))


def _ends(pattern: Pattern) -> tuple[Station, Station]:
    return pattern.stations[0], pattern.stations[-1]


def _direction(pattern: Pattern, lead: Pattern) -> int:
    places = [lead.stations.index(at) for at in pattern.stations if at in lead.stations]
    votes = sum(1 if later > earlier else -1 for earlier, later in pairwise(places))
    return (votes > 0) - (votes < 0)


def _refuse_strangers(patterns: list[Pattern], lead: Pattern) -> None:
    related = {each.route for each in patterns if len(set(each.stations) & set(lead.stations)) > 1}
    if strangers := sorted({each.route for each in patterns} - related):
        raise InputError(f"routes {lead.route} and {strangers[0]} share no track. {_CAN_HOLD}")


def _within(short: Pattern, long: Pattern) -> bool:
    remaining = iter(long.stations)
    return all(at in remaining for at in short.stations)


def _main(patterns: list[Pattern]) -> tuple[Pattern, ...]:
    """The one or two patterns that stand for one direction."""
    busiest = {p.family: max(q.runs for q in patterns if q.family == p.family) for p in patterns}
    usual = [each for each in patterns if each.runs >= _MAIN_SHARE * busiest[each.family]]
    usual.sort(key=lambda each: (-len(each.stations), -each.runs))
    routes = {each.route for each in usual}
    if len(routes) == 2 and (pair := _skip_stop_pair(patterns, usual)):
        return pair
    full: list[Pattern] = []
    for each in usual:
        if not any(_within(each, longer) for longer in full):
            full.append(each)
    if len(full) > 2:
        listed = "; ".join(" to ".join(at.name for at in _ends(each)) for each in full)
        raise InputError(f"trains run in {len(full)} different ways ({listed}). {_CAN_HOLD}")
    return tuple(sorted(full, key=lambda each: each.route))


def _skip_stop_pair(patterns: list[Pattern], usual: list[Pattern]) -> tuple[Pattern, ...]:
    """A pattern of each route between the same termini, best where each has stops of its own.

    The pair may run only at the peak, so one of the two can be a rare pattern of its route.
    """
    first, second = sorted({each.route for each in usual})
    of_routes = ([each for each in patterns if each.route == route] for route in (first, second))
    pairs = [
        (a, b)
        for a, b in product(*of_routes)
        if _ends(a) == _ends(b) == _ends(usual[0]) and a.stations != b.stations
        if (a in usual and b in usual) or ((a in usual or b in usual) and _interleave(a, b))
    ]
    return max(pairs, key=lambda p: (_interleave(*p), min(p[0].runs, p[1].runs)), default=())


def _interleave(one: Pattern, other: Pattern) -> bool:
    return not _within(one, other) and not _within(other, one)


def _between_common_termini(
    out: tuple[Pattern, ...], back: tuple[Pattern, ...], notes: list[str]
) -> tuple[tuple[Pattern, ...], tuple[Pattern, ...]]:
    shared = [at for at in out[0].stations if all(at in each.stations for each in (*out, *back))]
    if len(shared) < 2:
        raise InputError(f"the two directions share no track. {_CAN_HOLD}")
    if (shared[0], shared[-1]) != _ends(out[0]) or (shared[-1], shared[0]) != _ends(back[0]):
        notes.append(
            f"The directions differ, so both end at {shared[0].name} and {shared[-1].name}."
        )

    def cut(each: Pattern) -> Pattern:
        return each.between(*sorted(each.stations.index(at) for at in (shared[0], shared[-1])))

    return tuple(map(cut, out)), tuple(map(cut, back))


def _junction(out: tuple[Pattern, ...], back: tuple[Pattern, ...], notes: list[str]) -> Shape:
    if len(out) == 2 and out[0].stations[0] != out[1].stations[0]:
        out, back = back, out
    paired = [[b for b in back if _ends(b) == _ends(each)[::-1]] for each in out]
    if len(out) == 2 and all(len(each) == 1 for each in paired):
        back = (paired[0][0], paired[1][0])
        outwards = [
            (out[0].stations, out[1].stations),
            (back[0].stations[::-1], back[1].stations[::-1]),
        ]
        trunks = [[at for at in one if at in other] for one, other in outwards]
        is_prefix = all(
            list(each[: len(trunk)]) == trunk and len(each) > len(trunk) > 1
            for trunk, way in zip(trunks, outwards, strict=True)
            for each in way
        )
        if is_prefix and trunks[0][-1] == trunks[1][-1]:
            notes.append(
                f"It branches at {trunks[0][-1].name}, and trains take the branches in turn."
            )
            return Shape(out, back, forks=True, notes=tuple(notes))
    listed = "; ".join(" to ".join(at.name for at in _ends(each)) for each in (*out, *back))
    raise InputError(f"these do not make one trunk with two branches: {listed}. {_CAN_HOLD}")
