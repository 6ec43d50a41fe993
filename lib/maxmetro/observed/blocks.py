"""A plan's blocks, with measured times in place of assumed ones wherever the records have them."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import ceil, inf, isnan, nan
from typing import NamedTuple

import numpy as np

from maxmetro.gtfs.blocks import Assumptions, most_saved_s, to_line
from maxmetro.gtfs.links import LEAST_DWELL_S
from maxmetro.gtfs.patterns import Pattern
from maxmetro.gtfs.plan import Plan
from maxmetro.gtfs.tracks import Piece, Service
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.observed.measures import Measures

_TIMES = ("run_s", "dwell_s", "separation_s", "technical_s", "brake_s", "start_s")
_LEAST_RUN_S = 2.0
_UNSEEN_SHARE = 0.8  # of the closest headway: the most for which an unseen block is busy


class Marked(NamedTuple):
    """A line, and for each block the values that are assumed and those that are measured."""

    line: Line | Junction
    assumed: tuple[str, ...]
    measured: tuple[str, ...]


@dataclass
class _Block:
    piece: Piece
    origin: int  # its row in the line that a timetable would give
    times_s: dict[str, float]
    measured: set[str]


def measured_line(
    plan: Plan, seen: Measures, given: Assumptions, name: str, longest_s: float = inf
) -> Marked:
    """No platform needs more than `longest_s` for each train on the trunk."""
    services = {
        letter: Service(_medians(out, 0, seen), back and _medians(back, 1, seen))
        for letter, (out, back) in plan.services.items()
    }
    shaped, pieces, guessed = to_line(replace(plan, services=services), given, name)
    line = shaped.general
    blocks = [
        _Block(
            piece,
            row,
            {column: float(getattr(line, column)[row]) for column in _TIMES},
            {column for column in ("run_s", "dwell_s") if column not in guessed[row]},
        )
        for row, piece in enumerate(pieces)
    ]
    platforms = {block.piece[1:3]: block for block in blocks if block.piece.kind == "platform"}
    with_one_time = {
        Piece("platform", way, at)
        for service in services.values()
        for way, each in enumerate(service.ways)
        for at, dwell_s in zip(each.stations[1:-1], each.dwell_s, strict=False)
        if dwell_s < LEAST_DWELL_S
    }
    for platform in platforms.values():
        _set_dwell(platform, seen, given)
    for link in (piece for piece in plan.track.users if piece.kind == "link"):
        end = Piece("platform", link.way, link.station)
        # With one time at a stop, an assumed dwell was taken out of the link.
        if end in with_one_time or isnan(_link_s(seen, link)):
            for block in (block for block in blocks if block.piece in (link, end)):
                block.measured.discard("run_s")
    for turn in (piece for piece in plan.track.users if piece.kind == "turn"):
        ends = platforms[1 - turn.way, turn.station], platforms[turn[1:3]]
        _set_turn([block for block in blocks if block.piece == turn], *ends, seen, given)
    closest_s, shares = {}, shaped.general.uses.mean(axis=0)
    for key, platform in platforms.items():
        # Trains that run through leave no record, so those that stop seem far apart.
        dwell_s = platform.times_s["dwell_s"] if "dwell_s" in platform.measured else nan
        seen_s = nan if line.service[platform.origin] else seen.closest_s(platform.piece, dwell_s)
        most_s = longest_s / shares[platform.origin]
        closest_s[key] = float(np.fmin(seen_s, min(most_s, plan.headway_s * len(plan.sequence))))
        if not isnan(seen_s):
            _set_separation(platform, blocks, closest_s[key])
    blocks = [part for block in blocks for part in _unseen(block, closest_s[block.piece[1:3]])]
    return _marked(shaped, blocks)


def turn_s(seen: Measures, turn: Piece, *, least: bool = False) -> float:
    """From a vehicle's arrival at a terminus to its departure."""
    ends = (Piece("platform", way, turn.station) for way in (1 - turn.way, turn.way))
    return (seen.least_s if least else seen.median_s)("turn", *ends)


def _link_s(seen: Measures, link: Piece) -> float:
    start, end = (Piece("platform", link.way, at) for at in (link.before, link.station) if at)
    if not isnan(run_s := seen.median_s("run", start, end)):
        return run_s
    return seen.median_s("leg", start, end) - float(np.nan_to_num(seen.median_s("dwell", end)))


