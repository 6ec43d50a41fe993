"""Keys to the exercises of chapter 12."""

from collections.abc import Sequence

from maxmetro.book.exercises import Algorithm, Answer

Times = Sequence[float]


def _forecast_s(leaves_s: float, links: Times, dwells: Times, gaps: Times, ahead: Times) -> float:
    """The longest path: from the start, or from the platform where the train is last held."""
    held = [ahead[j] + gaps[j] + sum(dwells[j:]) + sum(links[j + 1 :]) for j in range(len(links))]
    return max(leaves_s + sum(links) + sum(dwells), *held)


def _dwell_inside(leaves_s: float, *times: Times) -> float:
    for link_s, dwell_s, gap_s, ahead_s in zip(*times, strict=True):
        leaves_s = max(leaves_s + link_s + dwell_s, ahead_s + gap_s)
    return leaves_s


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        40,
        "Find the last train's new gap, and then the least of all four gaps.",
        [
            (10, "That is the least gap. A platform also needs time for the dwell."),
            (54, "You took the mean dwell. The method takes the median."),
            (80, "That was the headway before the fault. What is the last gap now?"),
        ],
    ),
    2: Algorithm(
        _forecast_s,
        lambda: [
            (0, [60], [30], [50], [-100]),
            (0, [60], [30], [50], [40]),
            (100, [60, 80, 40], [30, 20, 45], [50, 70, 60], [90, 260, 300]),
        ],
        "Each platform starts from the departure that you found for the one before.",
        [
            (
                lambda leaves_s, links, dwells, *_: leaves_s + sum(links) + sum(dwells),
                "That is the sum of the medians. The train ahead can hold this one up.",
            ),
            (_dwell_inside, "A train that waited at the signal must still dwell afterwards."),
        ],
    ),
    3: Answer(
        2,
        "`idxmin(axis=1)` names the method with the least error in each row.",
        [(0, "That is the count for the forecast, or of the largest errors. Check both.")],
    ),
}
