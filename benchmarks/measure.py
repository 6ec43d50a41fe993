"""How time and memory are measured, and how a result is printed."""

import tracemalloc
from collections.abc import Callable
from time import perf_counter

Work = Callable[[], object]


def quickest_s(work: Work, budget_s: float = 0.3) -> float:
    """The quickest of at least three calls: compiling, and a busy machine, only ever add time."""
    times_s: list[float] = []
    while len(times_s) < 3 or sum(times_s[1:]) < budget_s:
        start_s = perf_counter()
        work()
        times_s.append(perf_counter() - start_s)
    return min(times_s)


def peak_bytes(work: Work) -> int:
    """The most that one call holds at once, in Python, numpy and numba together."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def heading(*columns: str) -> None:
    print()
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def speed_up(work: str, against: str, ratio: float, target: float) -> None:
    shown = f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.1f}×"
    row(work, against, shown, f"{target:,g}×" + ("" if ratio >= target else ", missed"))
