"""The whole-number point at which the least of some linear bounds is greatest."""

import numpy as np

from maxmetro.arrays import Floats, Ints, compiled

TIE = 1e-10


@compiled
def beats(value: float, distance: float, best: float, nearest: float) -> bool:
    """A higher value wins, and of two that tie, the one nearer the ideal."""
    return value > best * (1 + TIE) or (value >= best * (1 - TIE) and distance < nearest - 1e-9)


@compiled
def best_point(
    levels: Floats,
    slopes: Floats,
    ideal: Floats,
    steps: Ints,
    reach: int,
    congruence: tuple[int, int],
    best: float,
    nearest: float,
    most_boxes: int,
) -> tuple[bool, bool, Ints]:
    """Whether a point beats (`best`, `nearest`), whether every box was seen, and the best point.

    A point z has the value min(levels + slopes·z), or 0 if that is less, and lies at steps·z.
    With `congruence` (r, n), the sum of steps·z must leave r when divided by n. Boxes are halved,
    and dropped when even their best corners cannot win. If the boxes run out with no point found,
    the point is one that the bounds could not rule out.
    """
    size = len(steps)
    boxes = np.empty((64 * size + 2, 2, size), np.int64)
    for axis in range(size):
        middle, half = round(ideal[axis] / steps[axis]), reach // steps[axis] + 1
        boxes[0, 0, axis], boxes[0, 1, axis] = middle - half, middle + half

    def hope(box: Ints) -> tuple[float, float]:
        value, distance = 1e300, 0.0
        for bound in range(len(levels)):
            most = levels[bound]
            for axis in range(size):
                most += slopes[bound, axis] * box[int(slopes[bound, axis] > 0), axis]
            value = min(value, most)
        for axis in range(size):
            low, high = box[0, axis] * steps[axis], box[1, axis] * steps[axis]
            distance += max(low - ideal[axis], ideal[axis] - high, 0.0) ** 2
        return value if value > 1e-13 else 0.0, distance

    def trimmed(box: Ints, least: float) -> bool:
        """Cut off the slices in which one bound alone is under `least`. Is anything left?"""
        for bound in range(len(levels) if least > 0 else 0):
            room = levels[bound] - least
            for axis in range(size):
                room += slopes[bound, axis] * box[int(slopes[bound, axis] > 0), axis]
            if room < 0:
                return False
            for axis in range(size):
                slope = slopes[bound, axis]
                if abs(slope) * (box[1, axis] - box[0, axis]) > room:
                    width = int(room / abs(slope))
                    if slope > 0:
                        box[0, axis] = box[1, axis] - width
                    else:
                        box[1, axis] = box[0, axis] + width
        return True

    found, point, depth = False, np.zeros(size, np.int64), 1
    for _ in range(most_boxes):
        if not depth:
            break
        depth -= 1
        box, other = boxes[depth], boxes[depth + 1]
        if not trimmed(box, best * (1 - TIE)):
            continue
        value, distance = hope(box)
        if not beats(value, distance, best, nearest):
            continue
        axis, total = 0, 0
        for each in range(size):
            total += box[0, each] * steps[each]
            if box[1, each] - box[0, each] > box[1, axis] - box[0, axis]:
                axis = each
        if box[0, axis] == box[1, axis]:
            if total % congruence[1] == congruence[0]:
                found, best, nearest, point = True, value, distance, box[0].copy()
            continue
        low, middle, high = box[0, axis], (box[0, axis] + box[1, axis]) // 2, box[1, axis]
        for each in range(size):
            other[0, each], other[1, each] = box[0, each], box[1, each]
        box[1, axis], other[0, axis] = middle, middle + 1
        lower, upper = hope(box), hope(other)
        if beats(lower[0], lower[1], upper[0], upper[1]):  # the more hopeful half goes on top
            box[0, axis], box[1, axis], other[0, axis], other[1, axis] = (
                middle + 1,
                high,
                low,
                middle,
            )
        depth += 2
    if depth and not found:
        point = (boxes[depth - 1, 0] + boxes[depth - 1, 1]) // 2
    return found, depth == 0, point
