"""Chapter 7g: the peak."""

from collections.abc import Sequence

import numpy as np

from maxmetro.book.exercises import Algorithm, Answer


def _all_at_once(arrival_delays_s: Sequence[float], x: float) -> list[float]:
    trains = len(arrival_delays_s)
    equations = (1 - x) * np.eye(trains) + x * np.eye(trains, k=-1)
    return list(np.linalg.solve(equations, arrival_delays_s))


def _each_alone(arrival_delays_s: Sequence[float], x: float) -> list[float]:
    return [delay_s / (1 - x) for delay_s in arrival_delays_s]


def _from_arrivals(arrival_delays_s: Sequence[float], x: float) -> list[float]:
    pairs = zip(arrival_delays_s, [0, *arrival_delays_s], strict=False)
    return [(own_s - x * ahead_s) / (1 - x) for own_s, ahead_s in pairs]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        8 * 100 - 600 - 3 * 10,
        "How long does a lap last now, and how much of the waiting can the platforms take?",
        [
            (200, "That is all of the waiting. The platforms can take some of it."),
            (160, "Market has no time to spare."),
        ],
    ),
    2: Algorithm(
        _all_at_once,
        lambda: [([16], 0.2), ([16, 0], 0.2), ([10, 10, 10], 0.5), ([0, 30, -5, 0], 0.25)],
        "The delay on leaving is the delay on arrival, plus x times the change in the gap.",
        [
            (_each_alone, "A late train shortens the gap of the train behind it."),
            (_from_arrivals, "Use the delay with which the train ahead left, not arrived."),
        ],
        within=1e-6,
    ),
    3: Answer(
        10.9,
        "Call `wait_after_s` with `at_level[1]` and `hours=1`, once for each rule.",
        [(-10.9, "Subtract FIFO's wait from the alternating rule's.")],
        within=0.5,
    ),
}
