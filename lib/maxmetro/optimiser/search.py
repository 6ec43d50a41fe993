"""Seeded local searches: for the best pattern of two services, and along any trade-off."""

from itertools import combinations, count, product

import numpy as np

from maxmetro.optimiser.judge import Judge
from maxmetro.optimiser.patterns import Pattern

# A small line runs out of new patterns to try before its budget is spent.
_PATIENCE = 100
_FRESH_START_EVERY = 4
_PAIRED = 10


def search(judge: Judge, starts: list[Pattern], budget: int, rng: np.random.Generator) -> None:
    """Iterated local search: descend, shake the best pattern, and descend again.

    It ends when the judge has seen `budget` patterns, or after many descents without a gain.
    """
    patterns = judge.patterns
    starts = sorted(starts, key=judge)
    best = min((_descend(judge, start, budget, rng) for start in starts), key=judge)
    last_gain = 0
    for turn in count(1):
        if len(judge.scores) >= min(budget, patterns.count) or turn - last_gain > _PATIENCE:
            return
        labels, swapped = list(best.labels), best.swapped
        size = len(labels) if turn % _FRESH_START_EVERY == 0 else rng.integers(2, 6)
        for place in rng.permutation(len(labels))[:size]:
            labels[place] = patterns.choices[rng.integers(len(patterns.choices))]
        if size >= len(labels):
            swapped = patterns.swaps[rng.integers(len(patterns.swaps))]
        found = _descend(judge, patterns.make(labels, swapped), budget, rng)
        if judge(found) < judge(best):
            best, last_gain = found, turn


def widen_front(judge: Judge, quietest: list[str], budget: int, rng: np.random.Generator) -> None:
    """Pareto local search: try the neighbours of the front until it stops moving.

    One skipped station leaves the gaps uneven and most passengers worse off, so no move leads on
    from all-stop. Pairs of quiet stations, and ever more of them, bridge that.
    """
    groups = [quietest[:size] for size in range(len(quietest) + 1)]
    groups += map(list, combinations(quietest[:_PAIRED], 2))
    for group, swapped in product(groups, judge.patterns.swaps):
        if len(judge.scores) >= budget:
            return
        judge.glance(judge.patterns.in_turn(group, swapped))
    done: set[Pattern] = set()
    while pending := [pattern for pattern in judge.front() if pattern not in done]:
        pattern = pending[rng.integers(len(pending))]
        done.add(pattern)
        for other in judge.patterns.neighbours(pattern):
            if len(judge.scores) >= budget:
                return
            judge.glance(other)


def _descend(judge: Judge, pattern: Pattern, budget: int, rng: np.random.Generator) -> Pattern:
    """Take the first move that gains, in a random order, until none does."""
    while True:
        score, near = judge(pattern), judge.patterns.neighbours(pattern)
        for index in rng.permutation(len(near)):
            if len(judge.scores) >= budget:
                return pattern
            if judge.beats(near[index], score):
                pattern = near[index]
                break
        else:
            return pattern
