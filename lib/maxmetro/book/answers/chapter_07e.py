"""Chapter 7e: branches and short turns."""

from collections.abc import Mapping
from itertools import product

from maxmetro.book.exercises import Algorithm, Answer


def _shared_laps_s(laps_s: Mapping[str, float], sequence: str) -> list[float]:
    return [lap_s * sequence.count(letter) / len(sequence) for letter, lap_s in laps_s.items()]


def _over_every_split(laps_s: Mapping[str, float], sequence: str, trains: int) -> float:
    shared_s = _shared_laps_s(laps_s, sequence)
    return min(
        max(lap_s / count for lap_s, count in zip(shared_s, split, strict=True))
        for split in product(range(1, trains), repeat=len(laps_s))
        if sum(split) == trains
    )


def _with_fractions(laps_s: Mapping[str, float], sequence: str, trains: int) -> float:
    return sum(_shared_laps_s(laps_s, sequence)) / trains


def _with_equal_shares(laps_s: Mapping[str, float], _: str, trains: int) -> float:
    return _over_every_split(laps_s, "".join(laps_s), trains)


def _fleets() -> list[tuple[dict[str, float], str, int]]:
    two, three = {"A": 450.0, "B": 600.0}, {"A": 450.0, "B": 600.0, "C": 1000.0}
    return [
        *((two, "AAB", trains) for trains in (2, 3, 5, 6, 8)),
        (two, "AB", 7),
        *((three, "ABAC", trains) for trains in (3, 7, 12)),
    ]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        {"trains": 3 + 4, "headway_s": (450 + 600) / 2 / 7},
        "No train waits only if the two terms of equation (7e.1) are equal, with whole trains.",
        [
            ({"trains": 7, "headway_s": 150}, "That is one branch's headway, and not the trunk's."),
            ({"trains": 5, "headway_s": 100}, "That is for AAB. Under AB the share q is 1/2."),
        ],
        within=0.1,
    ),
    2: Algorithm(
        _over_every_split,
        _fleets,
        "Only a train given to the service with the largest term can lower the bound.",
        [
            (
                _with_fractions,
                "That is the mean lap over the fleet. Each service has whole trains.",
            ),
            (_with_equal_shares, "Weight each lap by the service's share of the sequence."),
        ],
    ),
    3: Answer(
        101.0,
        "Service B turns back. How small must its share be for the siding to keep up?",
        [(131.1, "That is for AB, under which the siding is the bottleneck.")],
        within=0.1,
    ),
    4: Answer(
        3 / 2,
        "Find the load of an A train and of a B train under each sequence.",
        [
            (2, "From there on a B train is the fullest under ABB. Compare ABB with AB instead."),
            (1, "The B trains get emptier, but what happens to the A train?"),
        ],
        within=0.01,
    ),
}
