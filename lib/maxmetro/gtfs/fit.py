"""Assumptions and a fleet with which the model can do what the timetable already does."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil, floor, inf

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.gtfs.blocks import Assumptions, Built, to_line
from maxmetro.gtfs.patterns import LONGEST_DWELL_S
from maxmetro.gtfs.plan import Plan
from maxmetro.model.line import Line
from maxmetro.traffic.diagram import diagram
from maxmetro.traffic.split_diagram import SplitDiagram

_LEAST_S = 10  # of a turn-back or a block
_NAMES = {
    "turn_back_s": "turn-back",
    "separation_s": "separation",
    "dwell_s": "dwell",
    "block_s": "longest block",
}


@dataclass(frozen=True)
class Fit:
    """`trains` is None if no assumptions let the model run the timetable's headway."""

    built: Built
    assumptions: Assumptions
    trains: int | None
    headway_s: float  # the model's, with that fleet
    notes: tuple[str, ...]
    counted: int | None = None  # the timetable's own fleet, if that is another


def fit(plan: Plan, given: Assumptions, name: str) -> Fit:
    """The line with the assumptions given, or with the least lowering that runs the timetable."""
    wanted_s, (counted, layover_s) = plan.headway_s, plan.fleet(given.turn_back_s)
    start = given
    # Where trains turn faster than assumed, the fleet may not be enough without that.
    if layover_s < given.turn_back_s:
        lap_s = to_line(plan, given, name).line.general.travel_s().sum(axis=1).mean()
        if (excess_s := lap_s - counted * wanted_s) > 0:
            needed_s = max(given.turn_back_s - excess_s / 2 - 1, 0.9 * layover_s, _LEAST_S)
            start = replace(given, turn_back_s=floor(needed_s))
    # No block may be busy for longer than the headway. Merges and skipped stops can ask for more.
    for share in (1, 0.9, 0.8, 0.7, 0.6, 0.5):
        lowered, built = _lowered(plan, start, name, share * min(plan.closest_s, wanted_s))
        if found := least_fleet(built.line.general, wanted_s, counted):
            notes = _lowering_note(given, lowered, wanted_s) + _fleet_note(counted, found[0])
            return Fit(built, lowered, *found, notes, counted if counted != found[0] else None)
    note = (
        f"The timetable has a train every {wanted_s:g} s, which this model cannot run on one "
        "track each way, whatever it assumes. So the file does not state today's service."
    )
    return Fit(to_line(plan, given, name), given, None, inf, (note,))


def least_fleet(line: Line, wanted_s: float, counted: int) -> tuple[int, float] | None:
    """The fleet nearest to `counted` that runs at `wanted_s` or better, and its headway."""
    laps_s = line.travel_s().sum(axis=1)
    if wanted_s == inf or _busy_s(line).max() > wanted_s + 1e-6:
        return None
    fewest = max(floor(laps_s.mean() / wanted_s), 1)
    most = max(ceil(laps_s.max() / wanted_s), counted) + len(line.sequence) + 1
    fleets = range(fewest, min(most + 1, line.blocks))
    model = SplitDiagram(line) if line.branches else diagram(line)
    for trains in sorted(fleets, key=lambda trains: (trains < counted, abs(trains - counted))):
        if (model_s := model.headway_s(trains)) <= wanted_s:
            return trains, model_s
    return None


def _busy_s(line: Line) -> Floats:
    """How long each block is taken or closed, for each train on the trunk."""
    return np.asarray((line.travel_s() + line.uses * line.separation_s).mean(axis=0))


def _lowered(plan: Plan, given: Assumptions, name: str, most_s: float) -> tuple[Assumptions, Built]:
    """First the platforms and open track, all in proportion, and then the turn-back."""

    def build(percent: float, turn_back_s: float) -> tuple[Assumptions, Built]:
        def scaled(time_s: float) -> float:
            return time_s if percent == 100 else floor(time_s * percent / 10) / 10

        lowered = replace(
            given,
            turn_back_s=turn_back_s,
            separation_s=scaled(given.separation_s),
            dwell_s=scaled(given.dwell_s),
            block_s=max(scaled(given.block_s), _LEAST_S),
        )
        # The timetable's own dwells give way only when the assumed values have been halved.
        longest_s = 2 * scaled(LONGEST_DWELL_S) if percent < 50 else inf
        return lowered, to_line(plan, lowered, name, longest_s)

    def fits(built: Built, *, turns: bool) -> bool:
        chosen = [turns or piece.kind != "turn" for piece in built.pieces]
        return bool(_busy_s(built.line.general)[chosen].max() < most_s)

    percent = _most(lambda p: fits(build(p, _LEAST_S * 6)[1], turns=True), 1, 100)
    percent = _most(lambda p: fits(build(p, given.turn_back_s)[1], turns=False), 1, percent)
    turn_s = _most(lambda s: fits(build(percent, s)[1], turns=True), _LEAST_S, given.turn_back_s)
    return build(percent, turn_s)


def _most(fits: Callable[[float], bool], least: int, most: float) -> float:
    """`most` if it fits, or else the greatest whole number that does, or else `least`."""
    if fits(most):
        return most
    low, high = least, ceil(most)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low


def _lowering_note(given: Assumptions, lowered: Assumptions, wanted_s: float) -> tuple[str, ...]:
    changes = [
        f"the {words} from {getattr(given, key):g} to {getattr(lowered, key):g} s"
        for key, words in _NAMES.items()
        if getattr(lowered, key) < getattr(given, key)
    ]
    note = (
        f"The timetable runs a train every {wanted_s:g} s, which the assumptions would not allow. "
        f"Lowered to fit: {', '.join(changes)}."
    )
    return (note,) * bool(changes)


def _fleet_note(counted: int, trains: int) -> tuple[str, ...]:
    why = (
        "Keeping up its busiest headway in both directions, in a fixed sequence, takes"
        if trains > counted
        else "The model's blocks cannot keep so many moving, and it runs that headway with"
    )
    note = f"The timetable has at most {counted} trains at once. {why} {trains}, taken as today's."
    return (note,) * (trains != counted)
