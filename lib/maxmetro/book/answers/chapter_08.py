"""Keys to the exercises of chapter 8."""

from collections.abc import Sequence

import numpy as np

from maxmetro import control
from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.model.line import Line

_Blocks = Sequence[float]
_NO_LIMIT_S = 1e6


def _headway_s(
    runs_s: _Blocks, separations_s: _Blocks, shares: _Blocks, margins_s: _Blocks, trains: int
) -> float:
    line = Line([f"S{block}" for block in range(len(shares))], runs_s, 0, separations_s)
    return control.theorem_2(control.run_control(line, shares, _NO_LIMIT_S, margins_s), trains)


def _with_x_for_y(
    runs_s: _Blocks, separations_s: _Blocks, shares: _Blocks, margins_s: _Blocks, trains: int
) -> float:
    return _headway_s(runs_s, separations_s, [x / (1 + x) for x in shares], margins_s, trains)


def _lap_only_s(
    runs_s: _Blocks, separations_s: _Blocks, shares: _Blocks, margins_s: _Blocks, trains: int
) -> float:
    return _headway_s(runs_s, separations_s, shares, margins_s, 1) / trains


def _rings() -> list[tuple[_Blocks, _Blocks, _Blocks, _Blocks, int]]:
    """A ring in free flow, then one with a fleet in each of the three phases."""
    six = [30, 20, 25, 20, 35, 20], [20, 25, 30, 25, 20, 30], [0.2, 0, 0.1, 0, 0.3, 0]
    return [
        ([40, 40], [20, 20], [0.25, 0], [30, 0], 1),
        *((*six, [10, 0, 5, 0, 15, 0], trains) for trains in (2, 3, 5)),
    ]


# Exercise 2 as two equations in (limit, headway): the incident, and the lap shared by four trains.
_LIMIT_AND_HEADWAY_S = np.linalg.solve([[1, -1], [-1, 4]], [60, 480])

KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        1 - 0.5 ** (1 / 3),
        "Apply equation (8.2) three times, and set the whole factor to 2.",
        [
            (2 ** (1 / 3) - 1, "The factor is not 1 + x: the extra dwell adds to the headway too."),
            (0.5, "That share doubles the delay at every single stop."),
        ],
        within=0.001,
    ),
    2: Answer(
        _LIMIT_AND_HEADWAY_S,
        "Write the headway in terms of the limit, and then use equation (8.12).",
        [
            (
                [230, 170],
                "170 s is the headway for a limit of 200 s. A higher limit slows the lap.",
            ),
            ([220, 160], "160 s is the headway with no margin. The margins slow the lap."),
        ],
        within=0.5,
    ),
    3: Algorithm(
        _headway_s,
        _rings,
        "A travel time has three parts, and the gap in it is the fastest run plus the separation.",
        [
            (_with_x_for_y, "The gap is multiplied by y, and not by the share x."),
            (_lap_only_s, "That is the free-flow term alone. Another cycle can be slower."),
        ],
        within=1e-6,
    ),
    4: Answer(
        (40 + 20) / (1 - 0.25) + 25 / 0.25,
        "Find the headway at which the run of equation (8.7) has no margin left.",
        [
            (240, "The dwell stops growing there, but the margin has run out before."),
            (25 / 0.25, "The margin is spent from the shortest headway on, and not from 0."),
            (70 / 0.75 + 25 / 0.25, "That is Market's. At which platforms does it run out first?"),
        ],
        within=0.5,
    ),
}
