"""Chapter 7f: signals."""

from collections.abc import Sequence

import numpy as np

from maxmetro.book.exercises import Algorithm, Answer

_Times = Sequence[float]


def _slowest_stretch(travel_s: _Times, _: _Times, clear_blocks: int) -> float:
    shifted_s = [np.roll(travel_s, -ahead) for ahead in range(clear_blocks)]
    return float(np.sum(shifted_s, axis=0).max())


def _least_headway(travel_s: _Times, separation_s: _Times, clear_blocks: int) -> float:
    closed_s = float(np.add(travel_s, separation_s).max())
    return max(closed_s, _slowest_stretch(travel_s, separation_s, clear_blocks))


def _as_an_open_line(travel_s: _Times, separation_s: _Times, clear_blocks: int) -> float:
    nothing = [0.0] * clear_blocks
    return _least_headway([*travel_s, *nothing], [*separation_s, *nothing], clear_blocks)


def _rings() -> list[tuple[list[float], list[float], int]]:
    return [
        ([40, 70, 40, 40], [20] * 4, 2),
        ([40, 70, 40, 40], [20] * 4, 1),
        ([60, 30, 30, 70], [20] * 4, 2),
        ([20, 50, 20, 20], [10, 45, 60, 10], 2),
        ([55, 25, 30, 20, 60, 35], [15] * 6, 3),
    ]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        {"trains": 12 // 3 - 1, "headway_s": 600 / 3},
        "How many blocks does each train take up? Some train must still see three clear ones.",
        [
            (
                {"trains": 4, "headway_s": 150},
                "Draw those trains. Does any see three clear blocks?",
            ),
            ({"trains": 3, "headway_s": 150}, "The signals allow that. Are there enough trains?"),
        ],
    ),
    2: Algorithm(
        _least_headway,
        _rings,
        "The separation is added to one block's travel time, and not to a whole stretch.",
        [
            (_as_an_open_line, "A stretch can pass from the last block to the first."),
            (_slowest_stretch, "One block with its separation can take longer than any stretch."),
        ],
    ),
    3: Answer(
        1.9,
        "Simulate `paris` and `stopping` with the same fleet and factor, and subtract.",
        [
            (2.2, "That is the gain with the lesson's factor of 1.5."),
            (-1.9, "The gain is skip-stop's frequency less all-stop's."),
        ],
        within=0.06,
    ),
}
