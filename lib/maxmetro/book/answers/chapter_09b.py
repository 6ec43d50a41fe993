"""Keys to chapter 9b's exercises."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from maxmetro.book.exercises import Algorithm, Answer

_Grid = Sequence[Sequence[float]]


def _greatest_flow_per_h(fixed_s: float, boarding_per_s: float) -> float:
    """By trying every whole exchange time, and not by Proposition 9b.1."""
    return max(
        3600 * min(boarding_per_s * time_s, 400) / (fixed_s + time_s) for time_s in range(99)
    )


def _walk(minutes: _Grid, row: int, column: int, wraps: bool = False) -> tuple[int, int]:
    heights = np.array(minutes)
    rows, columns = np.indices(heights.shape)
    down, across = np.abs(rows - row), np.abs(columns - column)
    if wraps and row == 0:
        down[-1] = 1
    if wraps and column == 0:
        across[:, -1] = 1
    lowest = np.where(down + across <= 1, heights, np.inf).argmin()
    place = int(rows.flat[lowest]), int(columns.flat[lowest])
    return place if place == (row, column) else _walk(minutes, *place, wraps)


def _lowest(minutes: _Grid, *_: int) -> tuple[int, int]:
    row, column = divmod(int(np.argmin(minutes)), len(minutes[0]))
    return row, column


def _grids() -> list[tuple[_Grid, int, int]]:
    shuffled = np.random.default_rng(0).permutation(42).reshape(6, 7).tolist()
    return [
        ([[4, 3], [5, 1]], 0, 0),
        ([[9, 5, 6, 1], [8, 7, 10, 2]], 1, 1),
        ([[6, 4, 5, 1], [7, 8, 9, 10]], 0, 0),
        ([[1, 5, 4], [6, 8, 3], [9, 2, 7]], 1, 1),
        *((shuffled, row, column) for row, column in ((0, 0), (5, 6), (2, 3), (4, 1))),
    ]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        [_greatest_flow_per_h(50, 10), _greatest_flow_per_h(60, 12.5)],
        "Find how long a train takes to fill, and so how often a full train can leave.",
        [
            ([16_000, 18_000], "Wider doors do not add places. A train still takes 400 people."),
            ([16_000, 14_400], "With wider doors a train fills sooner, and can leave sooner."),
            ([16_000, 16_000], "A rate that is a quarter higher does not save a quarter of 40 s."),
        ],
        within=1,
    ),
    2: Algorithm(
        _walk,
        _grids,
        "Compare all four neighbours before you move, and go on until none is lower.",
        [
            (partial(_walk, wraps=True), "An index of −1 is the far side of the grid."),
            (_lowest, "That is the lowest point of all. The walk sees only its four neighbours."),
        ],
    ),
    3: Answer(
        [15.0, 19.8],
        "Change one thing at a time. Faster doors mean a smaller door factor.",
        [([19.8, 15.0], "Give the journey with more places first.")],
        within=0.1,
    ),
}
