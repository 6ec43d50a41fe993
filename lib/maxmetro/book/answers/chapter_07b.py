"""Keys to the exercises of chapter 7b."""

from math import gcd

from maxmetro import loop
from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.files.line_file import read_line
from maxmetro.noise import mean_wait_s


def _two_trains_s(sequence: str) -> float:
    toy, stopping = read_line("toy-ring").general, {"Mill": "A", "Park": "AB"}
    ring = toy.replace(sequence=sequence, service=[stopping.get(name, "") for name in toy.station])
    return loop.simulate(ring, 2).headway_s


def _roster(sequence: str, trains: int) -> str:
    period = len(sequence)
    return "".join(sequence[lap * trains % period] for lap in range(period // gcd(trains, period)))


def _until_the_letter_returns(sequence: str, trains: int) -> str:
    return sequence[0] + _roster(sequence, trains)[1:].partition(sequence[0])[0]


def _a_whole_period(sequence: str, trains: int) -> str:
    return _roster(sequence, trains) * gcd(trains, len(sequence))


_ABAC_S = _two_trains_s("ABAC")

KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        {"ABAC": _ABAC_S, "AABC": _two_trains_s("AABC")},
        "Each train takes every second letter. Find the mean lap of each, and use the slower.",
        [
            ({"ABAC": 281.25, "AABC": 281.25}, "Neither train runs all four places."),
            ({"ABAC": _ABAC_S, "AABC": _ABAC_S}, "Under AABC, does either train run only A?"),
        ],
        within=0.5,
    ),
    2: Answer(
        {"A": mean_wait_s([0, 1, 3]), "B": mean_wait_s([2, 5])},
        "List the gaps between the trains that stop, and weigh half of each gap by its length.",
        [({"A": 0.75, "B": 1.5}, "A's two gaps differ, and more passengers come in the long one.")],
        within=0.01,
    ),
    3: Algorithm(
        _roster,
        lambda: [("ABC", 2), ("AB", 2), ("AAB", 1), ("ABCD", 6), ("ABAC", 3), ("ABCDEF", 10)],
        "The next place is the remainder of the place plus m, divided by the period.",
        [
            (_until_the_letter_returns, "Stop when the place comes again, and not the letter."),
            (_a_whole_period, "A train can be back at place 0 in fewer than P laps."),
        ],
    ),
    4: Answer(
        2,
        "Compare the curves in pairs, with np.allclose.",
        [(4, "There are four curves, but are they all different? Write out the first six trains.")],
    ),
}
