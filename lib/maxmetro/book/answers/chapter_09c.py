"""Keys to the exercises of chapter 9c."""

import numpy as np

from maxmetro.book.exercises import Algorithm, Answer


def _surplus(arrivals: list[int], places: int) -> list[int]:
    return list(np.cumsum(np.subtract(arrivals, places)))


def _queues(arrivals: list[int], places: int) -> list[int]:
    """The queue is how far the running surplus has risen above its lowest point."""
    surplus = np.array([0, *_surplus(arrivals, places)])
    return list((surplus - np.minimum.accumulate(surplus))[1:])


def _without_memory(arrivals: list[int], places: int) -> list[int]:
    return [max(0, arriving - places) for arriving in arrivals]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        800 * 30 / 31,
        "Put both times in seconds, solve for the load ratio, and then for the places.",
        [
            (800 * 60 / 61, "The average passenger arrives half way through the peak."),
            (800 * 31 / 30, "The load ratio is the load over the places, and not the reverse."),
        ],
        within=1,
    ),
    2: Algorithm(
        _queues,
        lambda: [([800, 800, 500], 720), ([2, 9, 6, 1, 1, 8], 5), ([3, 3], 3)],
        "Each train finds those whom the last one left, and those who have come since.",
        [
            (_surplus, "A queue cannot be negative: an empty place is lost when the train leaves."),
            (_without_memory, "Those who are left behind are still there for the next train."),
        ],
    ),
    3: Answer(
        [1.90, 2.53],
        "Find the level at which `fullest(...)` equals the places, once for each size.",
        [([1.90, 2.64], "The load is not proportional to the level: the headway grows too.")],
        within=0.011,
    ),
}
