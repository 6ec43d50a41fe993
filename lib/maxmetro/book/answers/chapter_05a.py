"""Keys to the exercises of chapter 5a."""

from math import inf

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.book.exercises import Algorithm, Answer


def _by_guessing_s(fixed_s: Floats, separation_s: Floats, shares: Floats, trains: int) -> float:
    """Proposition 3.A on the dwells of a guess, again and again. Cases settle or grow quickly."""
    guess_s, backward_s = 0.0, separation_s.sum() / (len(fixed_s) - trains)
    for _ in range(300):
        travel_s = fixed_s + shares * guess_s
        guess_s = max(travel_s.sum() / trains, (travel_s + separation_s).max(), backward_s)
    return float(guess_s) if guess_s < 1e9 else inf


def _unguarded_s(fixed_s: Floats, separation_s: Floats, shares: Floats, trains: int) -> float:
    lap_s = fixed_s.sum() / (trains - shares.sum())
    block_s = ((fixed_s + separation_s) / (1 - shares)).max()
    return float(max(lap_s, block_s, separation_s.sum() / (len(fixed_s) - trains)))


def _lines() -> list[tuple[Floats, Floats, Floats, int]]:
    """One line in each phase, and one with each way to have no steady state."""
    fixed_s, separation_s = np.array([40.0, 50, 40, 30]), np.array([30.0, 20, 40, 60])
    cases = [
        ([0.25, 0, 0.25, 0], 1),
        ([0.5, 0, 0.25, 0], 2),
        ([0.75, 0, 0.25, 0], 2),
        ([0.25, 0, 0.25, 0], 3),
        ([0.75, 0, 0.5, 0], 1),
        ([1.25, 0, 0.25, 0], 3),
    ]
    return [(fixed_s, separation_s, np.array(shares), trains) for shares, trains in cases]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        300,
        "Double both shares, and try the middle term at Harbour and at Market.",
        [
            (480 / 2.8, "That is the train's lap. Can every platform serve trains so often?"),
            (480 / 3.4, "That is the lap at θ = 1. The level multiplies both shares."),
            (200, "A block also stays closed for its separation."),
        ],
        within=0.5,
    ),
    2: Answer(
        0.625,
        "Write the headway that each of the two blocks requires, and set them equal.",
        [(2.5, "That is where Harbour has no steady state. It is the bottleneck well before.")],
        within=0.001,
    ),
    3: Algorithm(
        _by_guessing_s,
        _lines,
        "Compare your three terms, and your two conditions, with Theorem 5.4.",
        [(_unguarded_s, "A denominator is negative here. What does that mean for the line?")],
        within=1e-6,
    ),
    4: Answer(
        [140.9, 137.6],
        "Pass theta=3 and crowding=crowding in both calls, and change one thing in each.",
        [([137.6, 140.9], "Give the headway with the wider doors first.")],
        within=0.1,
    ),
    5: Answer(
        [194.6, 179.0],
        "Pass zeta=0.9 and crowding=crowding, and leave the level at 1.",
        [([189.1, 179.0], "Those are for zeta=0.5. Which fleet keeps each train on one service?")],
        within=0.1,
    ),
}
