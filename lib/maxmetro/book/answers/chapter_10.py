"""Keys to chapter 10's exercises."""

from collections.abc import Sequence

import numpy as np

from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.fluid import Corridor

_RING = Corridor(
    stations=6,
    spacing_km=2,
    speed_km_h=60,
    gap_km=0.5,
    lag_h=60 / 3600,
    buffer_h=30 / 3600,
    boarding_per_h=36_000,
)
_DOUBLED_PER_H = 18_000


def _headway_s(trains: int) -> float:
    return float(3600 / _RING.flow_per_h(trains / _RING.length_km, _DOUBLED_PER_H))


def _leaves_h(times_h: Sequence[float], left: Sequence[float], _: float, number: float) -> float:
    """The time spent below `number`, added up over the steps."""
    rises, needed = np.diff(left), number - np.array(left[:-1])
    parts = np.divide(needed, rises, out=(needed > 0) * 1.0, where=rises > 0).clip(0, 1)
    return float(times_h[0] + parts @ np.diff(times_h))


def _ride_h(
    times_h: Sequence[float], left: Sequence[float], enter_h: float, number: float
) -> float:
    return _leaves_h(times_h, left, enter_h, number) - enter_h


def _to_end_of_step_h(
    times_h: Sequence[float], left: Sequence[float], enter_h: float, number: float
) -> float:
    return times_h[int(np.searchsorted(left, number))] - enter_h


def _counts() -> list[tuple[list[float], list[float], float, float]]:
    return [
        ([0, 1, 2], [0, 4, 14], 0.75, 9),
        ([0, 0.5, 2, 3], [0, 0, 6, 16], 0.25, 2),
        ([0, 1, 2, 3], [0, 5, 5, 9], 0.5, 5),
        ([0, 1, 2, 4], [0, 5, 5, 9], 1.5, 9),
    ]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        [
            _headway_s(4),
            3600 / _RING.capacity_per_h(_DOUBLED_PER_H),
            next(trains for trains in range(4, 24) if _headway_s(trains) <= 360),
        ],
        "Find the passengers' new share of the headway, and repeat both arguments of the ring.",
        [
            ([900, 240, 5.5], "A fleet is a whole number of trains."),
            ([900, 240, 5], "Work out the headway of that fleet. Is it 360 s or less?"),
            ([900, 160, 6], "The least headway includes the boarding time, which has grown."),
        ],
    ),
    2: Answer(
        2,
        "Write out T and the capacity. The critical number is then a straight line in x.",
        [
            (1, "The separation counts as well as the clearance. How far does a train run in it?"),
            (2000, "Give the distance in kilometres."),
        ],
        within=0.01,
    ),
    3: Algorithm(
        _ride_h,
        _counts,
        "Find when the count first reaches the number. The steps of time may differ in length.",
        [
            (_leaves_h, "That is when the train leaves. The ride starts when it enters."),
            (_to_end_of_step_h, "The train can leave part of the way through a step."),
        ],
        within=1e-6,
    ),
    4: Answer(
        22,
        "Compare the last two values of trains_out, for one peak after another.",
        [(16, "That is just over the capacity, but the tank recovers from a short excess.")],
    ),
}
