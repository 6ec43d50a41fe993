"""Keys to the exercises of chapter 5b."""

import numpy as np

from maxmetro.book.exercises import Algorithm, Answer


def _followed_wait_s(departures_s: list[int], period_s: int) -> float:
    """One passenger in the middle of each second, which is exact for whole-second departures."""
    arrive_s = np.arange(period_s) + 0.5
    return float(((np.array(departures_s)[:, None] - arrive_s) % period_s).min(axis=0).mean())


def _half_headway_s(departures_s: list[int], period_s: int) -> float:
    return period_s / len(departures_s) / 2


def _without_last_gap_s(departures_s: list[int], period_s: int) -> float:
    return float((np.diff(departures_s) ** 2).sum() / 2 / period_s)


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        -90,
        "Add the wait and the ride under each policy. Which service stops at Mill?",
        [
            (90, "The gain is all-stop's time less skip-stop's, so a loss is negative."),
            (25, "Can this passenger take every train that passes Mill?"),
            (-110, "The train skips a station on the way, which shortens the ride."),
        ],
    ),
    2: Answer(
        2,
        "Work out how much longer the wait is, and compare that with what the skips save.",
        [
            (3, "The passenger also had to wait under all-stop. Count only the extra wait."),
            (1, "Does one skip save as much as the wait grows?"),
            (0, "Only every other train stops at a skippable station."),
        ],
    ),
    3: Algorithm(
        _followed_wait_s,
        lambda: [([0, 60], 240), ([30], 100), ([10, 40, 150], 300), ([5, 6, 90, 170], 200)],
        "The gaps must add up to the period, and the first departure need not be at 0.",
        [
            (_half_headway_s, "That is half the mean gap. More people arrive in a longer gap."),
            (_without_last_gap_s, "There is also a gap after the last departure."),
        ],
    ),
    4: Answer(
        "Châtelet",
        "Divide the column by that of `.all_stop.platforms`, and give the station's name.",
        [
            ("Chatelet", "Copy the name from the table, with its accent."),
            ("Gare de Lyon", "That station is busy under both policies. Compare by a ratio."),
        ],
    ),
    5: Answer(
        [597, 492],
        'Pass "timetable" as the method, and take the maximum of the column.',
        [([475, 449], "Those are the means of the two services. One service is fuller.")],
        within=1,
    ),
}
