"""Keys to the exercises of chapter 4."""

from collections.abc import Sequence
from itertools import accumulate, combinations, compress
from typing import Any

import numpy as np

from maxmetro import loop
from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.files.line_file import read_line
from maxmetro.model.fleet import general
from maxmetro.model.line import Line

_Times = Sequence[Sequence[float]]
_SMALL_TRAVEL_S = [[60, 60, 40, 60], [40, 60, 60, 60]]


def _ring(travel_s: _Times, separation_s: Sequence[float]) -> Line:
    """A line with these travel times: in each block, the slower service stops."""
    a_s, b_s = np.array(travel_s, float)
    names = [f"S{block}" for block in range(len(a_s))]
    stopping = np.where(a_s > b_s, "A", "B").tolist()
    return Line(names, np.minimum(a_s, b_s), abs(a_s - b_s), separation_s, service=stopping)


def _longest_lap_s(travel_s: _Times, separation_s: Sequence[float], steps: int) -> float:
    return loop.lap_times(_ring(travel_s, separation_s), steps % 2)[steps]


def _starting_with_a_s(travel_s: _Times, separation_s: Sequence[float], steps: int) -> float:
    blocks = range(len(separation_s))

    def lap_s(chosen: tuple[int, ...]) -> float:
        before = list(accumulate((block in chosen for block in blocks), initial=0))
        crossed_s = sum(travel_s[before[block] % 2][block] for block in blocks)
        return crossed_s + sum(separation_s[j] + travel_s[before[j + 1] % 2][j] for j in chosen)

    return max(map(lap_s, combinations(blocks, steps)))


def _without_separations_s(travel_s: _Times, separation_s: Sequence[float], steps: int) -> float:
    return _longest_lap_s(travel_s, [0] * len(separation_s), steps)


def _lap_cases() -> list[tuple[Any, ...]]:
    uneven = [[30, 55, 20, 45, 70, 25], [65, 55, 50, 20, 35, 40]], [5, 20, 10, 15, 5, 30]
    small = [(_SMALL_TRAVEL_S, [10] * 4, steps) for steps in (0, 1)]
    return [*small, *((*uneven, steps) for steps in range(5))]


def _headways_s(line: Line, fleets: Sequence[int]) -> list[float]:
    return [max(loop.families(line, trains)) for trains in fleets]


def _least_headway_s(line: Line) -> float:
    return loop.families(line, line.blocks // 2).one_block_s


def _corners(first: float = 15, peak: float = 122 / 7, full: float = 21) -> dict[str, float]:
    return {"m_E": first, "m_*": peak, "m_F": full, "m_G": 30}


_SMALL, _PARIS = _ring(_SMALL_TRAVEL_S, [10] * 4), general(read_line("paris-1"))
_TWO_STEPS_S, (_TWO_TRAINS_S,) = loop.lap_times(_SMALL)[2], _headways_s(_SMALL, [2])
_LOPSIDED = general(read_line("toy-ring")).with_pattern(["Mill", "Park"], "A")

KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        [_TWO_STEPS_S, _TWO_TRAINS_S],
        "Look for a lap that stops at both Mill and Park, and steps back where blocks are slowest.",
        [
            ([380, 95], "T_2 is right. The headway is the largest term, and ψ = 0 is one of them."),
            ([380, 190], "T_2 is right. A lap with ψ steps back holds more than m tokens."),
            ([260, 110], "At a step back the lap crosses the block twice, once with each service."),
        ],
    ),
    2: Answer(
        _corners(),
        "Work out each meeting for every ψ, and then ask whether the first or the last counts.",
        [
            (_corners(peak=15), "Check m_*. Is the line with ψ = 2 steep or shallow?"),
            (_corners(peak=16), "Check m_*. The shallow line must be below every steep line."),
            (_corners(full=20), "Check m_F. Every rising line must have reached the capacity."),
            (_corners(first=16), "Check m_E. The first line to pass below the free line counts."),
        ],
        within=0.05,
    ),
    3: Answer(
        _headways_s(_LOPSIDED, [2, 3, 4]),
        "The headway is T_0 / m, and T_0 depends on the parity of the fleet.",
        [
            ([275, 550 / 3, 137.5], "In an even fleet a train keeps its service. Can B pass A?"),
            ([300, 200, 150], "In an odd fleet each train changes service at the terminus."),
        ],
        within=0.05,
    ),
    4: Algorithm(
        _longest_lap_s,
        _lap_cases,
        "A step back adds the separation and a second crossing, by the other service.",
        [
            (_starting_with_a_s, "The longest lap may start with either service."),
            (_without_separations_s, "The train behind must wait until the block reopens."),
        ],
    ),
    5: Answer(
        _least_headway_s(
            _PARIS.with_pattern([*compress(_PARIS.station, _PARIS.is_skippable), "Bastille"])
        ),
        "Take the least value in the column headway_s of the new line's diagram.",
        [(_least_headway_s(_PARIS), "That is the value with every train stopping at Bastille.")],
        within=0.05,
    ),
}
