"""Keys to chapter 3."""

from collections.abc import Sequence

from maxmetro.algebra import Matrix
from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.loop import matrices
from maxmetro.model.line import Line


def _step_matrix(t: Sequence[float], s: Sequence[float], b: Sequence[int]) -> Matrix:
    return matrices(Line([""] * len(b), t, 0, s), occupied=b).pi


def _with_the_wrong_separation(t: Sequence[float], s: Sequence[float], b: Sequence[int]) -> Matrix:
    return _step_matrix(t, [s[j - 1] for j in range(len(s))], b)


def _rings() -> list[tuple[list[int], list[int], list[int]]]:
    t, s = [20, 50, 15, 35, 45, 60], [25, 40, 10, 30, 5, 55]
    starts = [1, 0, 1, 0], [1, 1, 0, 0], [0, 0, 1], [1, 1, 0, 1, 1], [0, 1, 0, 0, 1, 1]
    return [(t[: len(b)], s[: len(b)], b) for b in starts]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        [90, 50, 65, 115],
        "Start with block 2, whose train has an empty block ahead. Then take blocks 1, 3 and 4.",
        [
            ([20, 50, 65, 100], "The train in block 1 cannot leave until block 2 has opened."),
            ([90, 50, 65, 100], "The train in block 4 cannot leave until block 1 has opened."),
        ],
    ),
    2: Answer(
        [640 / 5, 70 + 20, 400 / 4],
        "Find T, S and the least headway first. Then take the largest of three terms each time.",
        [
            ([128, 64, 40], "That is the forward cycle alone. There are two other kinds."),
            ([128, 70, 100], "The slowest block also stays closed after each train."),
            ([128, 90, 90], "With 16 trains, how many empty blocks share the backward cycle?"),
        ],
        within=0.5,
    ),
    3: Answer(
        [600 / 4, (600 + 500) / 2],
        "Follow one train for two laps. Does it keep its letter?",
        [
            ([137.5, 550], "With four trains, the same two always stop. Can the others pass them?"),
            ([150, 600], "A single train makes every departure, so it is A and B in turn."),
        ],
        within=0.5,
    ),
    4: Answer(
        600 - 4 * 100,
        "Take np.diff of the last six departures from one block.",
        [(120, "That is the mean of the gaps. Are they all equal?")],
        within=0.5,
    ),
    5: Algorithm(
        _step_matrix,
        _rings,
        "An arc with q tokens from node i to node j is entry [j, i] of M_q. The star comes first.",
        [(_with_the_wrong_separation, "A train waits for the separation of the block ahead.")],
    ),
}
