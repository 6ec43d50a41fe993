"""Keys to the exercises of chapter 11."""

import numpy as np

from maxmetro.book.exercises import Algorithm, Answer

Trips = list[list[int]]


def _outwards(trips: Trips) -> list[int]:
    """The load after each station: those who have boarded, less those who have left."""
    flows = np.triu(trips)
    return [int(load) for load in np.cumsum(flows.sum(axis=1) - flows.sum(axis=0))]


def _inwards(trips: Trips) -> list[int]:
    return _outwards(np.transpose(trips).tolist())


def _cases() -> list[tuple[Trips]]:
    random = np.random.default_rng(11)
    larger = [
        random.integers(0, 90, (size, size)) * (1 - np.eye(size, dtype=int)) for size in (4, 7)
    ]
    small = [[[0, 10, 20], [5, 0, 30], [5, 5, 0]], [[0, 1, 2], [30, 0, 3], [40, 10, 0]]]
    return [(trips,) for trips in (*small, *(each.tolist() for each in larger))]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        18,
        "First find how long today's lap takes with its margin.",
        [
            (16, "That fleet keeps no margin. How long does a lap take in today's timetable?"),
            (17, "Work out the headway of that fleet. Does it meet the target?"),
        ],
    ),
    2: Algorithm(
        lambda trips: max(_outwards(trips) + _inwards(trips)),
        _cases,
        "A trip crosses every link between its origin and its destination.",
        [
            (lambda trips: max(_outwards(trips)), "The busiest link may be on the way back."),
            (lambda trips: np.max(trips), "That is the busiest trip. Several trips share a link."),
            (
                lambda trips: np.add(_outwards(trips), _inwards(trips)).max(),
                "The two directions have their own trains, so do not add them together.",
            ),
        ],
    ),
    3: Answer(
        14,
        "Pass `assumptions=longer_turns` to the import, and read the column `headway_s`.",
        [(13, "That is the fleet for turn-backs of three minutes. Did you pass the assumptions?")],
    ),
}
