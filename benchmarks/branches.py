"""What branches cost, against the same work on a loop."""

from functools import partial
from time import perf_counter

import numpy as np
from measure import quickest_s, row

import maxmetro as mm

SIZES = {
    "A B C": (200, 200, 150, 250, 200),
    "A B C . A B C": (200, 100, 120, 80, 200, 90, 110, 100),
}


def _line(shape: str, sequence: str) -> mm.Line:
    """1,000 blocks with seeded times. A dot is a stretch of trunk."""
    sections = ["", *shape.replace(".", "").split(" "), ""][: len(SIZES[shape])]
    used_by = np.repeat(sections, SIZES[shape]).tolist()
    run_s, separation_s = np.random.default_rng(0).uniform(30, 70, (2, len(used_by)))
    return mm.Line(
        [""] * len(used_by), run_s, 0, separation_s / 2, sequence=sequence, used_by=used_by
    )


def against_a_loop(loop: mm.Line) -> None:
    general_s, plain_s = (
        quickest_s(partial(run, loop, 50)) for run in (mm.simulate, mm.loop.simulate)
    )
    row("The general simulator on line 1", "the loop's recurrence", f"{general_s / plain_s:.0f}×")
    mm.diagram(_line("A B C", "ABC")).row(300)  # so that no row below includes compiling
    for shape, sequence in (("A B C", "ABC"), ("A B C . A B C", "ABC"), ("A B C . A B C", "AABC")):
        line = _line(shape, sequence)
        start_s = perf_counter()
        mm.diagram(line).to_frame()
        whole_s = perf_counter() - start_s
        loop_s = quickest_s(partial(mm.loop.critical_cycle, line.replace(used_by=None), 300))
        ends = "both ends" if "." in shape else "one end"
        work = f"A row of the diagram of 1,000 blocks, three branches at {ends}, {sequence}"
        time = f"{whole_s / (line.blocks - 1) / loop_s:,.0f}× ({whole_s:.0f} s for all)"
        row(work, "one headway of a loop as long", time)
