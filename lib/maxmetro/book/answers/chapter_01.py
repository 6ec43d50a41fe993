"""Keys to chapter 1."""

from collections.abc import Mapping

from maxmetro.book.exercises import Algorithm, Answer


def _smallest_fleet(headways_s: Mapping[int, float], target_s: float) -> int:
    return next(trains for trains in sorted(headways_s) if headways_s[trains] <= target_s)


def _fastest_fleet(headways_s: Mapping[int, float], _target_s: float) -> int:
    return min(headways_s, key=lambda trains: headways_s[trains])


def _smallest_to_beat(headways_s: Mapping[int, float], target_s: float) -> int:
    return min((trains for trains in headways_s if headways_s[trains] < target_s), default=0)


def _targets() -> list[tuple[dict[int, float], float]]:
    ring_s = {m: max(600 / m, 100, 250 / (12 - m)) for m in range(1, 12)}
    return [({1: 300, 2: 150, 3: 100}, 200), *((ring_s, target) for target in (150, 100, 700))]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        16 * 60 / 40,
        "How many times does one train pass a platform in an hour?",
        [
            (2.5, "That is the headway in minutes. How many such gaps fit into an hour?"),
            (150, "That is the headway in seconds. How many such gaps fit into an hour?"),
        ],
    ),
    2: Answer(
        64,
        "Find the highest frequency in the table, and then the first row that has it.",
        [
            (122, "That is the largest such fleet. The question asks for the smallest."),
            (63, "Nearly. Is that a row's position, which counts from 0, and not its fleet?"),
        ],
    ),
    3: Answer(
        {85, 150},
        "Compare the two frequencies for each fleet, and list the fleets for which they differ.",
        [
            ({20, 85, 150}, "Does a train in a small fleet ever wait for a block to open?"),
            ({150}, "At capacity, too, trains wait for a block to open."),
        ],
    ),
    4: Algorithm(
        _smallest_fleet,
        _targets,
        "Keep the fleets whose headway is at most the target, and return the least of them.",
        [
            (_smallest_to_beat, "A headway equal to the target is good enough."),
            (_fastest_fleet, "That fleet has the shortest headway, but a smaller one may do."),
        ],
    ),
}
