"""Chapter 6: a junction."""

from collections.abc import Sequence
from heapq import merge
from itertools import accumulate

from maxmetro.book.exercises import Algorithm, Answer


def _fifo(ready_1_s: Sequence[float], ready_2_s: Sequence[float], closed_s: float) -> list[float]:
    ready_s = merge(ready_1_s, ready_2_s)
    return list(accumulate(ready_s, lambda last_s, next_s: max(last_s + closed_s, next_s)))


def _never_closed(ready_1_s: Sequence[float], ready_2_s: Sequence[float], _: float) -> list[float]:
    return _fifo(ready_1_s, ready_2_s, 0)


def _closed_from_ready(
    ready_1_s: Sequence[float], ready_2_s: Sequence[float], closed_s: float
) -> list[float]:
    ready_s = sorted([*ready_1_s, *ready_2_s])
    opens_s = [0, *(each_s + closed_s for each_s in ready_s)]
    return [max(pair) for pair in zip(opens_s, ready_s, strict=False)]


def _merges() -> list[tuple[list[float], list[float], float]]:
    return [
        ([100], [0], 60),
        ([0], [10], 60),
        ([0, 20], [10], 60),
        ([0, 350, 400], [100, 300, 500], 60),
        ([500], [0, 30, 30, 490], 45),
        ([], [5, 10], 20),
    ]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        (300 + 300) / (7 + 1),
        "Count the trains that serve each branch, and find how often each branch can send one.",
        [
            (400 / 6, "That is what branch 1 could give. Can branch 2 keep up with it?"),
            (150, "That is the headway on a branch. The trunk carries the trains of both."),
            (500 / 7, "That needs the best imbalance, which is not 1 for this fleet."),
        ],
        within=0.5,
    ),
    2: Answer(
        (300 + (100 + 300) / 2) / 4,
        "Follow one train for two laps. How often does it enter the trunk in that time?",
        [
            (400 / 3, "That is the corollary's value, in which every train keeps its branch."),
            (250, "In a short lap and a long one, each train enters the trunk twice."),
        ],
        within=0.5,
    ),
    3: Answer(
        {"best imbalance": 18 * 400 / 3600, "m_F": 1800 / 90},
        "Use equations (6.9), (6.6) and (6.10), in that order.",
        [
            ({"best imbalance": 2, "m_F": 12}, "A branch's block sees only every second train."),
            ({"best imbalance": 2, "m_F": 24}, "The trunk's slowest block also limits the line."),
            ({"best imbalance": -2, "m_F": 20}, "The imbalance is branch 2 less branch 1."),
            ({"best imbalance": 3, "m_F": 2400 / 90}, "A lap takes in only one of the branches."),
        ],
        within=0.05,
    ),
    4: Algorithm(
        _fifo,
        _merges,
        "The next train to enter is the earliest that is left, from either branch.",
        [
            (_never_closed, "After each entry, the trunk stays closed for a while."),
            (_closed_from_ready, "Count the closed time from a train's entry, not its arrival."),
        ],
    ),
    5: Answer(
        1.1,
        "Subtract two frequencies of `mm.diagram(paris)`, both for 51 trains.",
        [(-1.1, "Give the loss as a positive number.")],
        within=0.06,
    ),
    6: Answer(
        {"alternate": 63, "fifo": 59},
        "Make an `mm.LongDwell` at that block and pass it to `damage`, which answers in seconds.",
        [({"alternate": 37, "fifo": 16}, "Those are the delays for the train at Garibaldi.")],
        within=1,
    ),
}
