"""From a timetable's calls to blocks, with the values that GTFS does not have."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil, inf, isfinite

import numpy as np

from maxmetro.errors import InputError
from maxmetro.gtfs.patterns import Pattern
from maxmetro.gtfs.shape import Shape
from maxmetro.gtfs.stops import Station
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line

_PLATFORM_RUN_S, _BRAKE_S, _TURN_BACK_M = 20.0, 10.0, 300.0
_LEAST_DWELL_S, _LEAST_LINK_S, _LONGEST_RUN_APART = 5.0, 5.0, 3


@dataclass(frozen=True)
class Assumptions:
    """What a timetable does not say, in seconds."""

    dwell_s: float = 25.0  # where the feed has none; it is taken out of the link before
    turn_back_s: float = 180.0  # from arriving at a terminus to leaving it
    separation_s: float = 30.0
    block_s: float = 30.0  # the longest run through a block
    technical_s: float = 6.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            least = 10 if name in ("turn_back_s", "block_s") else 0
            if not least <= value < 36_000:
                option = name.removesuffix("_s").replace("_", "-")
                raise InputError(f"{option} must be from {least} to 36,000 s, not {value:g}.")


@dataclass(frozen=True)
class _Call:
    """The link to a station, and the stop there."""

    station: Station
    link_s: float
    length_m: float
    dwell_s: float
    assumed: tuple[str, ...] = ()
    service: str = ""


def to_line(shape: Shape, given: Assumptions, name: str) -> tuple[Line | Junction, list[str]]:
    """The line, and for each block a note of the values that were assumed."""
    parts = _junction_calls(shape, given) if shape.forks else {"": _loop_calls(shape, given)}
    blocks = [
        (part, *block)
        for part, calls in parts.items()
        for call in calls
        for block in _cut(call, given.block_s)
    ]
    part, call, at_end, run_s, length_m = zip(*blocks, strict=True)
    stops = np.array(at_end) & np.array([bool(each.station.name) for each in call])
    dwell_s = np.round(stops * np.array([each.dwell_s for each in call]), 1)
    times_s = {
        "run_s": np.round(run_s, 1),
        "dwell_s": dwell_s,
        "separation_s": np.full(len(blocks), given.separation_s),
        "technical_s": np.minimum(dwell_s, given.technical_s),
    }
    if not shape.forks:
        room_s = np.minimum(_BRAKE_S, np.round(0.4 * times_s["run_s"], 1))
        times_s |= {"brake_s": stops * room_s, "start_s": stops * np.roll(room_s, -1)}
    line = Line(
        [each.station.name * bool(stop) for each, stop in zip(call, stops, strict=True)],
        **times_s,
        service=[each.service * bool(stop) for each, stop in zip(call, stops, strict=True)],
        length_m=np.maximum(np.round(length_m), 1) if all(0 < m < inf for m in length_m) else None,
        sequence="AB",
        name=name,
    )
    notes = []
    for block, each in enumerate(call):
        columns = [c for c in times_s if c not in ("run_s", "dwell_s") or c in each.assumed]
        notes.append(" ".join(f"{c}={times_s[c][block]:g}" for c in columns if times_s[c][block]))
    return Junction(line, part) if shape.forks else line, notes


def _calls(pattern: Pattern, given: Assumptions) -> list[_Call]:
    """Every call but the first. At the last, the turn-back decides the dwell."""
    calls = []
    for place, (before, station) in enumerate(pairwise(pattern.stations), start=1):
        link_s = pattern.arrive_s[place] - pattern.leave_s[place - 1]
        dwell_s, assumed = pattern.leave_s[place] - pattern.arrive_s[place], False
        if dwell_s < _LEAST_DWELL_S and place < len(pattern.stations) - 1:
            whole_s, assumed = link_s + dwell_s, True
            dwell_s = min(given.dwell_s, whole_s / 2)
            link_s = whole_s - dwell_s
        length_m = before.distance_m(station)
        calls.append(
            _Call(station, max(link_s, _LEAST_LINK_S), length_m, dwell_s, ("dwell_s",) * assumed)
        )
    return calls


def _turned(calls: list[_Call], given: Assumptions) -> list[_Call]:
    """The calls, with the last one ending in a turn-back to a second platform."""
    dwell_s, last = min(given.dwell_s, given.turn_back_s / 4), calls[-1]
    across = _Call(
        last.station, given.turn_back_s - 2 * dwell_s, _TURN_BACK_M, dwell_s, ("run_s", "dwell_s")
    )
    return [*calls[:-1], replace(last, dwell_s=dwell_s, assumed=("dwell_s",)), across]


def _loop_calls(shape: Shape, given: Assumptions) -> list[_Call]:
    if not shape.back:
        *calls, last = _calls(shape.out[0], given)
        return [*calls, replace(last, dwell_s=given.dwell_s, assumed=("dwell_s",))]
    ways = []
    for patterns in (shape.out, shape.back):
        services = [_calls(each, given) for each in patterns]
        calls = (
            services[0] if len(services) == 1 else _interleaved(patterns[0].stations[0], *services)
        )
        ways += _turned(calls, given)
    return ways


def _interleaved(start: Station, a: list[_Call], b: list[_Call]) -> list[_Call]:
    """The calls of a train that stops wherever A or B does."""
    common = [call.station for call in a if call.station in {other.station for other in b}]
    if common != [call.station for call in b if call.station in common]:
        raise InputError("the two services call at their common stations in different orders.")
    merged: list[_Call] = []
    for before, station in pairwise([start, *common]):
        legs = []
        for letter, calls in (("A", a), ("B", b)):
            names = [start] + [call.station for call in calls]
            leg = calls[names.index(before) : names.index(station)]
            # Running time with no braking or starting, which both services share.
            clear_s = np.cumsum([max(call.link_s - 2 * _BRAKE_S, _LEAST_LINK_S) for call in leg])
            legs.append((letter, leg, clear_s))
        if min(len(leg) for _, leg, _ in legs) > _LONGEST_RUN_APART + 1:
            raise InputError(f"the two routes take different tracks after {before.name}.")
        whole_s = float(np.mean([clear_s[-1] for _, _, clear_s in legs]))
        own = [
            (at_s * whole_s / clear_s[-1], replace(call, service=letter))
            for letter, leg, clear_s in legs
            for call, at_s in zip(leg[:-1], clear_s, strict=False)
        ]
        by_place = all(isfinite(before.distance_m(call.station)) for _, call in own)
        own.sort(key=lambda pair: before.distance_m(pair[1].station) if by_place else pair[0])
        ends = [leg[-1] for _, leg, _ in legs]
        calls = [
            *(call for _, call in own),
            replace(ends[0], dwell_s=(ends[0].dwell_s + ends[1].dwell_s) / 2),
        ]
        for call, link_s in zip(
            calls, np.diff([0, *sorted(at_s for at_s, _ in own), whole_s]), strict=True
        ):
            length_m = (merged[-1].station if merged else start).distance_m(call.station)
            merged.append(replace(call, link_s=link_s + 2 * _BRAKE_S, length_m=length_m))
    return merged


def _junction_calls(shape: Shape, given: Assumptions) -> dict[str, list[_Call]]:
    outs, backs = ([_calls(each, given) for each in way] for way in (shape.out, shape.back))
    out_shared, back_shared = (
        len(set(one.stations) & set(other.stations)) for one, other in (shape.out, shape.back)
    )
    # The trunk starts with the platform of the station where the branches meet.
    inwards = _averaged(*(calls[-back_shared:] for calls in backs))
    entry_s = min(_PLATFORM_RUN_S, *(calls[-back_shared].link_s / 2 for calls in backs))
    entry_m = inwards[0].length_m * entry_s / inwards[0].link_s
    inwards[0] = replace(inwards[0], link_s=entry_s, length_m=entry_m)
    parts = {"trunk": _turned(inwards, given) + _averaged(*(c[: out_shared - 1] for c in outs))}
    for out, back in zip(outs, backs, strict=True):
        last = back[-back_shared]
        merge = replace(last.station, name="")
        to_merge = _Call(
            merge, last.link_s - entry_s, last.length_m * (1 - entry_s / last.link_s), 0
        )
        branch = [*_turned(out[out_shared - 1 :], given), *back[:-back_shared], to_merge]
        parts[f"{out[-1].station.name} branch"] = branch
    return parts


def _averaged(one: list[_Call], other: list[_Call]) -> list[_Call]:
    return [
        replace(a, link_s=(a.link_s + b.link_s) / 2, dwell_s=(a.dwell_s + b.dwell_s) / 2)
        for a, b in zip(one, other, strict=True)
    ]


def _cut(call: _Call, block_s: float) -> list[tuple[_Call, bool, float, float]]:
    """A link as blocks: whether each is the last, its run time and its length."""
    platform_s = call.link_s if call.link_s < 2 * _PLATFORM_RUN_S else _PLATFORM_RUN_S
    open_s = call.link_s - platform_s
    signals = ceil(open_s / block_s)
    runs_s = [open_s / signals for _ in range(signals)] + [platform_s]
    return [
        (call, place == signals, run_s, call.length_m * run_s / call.link_s)
        for place, run_s in enumerate(runs_s)
    ]