def _medians(pattern: Pattern, way: int, seen: Measures) -> Pattern:
    """Where a stop has one time only, its link includes the dwell, as in a timetable."""
    link_s, dwell_s = pattern.link_s.copy(), np.zeros(len(pattern.link_s))
    for k, (before, at) in enumerate(pairwise(pattern.stations)):
        dwell_s[k] = np.nan_to_num(seen.median_s("dwell", Piece("platform", way, at)))
        links = Piece("link", way, at, before), Piece("link", 1 - way, before, at)
        found_s = *(_link_s(seen, link) for link in links), link_s[k] - dwell_s[k]
        link_s[k] = next(each for each in found_s if not isnan(each))
    return replace(pattern, link_s=link_s, dwell_s=dwell_s, hold_s=np.zeros(len(link_s)))


def _set_dwell(platform: _Block, seen: Measures, given: Assumptions) -> None:
    """At a terminus a recorded stop may be a layover, on one of several tracks."""
    dwell_s = seen.median_s("dwell", platform.piece)
    is_layover = dwell_s + platform.times_s["run_s"] > seen.closest_s(platform.piece)
    if "dwell_s" not in platform.measured and dwell_s >= LEAST_DWELL_S and not is_layover:
        platform.times_s |= {"dwell_s": dwell_s, "technical_s": min(dwell_s, given.technical_s)}
        platform.measured.add("dwell_s")


def _set_turn(
    track: list[_Block], arrival: _Block, departure: _Block, seen: Measures, given: Assumptions
) -> None:
    whole_s = turn_s(seen, track[0].piece)
    for times_s in (end.times_s for end in (arrival, departure) if "dwell_s" not in end.measured):
        times_s["dwell_s"] = float(np.fmin(times_s["dwell_s"], whole_s / 4))
        times_s["technical_s"] = min(times_s["technical_s"], times_s["dwell_s"])
    at_platforms_s = arrival.times_s["dwell_s"] + departure.times_s["dwell_s"]
    open_s = np.nan_to_num(whole_s, nan=given.turn_back_s) - at_platforms_s
    for block in track:
        run_s = (open_s - departure.times_s["run_s"]) / len(track)
        block.times_s["run_s"] = max(run_s, _LEAST_RUN_S)
    for block in (*track, departure) if not isnan(whole_s) else ():
        block.measured.add("run_s")


def _set_separation(platform: _Block, blocks: list[_Block], closest_s: float) -> None:
    """Run + dwell + separation is the closest headway. If need be, the block is made shorter."""
    times_s = platform.times_s
    spare_s = closest_s - times_s["run_s"] - times_s["dwell_s"]
    moved_s = min(max(-spare_s, 0), max(times_s["run_s"] - _LEAST_RUN_S, 0))
    ways_in = {b.piece: b for b in blocks if b.piece[1:3] == platform.piece[1:3]}
    for block in ways_in.values():
        block.times_s["run_s"] += -moved_s if block is platform else moved_s
    times_s["separation_s"] = max(spare_s, 0)
    platform.measured.add("separation_s")


def _unseen(block: _Block, closest_s: float) -> list[_Block]:
    """Trains did pass at the closest headway, so signals that are not recorded must allow it."""
    if "separation_s" in block.measured:
        return [block]
    separation_s = min(block.times_s["separation_s"], closest_s / 3)
    room_s = _UNSEEN_SHARE * closest_s - separation_s
    count = 1 if block.piece.kind == "platform" else ceil(block.times_s["run_s"] / room_s)
    times_s = {"run_s": block.times_s["run_s"] / count, "separation_s": separation_s}
    return [replace(block, times_s=block.times_s | times_s) for _ in range(count)]


def _marked(shaped: Line | Junction, blocks: list[_Block]) -> Marked:
    line, parts = getattr(shaped, "track", shaped.general), getattr(shaped, "part", ())
    rows = np.array([block.origin for block in blocks])
    times_s = {c: np.round([block.times_s[c] for block in blocks], 1) for c in _TIMES}
    room_s = most_saved_s(times_s["run_s"])
    times_s["brake_s"] = np.minimum(times_s["brake_s"], room_s)
    for uses in line.uses[:, rows]:
        times_s["start_s"][uses] = np.minimum(times_s["start_s"][uses], np.roll(room_s[uses], -1))
    texts = {c: [getattr(line, c)[row] for row in rows] for c in ("station", "service", "used_by")}
    lengths_m = (
        None if line.length_m is None else (line.length_m / np.bincount(rows))[rows].round(1)
    )
    line = line.replace(**times_s, **texts, length_m=lengths_m)

    def marks(*, measured: bool) -> tuple[str, ...]:
        return tuple(
            " ".join(
                f"{c}={times_s[c][row]:g}"
                for c in _TIMES
                if (c in block.measured) == measured
                and (times_s[c][row] or (measured and c == "separation_s"))
            )
            for row, block in enumerate(blocks)
        )

    shaped = Junction(line, tuple(parts[row] for row in rows)) if parts else line
    return Marked(shaped, marks(measured=False), marks(measured=True))
