"""How time and memory are measured, and how a result is printed."""

import subprocess
import sys
import tracemalloc
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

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


class Cost(NamedTuple):
    wall_s: float
    peak_mb: float
    messages: str


# A child inherits its parent's peak memory, so a small process starts the one that is measured.
_MEASURER = """
import resource, subprocess, sys, time
start_s = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(status, time.perf_counter() - start_s, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)
"""


def python(*words: object, status: int = 0) -> Cost:
    """What a new Python process costs. It must end with this status."""
    command = [sys.executable, "-c", _MEASURER, sys.executable, *map(str, words)]
    ended = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    own_status, wall_s, peak_mb = map(float, ended.stdout.split())
    if own_status != status:
        raise RuntimeError(f"{words} ended with {own_status:g}: {ended.stderr}")
    return Cost(wall_s, peak_mb, ended.stderr)


def target(text: str, is_met: bool) -> str:
    return text + ("" if is_met else ", missed")


def heading(*columns: str) -> None:
    print()
    row(*columns)
    print("|---" * len(columns) + "|")


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def speed_up(work: str, against: str, ratio: float, least: float) -> None:
    shown = f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.2f}×"
    row(work, against, shown, target(f"{least:,g}×", ratio >= least))
