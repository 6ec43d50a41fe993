"""The search with three services, beside plain annealing that scores as many patterns."""

from math import log
from random import Random

from measure import row, target

import maxmetro as mm
from maxmetro.model.demand import DemandOptions
from maxmetro.optimiser.best import BUDGET
from maxmetro.optimiser.judge import Goal, Judge
from maxmetro.optimiser.patterns import Patterns

TRAINS, SEEDS, MOST_SPREAD_S = 48, range(5), 1
HOT_S, COLD_S = 5.0, 0.5  # the best of four schedules that were tried


def annealed(judge: Judge, seed: int) -> mm.Line:
    """From all-stop, change one label or the swap at a time. A pattern seen before is free."""
    patterns, random = judge.patterns, Random(seed)
    pattern, swapped = patterns.all_stop, True
    for _ in range(100 * BUDGET):
        if (spent := len(judge.scores) / BUDGET) >= 1:
            break
        labels, swap = list(pattern.labels), swapped
        if (place := random.randrange(len(labels) + 1)) < len(labels):
            labels[place] = random.choice(patterns.choices)
        else:
            swap = not swap
        other = patterns.make(labels, swap)
        allowed_s = -HOT_S * (COLD_S / HOT_S) ** spent * log(1 - random.random())
        if judge.glance(other).cost_s < judge.glance(pattern).cost_s + allowed_s:
            pattern, swapped = other, swap
    return patterns.line(judge.best())


def three_services(line: mm.Line) -> None:
    line, demand = line.replace(sequence="ABC"), mm.read_demand("paris-1-long", line)

    def gain_s(best: mm.Line) -> float:
        return mm.indicators(best, demand, TRAINS).gain_range_s[0]

    def judge() -> Judge:
        return Judge(Patterns(line, ()), demand, TRAINS, Goal(None, None, 1), DemandOptions())

    ours_s = [gain_s(mm.optimise(line, demand, TRAINS, seed=seed).line) for seed in SEEDS]
    theirs_s = [gain_s(annealed(judge(), seed)) for seed in SEEDS]
    is_met = max(ours_s) - min(ours_s) <= MOST_SPREAD_S and min(ours_s) >= max(theirs_s)
    aim = f"within {MOST_SPREAD_S} s, and no worse than annealing"
    row("`optimise`", *_ends(ours_s), target(aim, is_met))
    row("Plain annealing", *_ends(theirs_s), "")


def _ends(gains_s: list[float]) -> list[str]:
    return [f"{each(gains_s):.1f} s" for each in (min, max)]
