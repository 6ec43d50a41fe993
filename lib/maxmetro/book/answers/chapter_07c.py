"""Keys to the exercises of chapter 7c."""

from collections.abc import Sequence

import numpy as np

from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.noise import mean_wait_s


def _mean_move_s(heads_s: int, tails_s: int) -> float:
    """The mean of z in equation (7c.1), from its distribution over whole seconds."""
    z_s = np.arange(tails_s + 1)
    chance = (z_s == 0).astype(float)
    for _ in range(200):
        tosses = (np.maximum(t_s - z_s, 0) for t_s in (heads_s, tails_s))
        chance = np.mean([np.bincount(next_s, chance, len(z_s)) for next_s in tosses], axis=0)
    return float(chance @ z_s)


def _half_the_mean_s(times_s: Sequence[float]) -> float:
    return float(np.diff(times_s).mean() / 2)


def _not_halved_s(times_s: Sequence[float]) -> float:
    return 2 * mean_wait_s(times_s)


def _sample_deviation_s(times_s: Sequence[float]) -> float:
    headways_s = np.diff(times_s)
    return _half_the_mean_s(times_s) * float(1 + headways_s.var(ddof=1) / headways_s.mean() ** 2)


_MOVE_S = _mean_move_s(20, 100)

KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        3 * _MOVE_S,
        "List the values that z can take, and find the long-run share of each.",
        [
            (_MOVE_S, "That is the mean time between two moves. How many moves make a headway?"),
            (90, "That is the headway without noise. A slow train holds up the other one."),
            (102, "The loss is not in proportion to the noise. Here z takes four values."),
        ],
        within=0.5,
    ),
    2: Algorithm(
        mean_wait_s,
        lambda: [([0, 100, 200],), ([0, 60, 240],), ([35, 50, 190, 260, 500, 530],)],
        "Equation (7c.4) is about the headways, and not the times themselves.",
        [
            (_half_the_mean_s, "More passengers come during a long headway than a short one."),
            (_not_halved_s, "A passenger waits for only a part of the headway."),
            (_sample_deviation_s, "These are all the headways, and not a sample: use ddof=0."),
        ],
        within=1e-6,
    ),
    3: Answer(
        {"headway": False, "wait": True},
        "Can a single train ever be held? Are its laps all alike?",
        [
            ({"headway": True, "wait": True}, "Time is lost when a train is held. Is this one?"),
            ({"headway": False, "wait": False}, "Equation (7c.4) has more than the mean in it."),
        ],
    ),
    4: Answer(
        "dwells",
        'Answer "runs" or "dwells".',
        [("runs", "To make one kind of time steady, set its own cv to 0 and keep the other.")],
    ),
}
