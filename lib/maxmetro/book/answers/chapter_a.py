"""Keys to the exercises of appendix A."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from maxmetro import loop
from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.model.line import Line

_Times = Sequence[Sequence[float]]


def _pairs_s(travel_s: _Times, separation_s: Sequence[float]) -> Any:
    """The ratio of FFRR, by service and first block."""
    closed_s = np.add(travel_s, separation_s)
    return (closed_s + np.roll(closed_s, -1, axis=1)) / 2


def _pair_cases() -> list[tuple[Any, ...]]:
    return [
        ([[20, 80, 60, 20], [20, 20, 60, 20]], [10, 10, 10, 10]),
        ([[20, 30, 40, 20], [20, 70, 40, 20]], [10, 5, 20, 10]),
        ([[90, 20, 20, 20, 50], [30, 20, 45, 20, 50]], [5, 10, 15, 10, 25]),
    ]


def _by_family(one_block: int, two_blocks: int) -> dict[str, int]:
    return {"forward": 0, "one block": one_block, "two blocks": two_blocks, "backward": 0}


_SHORTER_EXIT = Line(
    ["", "Mill", "", "", "", ""],
    run_s=[20, 20, 40, 20, 20, 20],
    dwell_s=[0, 60, 0, 0, 0, 0],
    separation_s=10,
    service=["", "A", "", "", "", ""],
)
_FAMILIES = loop.families(_SHORTER_EXIT, 4)

KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        [_FAMILIES.one_block_s, max(_FAMILIES)],
        "Try family 2 on Mill's block and on block 3, and then family 3 on the two together.",
        [
            ([50, 70], "h_min is a maximum over the blocks. Is block 3 still the slowest?"),
            ([60, 60], "h_min is right. Now follow one A through two blocks."),
            ([60, 140], "h_min is right. How many tokens does FFRR hold?"),
        ],
    ),
    2: Answer(
        _by_family(2, 2),
        "Add each term of one entry to each term of the other, and see which blocks each sum has.",
        [(_by_family(4, 0), "Some sums have times from block 4 and from block 1.")],
    ),
    3: Algorithm(
        lambda *times: _pairs_s(*times).max(),
        _pair_cases,
        "One service crosses both blocks, and the cycle waits for both separations.",
        [
            (lambda *times: 2 * _pairs_s(*times).max(), "That is the weight, and not the ratio."),
            (lambda *times: _pairs_s(*times)[0].max(), "Either service may be the slow one."),
            (lambda *times: _pairs_s(*times)[:, :-1].max(), "The last block has a next one too."),
        ],
    ),
    4: Answer(
        6,
        "Count the entries of the cycle's `forward`.",
        [(3, "Count the moves F as well as the moves R."), (4, "That is so with two services.")],
    ),
}
