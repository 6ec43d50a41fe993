"""Keys to chapter 9a's exercises."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from functools import partial
from statistics import mean

from maxmetro.book.exercises import Algorithm, Answer


def _waits_s(
    come_s: Sequence[float],
    leave_s: Sequence[float],
    places: int,
    first_train: Callable[[Sequence[float], float], int] = bisect_left,
) -> list[float]:
    """By person and not by train: nobody shares a train with the person `places` ahead."""
    trains: list[int] = []
    for person, person_s in enumerate(come_s):
        with_room = trains[person - places] + 1 if person >= places else 0
        trains.append(max(first_train(leave_s, person_s), with_room))
    return [leave_s[train] - person_s for train, person_s in zip(trains, come_s, strict=True)]


def _queues() -> list[tuple[list[int], list[int], int]]:
    return [
        ([10, 20, 30], [60, 120], 2),
        ([10, 70, 80, 90], [60, 120, 180], 2),
        ([0, 60, 61], [60, 120, 180], 3),
        ([5, 6, 7, 8, 200, 201], [4, 50, 100, 150, 190, 250, 300], 1),
    ]


_AT_WEST_S = _waits_s([second + 0.5 for second in range(300)], range(100, 600, 100), 75)
_LEFT_AT_300_S = sum(second + wait_s > 300 for second, wait_s in enumerate(_AT_WEST_S))

KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        [_LEFT_AT_300_S, mean(_AT_WEST_S)],
        "Make the table of the first section again. People stop coming at 300 s.",
        [
            ([25, 100], "Those whom one train leaves behind are still there for the next."),
            ([75, 50], "Half a headway is the wait only if everyone boards the first train."),
            ([100, 100], "Nobody comes after 300 s, so the fourth train finds no newcomers."),
        ],
    ),
    2: Answer(
        [137, 115],
        "Find the two rates, then the exchange time, then the dwell, and then use equation (9a.2).",
        [
            ([132, 110], "The dwell also includes the technical time."),
            ([107, 85], "With two reds, a train needs two empty blocks."),
            ([113, 113], "Those who alight are slowed by both crowds, and not by one."),
            ([137, 110], "The limit is on the exchange, and the technical time comes on top."),
        ],
        within=0.5,  # for those who use the exponential itself
    ),
    3: Algorithm(
        _waits_s,
        _queues,
        "A train takes nobody who has yet to come, and its empty places are not kept for later.",
        [
            (
                lambda come_s, leave_s, _: _waits_s(come_s, leave_s, len(come_s)),
                "Your trains never fill up. Count those who board each one.",
            ),
            (
                partial(_waits_s, first_train=bisect_right),
                "Someone who comes just as a train leaves may still board it.",
            ),
        ],
    ),
    4: Answer(
        [16, 4, 2],
        "Subtract the calm morning's leave_s from the upset one's, at Plaisance's block.",
        [([17, 5, 3], "Count only the trains after the one that has the incident.")],
    ),
}
