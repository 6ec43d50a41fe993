"""What a user waits for: whole commands, each in a new process."""

from pathlib import Path
from time import perf_counter

import large_files
import numpy as np
from measure import Cost, python, row, target

import maxmetro as mm
from maxmetro.junction.placement import imbalances
from maxmetro.optimiser.best import BUDGET

MOST_IMPORTS, MOST_REFUSAL_S, MOST_REFUSAL_MB, MOST_REPORT_MB = 6, 2, 300, 1000
_ROWS_SAMPLED, _PATTERNS_SAMPLED = 20, 10


def _maxmetro(*words: object, status: int = 0, repeats: int = 3) -> Cost:
    return min(python("-m", "maxmetro", *words, status=status) for _ in range(repeats))


def _cells(cost: Cost) -> tuple[str, str]:
    return f"{cost.wall_s:.1f} s", f"{cost.peak_mb:.0f} MB"


def commands(folder: Path) -> None:
    imports = min(python("-c", "import pandas, matplotlib.pyplot") for _ in range(3))
    row("Importing pandas and pyplot", *_cells(imports), "")
    row("`diagram paris-1`", *_cells(_maxmetro("diagram", "paris-1")), "")
    line_1 = "paris-1", "--demand", "paris-1-long"
    report = _maxmetro("report", *line_1, "-o", folder / "line-1.html")
    ratio = report.wall_s / imports.wall_s
    aim = target(f"{ratio:.1f}× the imports, to {MOST_IMPORTS}×", ratio <= MOST_IMPORTS)
    row("`report` on line 1, with a demand", *_cells(report), aim)
    best = _maxmetro("optimise", *line_1, "--trains", 50, "-o", folder / "best.csv", repeats=1)
    row("`optimise` on line 1", *_cells(best), "")
    for name, path in large_files.write_too_many_cells(folder).items():
        cost = _maxmetro("diagram", path, status=2, repeats=2)
        if "cells" not in cost.messages.removeprefix(f"maxmetro: {path}"):
            raise RuntimeError(f"{name} was refused for another reason: {cost.messages}")
        is_met = cost.wall_s <= MOST_REFUSAL_S and cost.peak_mb <= MOST_REFUSAL_MB
        aim = target(f"{MOST_REFUSAL_S} s and {MOST_REFUSAL_MB} MB", is_met)
        row(f"Refusing {name}", *_cells(cost), aim)


def largest_report(folder: Path) -> tuple[str, ...]:
    """The cells of its row."""
    line, demand = large_files.write_longest_loop(folder)
    cost = _maxmetro("report", line, "--demand", demand, "-o", folder / "large.html", repeats=1)
    aim = target(f"{MOST_REPORT_MB:,} MB", cost.peak_mb <= MOST_REPORT_MB)
    return "`report` on 5,000 blocks and 500 stations, with a demand", *_cells(cost), aim


def estimates(folder: Path) -> None:
    """Work too long to run here, from the time that a sample of it takes."""
    junction, random = large_files.longest_junction(), np.random.default_rng(0)
    pairs = [(m, each) for m in range(1, junction.blocks) for each in imbalances(junction, m)]
    diagram = mm.diagram(junction, merge="fifo")
    diagram.row(*pairs[0])
    start_s = perf_counter()
    for index in random.choice(len(pairs), _ROWS_SAMPLED):
        diagram.row(*pairs[index])
    hours = (perf_counter() - start_s) / _ROWS_SAMPLED * len(pairs) / 3600
    work = "A FIFO diagram of a junction with 1,500 blocks"
    row(work, f"{_ROWS_SAMPLED} of {len(pairs):,} rows", f"{hours:.0f} hours")

    line_file, demand_file = large_files.write_longest_loop(folder)
    demand = mm.read_demand(demand_file, line := mm.read_line(line_file))
    start_s = perf_counter()
    mm.optimise(line, demand, 1001, budget=_PATTERNS_SAMPLED)
    minutes = (perf_counter() - start_s) / _PATTERNS_SAMPLED * BUDGET / 60
    work = "`optimise` on 5,000 blocks and 500 stations"
    row(work, f"{_PATTERNS_SAMPLED} of {BUDGET:,} patterns", f"{minutes:.0f} minutes")
