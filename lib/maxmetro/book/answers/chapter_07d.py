"""Keys to the exercises of chapter 7d."""

from collections.abc import Sequence

import numpy as np

from maxmetro import recovery
from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.files.line_file import read_line

_Arcs = Sequence[tuple[int, int, float]]


def _lateness_s(count: int, arcs: _Arcs, delay_s: float) -> list[float]:
    """Equation (7d.1), with the least spare times by Floyd and Warshall's method."""
    least_s = np.where(np.eye(count), 0, np.inf)
    for source, target, spare_s in arcs:
        least_s[source, target] = min(least_s[source, target], spare_s)
    for via in range(count):
        least_s = np.minimum(least_s, least_s[:, [via]] + least_s[via])
    return [max(0.0, float(delay_s - spare_s)) for spare_s in least_s[0]]


def _one_pass_s(count: int, arcs: _Arcs, delay_s: float) -> list[float]:
    late_s = [delay_s] + [0] * (count - 1)
    for source, target, spare_s in arcs:
        late_s[target] = max(late_s[target], late_s[source] - spare_s)
    return late_s


def _graphs() -> list[tuple[int, _Arcs, float]]:
    return [
        (2, [(0, 1, 50)], 60),
        (3, [(0, 1, 50), (1, 2, 50)], 60),
        (3, [(0, 1, 10), (1, 2, 5), (0, 2, 40)], 60),
        (5, [(3, 4, 0), (2, 3, 20), (0, 3, 70), (1, 2, 5), (0, 1, 10)], 90),
    ]


def _lasting_s() -> list[float]:
    found = recovery.spread(read_line("toy-ring").general.all_stop(), 4, block=0, delay_s=130)
    return sorted(found.late_s[-4:, 0].tolist(), reverse=True)


def _bastille_gain_per_h(saved_s: float) -> float:
    """At capacity the headway is the slowest block's run, dwell and separation."""
    line = read_line("paris-1").general.all_stop()
    *_, next_s, worst_s = np.sort(line.run_s + line.dwell_s + line.separation_s)
    return float(3600 / max(worst_s - saved_s, next_s) - 3600 / worst_s)


KEYS: dict[int, Answer | Algorithm] = {
    1: Answer(
        100 * 60 / (900 - 60),
        "Set the bound of equation (7d.2) to 900 s, and solve for the margin.",
        [
            (100 * 60 / 900, "The bound has 1 + μ on top, since the timetable is stretched too."),
            (60 / (900 - 60), "Give the margin as a percentage."),
        ],
        within=0.06,
    ),
    2: Answer(
        _lasting_s(),
        "Find the least spare time between one train and the next, and use equation (7d.1).",
        [
            ([130, 70, 10, 0], "That is what Mill would pass on. Which block is the tightest?"),
            ([130, 80, 30, -20], "No train leaves early."),
            ([130, 0, 0, 0], "The train behind is 150 s away, but it cannot use all of that."),
        ],
    ),
    3: Algorithm(
        _lateness_s,
        _graphs,
        "A departure takes the greatest lateness that any arc passes on, and is never early.",
        [(_one_pass_s, "An arc can be listed before the one that makes its source late.")],
    ),
    4: Answer(
        _bastille_gain_per_h(5),
        "Subtract the old frequency with 90 trains from the new one.",
        [(5 * _bastille_gain_per_h(1), "Does Bastille stay the bottleneck for all five seconds?")],
        within=0.02,
    ),
    5: Answer(
        "more",
        'Answer "more" or "less".',
        [("less", "Turn the gain in trains an hour into seconds of headway before you compare.")],
    ),
}
