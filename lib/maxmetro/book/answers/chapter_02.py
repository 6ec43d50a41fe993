"""Keys to chapter 2."""

from collections.abc import Sequence

import numpy as np

from maxmetro.algebra import EPSILON, eigenmode, eigenvalue
from maxmetro.book.exercises import Algorithm, Answer

_Rows = list[list[float]]
_TWO_STATIONS: _Rows = [[3, 7], [5, 4]]
_FOUR_STATIONS: _Rows = [
    [2, EPSILON, 9, 3],
    [6, EPSILON, EPSILON, EPSILON],
    [EPSILON, 6, 5, EPSILON],
    [EPSILON, EPSILON, 8, EPSILON],
]


def _evaluate(matrix: _Rows, policy: Sequence[int], node: int) -> tuple[float, float]:
    size = len(matrix)
    mode = eigenmode(np.where(np.eye(size, dtype=bool)[list(policy)], matrix, EPSILON))
    behind = [node]
    for _ in range(2 * size):
        behind.append(policy[behind[-1]])
    anchor = min(behind[size:])  # after `size` steps the walk is on the cycle
    offset = round(float(mode.offsets[node] - mode.offsets[anchor]), 9)
    return float(mode.cycle_time[node]), offset


def _evaluate_transposed(matrix: _Rows, policy: Sequence[int], node: int) -> tuple[float, float]:
    # A stand-in for ε keeps the cycle in being, so that there is something to compare.
    return _evaluate(np.maximum(matrix, -1e6).T.tolist(), policy, node)


def _policies() -> list[tuple[_Rows, list[int], int]]:
    small = [(_TWO_STATIONS, policy) for policy in ([0, 0], [1, 0], [1, 1])]
    taught = [(_FOUR_STATIONS, policy) for policy in ([0, 0, 2, 2], [2, 0, 2, 2], [2, 0, 1, 2])]
    return [(rows, policy, node) for rows, policy in small + taught for node in range(len(rows))]


def _mean_of_heaviest_arcs(matrix: _Rows) -> float:
    policy = np.argmax(matrix, axis=1).tolist()
    return max(_evaluate(matrix, policy, node)[0] for node in range(len(matrix)))


def _networks() -> list[tuple[_Rows]]:
    rng, drawn = np.random.default_rng(2), []
    for size in (3, 4, 5, 6, 8, 12) * 3:
        is_arc = (rng.random((size, size)) < 0.4) | np.roll(np.eye(size, dtype=bool), 1, axis=0)
        drawn.append(np.where(is_arc, rng.integers(1, 30, (size, size)), EPSILON).tolist())
    return [(rows,) for rows in (_TWO_STATIONS, _FOUR_STATIONS, *sorted(drawn, key=len))]


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        [16, 15],
        "For each row, add its entries to those of x, and take the larger sum. Do that twice.",
        [
            ([11, 8], "That is the first round. Multiply once more."),
            ([12, 15], "You have used the columns. Entry i of the product comes from row i."),
        ],
    ),
    2: Answer(
        (5 + 7 - 1) / 2,
        "Only a minute saved on the critical cycle helps. Work out that cycle's new mean.",
        [
            (5, "The minute is saved once in a round trip. How many trains share that trip?"),
            (6, "That is what a faster local loop gives. Try one of the other routes."),
        ],
    ),
    3: Answer(
        (6 + 6 + 9) / 4,
        "List the four cycles, and divide the weight of each by its tokens.",
        [
            (5, "That is Fir's own loop. Is its ratio the largest?"),
            (7, "The new train is one more token on every cycle that uses its arc."),
            (23 / 4, "The cycle through Oak uses the arc with the new train too."),
        ],
    ),
    4: Answer(
        [1, 3],
        "Run both starts for five rounds, and subtract the punctual times from the late ones.",
        [
            ([0, 0], "North lies on the critical cycle. Has that cycle any time to spare?"),
            ([3, 1], "That is the delay after an even number of rounds. The start is round 0."),
        ],
    ),
    5: Answer(
        {"Ash", "Elm", "Fir"},
        "Column j of a matrix is matrix[:, j]. Test whether network @ column == column + 7.",
        [({"Ash", "Elm", "Fir", "Oak"}, "Test each column. One of them fails in a single entry.")],
    ),
    6: Algorithm(
        _evaluate,
        _policies,
        "The anchor is the cycle's lowest node, and the offset counts only the arcs after it.",
        [(_evaluate_transposed, "The arc into node i has the weight matrix[i][policy[i]].")],
        within=1e-6,
    ),
    7: Algorithm(
        eigenvalue,
        _networks,
        "Compare offers by their mean first, skip the entries ε, and go on until nothing changes.",
        [(_mean_of_heaviest_arcs, "The heaviest arc into each node is only a first policy.")],
        within=1e-6,
    ),
}
