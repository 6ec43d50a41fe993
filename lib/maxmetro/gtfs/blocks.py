"""From a plan's track to blocks, with the values that a timetable does not have."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.checks import check_range
from maxmetro.gtfs.links import BRAKE_S, Dwell, length_m, link_times
from maxmetro.gtfs.plan import Plan
from maxmetro.gtfs.tracks import Piece
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line

_PLATFORM_RUN_S, _SHORTEST_BLOCK_S, _TURN_BACK_M = 20.0, 2.0, 300.0


@dataclass(frozen=True)
class Assumptions:
    """What a timetable does not say, in seconds. An import may lower them, and then says so.

    - `dwell_s`: the stop at a platform where the feed has none. It comes out of the link before.
    - `turn_back_s`: from arriving at a terminus to leaving it.
    - `separation_s`: how long a block stays closed after a train has left it.
    - `block_s`: the longest run through a block between stations.
    - `technical_s`: the part of a dwell that does not depend on passengers.
    """

    dwell_s: float = 25.0
    turn_back_s: float = 180.0
    separation_s: float = 30.0
    block_s: float = 30.0
    technical_s: float = 6.0

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            least = 10 if name in ("turn_back_s", "block_s") else 0
            check_range(name.removesuffix("_s").replace("_", "-"), value, least, 36_000)


class Built(NamedTuple):
    """A line, and for each block the piece of track that it is in and the values assumed."""

    line: Line | Junction
    pieces: tuple[Piece, ...]
    assumed: tuple[str, ...]


class _Block(NamedTuple):
    piece: Piece
    run_s: float
    length_m: float
    dwell_s: float = 0.0
    assumed: tuple[str, ...] = ()


def to_line(plan: Plan, given: Assumptions, name: str, longest_dwell_s: float = inf) -> Built:
    """The plan's line. Dwells are cut to `longest_dwell_s`, and then count as assumed."""
    blocks = list(_blocks(plan, given, longest_dwell_s))
    pieces, run_s, lengths_m, dwell_s, guessed = zip(*blocks, strict=True)
    times_s = {
        "run_s": np.round(run_s, 1),
        "dwell_s": np.round(dwell_s, 1),
        "separation_s": np.full(len(blocks), given.separation_s),
        "technical_s": np.minimum(np.round(dwell_s, 1), given.technical_s),
    }
    users = [plan.track.users[piece] for piece in pieces]
    is_platform = np.array([piece.kind == "platform" for piece in pieces])
    if not plan.track.is_junction:
        room_s = most_saved_s(times_s["run_s"])
        ahead_s = np.full(len(blocks), inf)
        for letter in plan.services:
            lap = np.flatnonzero([letter in each for each in users])
            ahead_s[lap] = np.minimum(ahead_s[lap], np.roll(room_s[lap], -1))
        times_s |= {"brake_s": is_platform * room_s, "start_s": is_platform * ahead_s}
    is_one_service = len(plan.services) == 1
    line = Line(
        [piece.station.name * (piece.kind == "platform") for piece in pieces],
        **times_s,
        service=[_stopping(plan, piece) for piece in pieces],
        length_m=_whole_metres(lengths_m),
        sequence="AB" if is_one_service else plan.sequence,
        name=name,
        used_by=None if is_one_service or plan.track.is_junction else users,
    )
    assumed = []
    for block, own in enumerate(guessed):
        columns = [c for c in times_s if c not in ("run_s", "dwell_s") or c in own]
        assumed.append(" ".join(f"{c}={times_s[c][block]:g}" for c in columns if times_s[c][block]))
    shaped = Junction(line, _parts(plan, users)) if plan.track.is_junction else line
    return Built(shaped, pieces, tuple(assumed))


def most_saved_s(run_s: Floats) -> Floats:
    """What braking or starting may save in each block, so that both together leave it a run."""
    return np.asarray(np.minimum(BRAKE_S, np.round(0.4 * run_s, 1)))


def _blocks(plan: Plan, given: Assumptions, longest_dwell_s: float) -> Iterator[_Block]:
    """A platform's block is the end of the link or turn-back that leads to it."""
    links_s, dwells = link_times(plan.services, plan.track, given.dwell_s)
    turns = [piece for piece in plan.track.users if piece.kind == "turn"]
    end = Dwell(min(given.dwell_s, given.turn_back_s / 4) if turns else given.dwell_s, True)
    leading = {link: (time_s, length_m(link)) for link, time_s in links_s.items()}
    leading |= dict.fromkeys(turns, (given.turn_back_s - 2 * end.time_s, _TURN_BACK_M))
    for piece in plan.track.users:
        ways_in = [each for p, each in leading.items() if p[1:3] == piece[1:3]]
        platform_s = min(_PLATFORM_RUN_S, *(time_s / 2 for time_s, _ in ways_in))
        platform_m = min(metres * platform_s / time_s for time_s, metres in ways_in)
        assumed = ("run_s",) * (piece._replace(kind="turn") in leading and len(ways_in) == 1)
        if piece.kind == "platform":
            dwell_s, is_assumed = dwells.get(piece, end)
            assumed += ("dwell_s",) * bool(is_assumed or dwell_s > longest_dwell_s)
            yield _Block(piece, platform_s, platform_m, min(dwell_s, longest_dwell_s), assumed)
            continue
        open_s, open_m = leading[piece][0] - platform_s, leading[piece][1] - platform_m
        if piece.kind == "turn":
            # A terminus has a track in and a track out. A short turn has one siding.
            runs_s, assumed = [open_s / 2] * 2 if len(ways_in) == 1 else [open_s], ("run_s",)
        else:
            runs_s = _cut(open_s, given.block_s)
        yield from (_Block(piece, s, open_m * s / open_s, 0, assumed) for s in runs_s)


def _cut(open_s: float, block_s: float) -> list[float]:
    """One block of full length and the rest evenly, so that the longest never jumps."""
    if open_s <= block_s:
        return [open_s]
    rest_s = max(open_s - block_s, _SHORTEST_BLOCK_S)
    count = ceil(rest_s / block_s)
    return [open_s - rest_s, *np.diff(np.linspace(0, rest_s, count + 1).round(1))]


def _whole_metres(lengths_m: Sequence[float]) -> Floats | None:
    """Rounded so that the errors do not add up, or None if a station has no place."""
    if not all(0 < each < inf for each in lengths_m):
        return None
    return np.diff(np.cumsum(lengths_m).round(), prepend=0).clip(1)


def _stopping(plan: Plan, piece: Piece) -> str:
    """The letters of those that stop here, or none if all do that pass."""
    users = plan.track.users[piece]
    stopping = [k for k in users if piece.station in plan.services[k].ways[piece.way].stations]
    return "".join(stopping) * (piece.kind == "platform" and len(stopping) < len(users))


def _parts(plan: Plan, users: list[str]) -> tuple[str, ...]:
    names = {
        letters: f"{piece.station.name} branch"
        for piece, letters in plan.track.users.items()
        if piece.kind == "turn" and len(letters) == 1
    }
    return tuple(names.get(letters, "trunk") for letters in users)
