"""maxmetro beside Boost, mplusa and plain Python. Each pair must also agree on the answer."""

import shutil
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from measure import quickest_s, row, speed_up

import maxmetro as mm
from maxmetro.algebra import EventGraph

LARGE_GRAPHS = ("grid", "r1000", "rd_1024_2048_1", "rd_big")
DEPARTURES = 400
ROUNDS = 15


def against_boost(line: mm.Line, folder: Path | None) -> None:
    with TemporaryDirectory() as scratch:
        program = Path(scratch) / "boost_howard"
        command = ["g++", "-O2", "-DNDEBUG", Path(__file__).with_name("boost_howard.cpp")]
        if not shutil.which("g++") or subprocess.run([*command, "-o", program]).returncode:
            row("Cycle ratio", "Boost", "not run: it needs g++ and libboost-graph-dev", "")
            return
        for name, graphs in _graphs(line, folder):
            ratios = [_beside_boost(program, graph) for graph in graphs]
            speed_up(f"Cycle ratio, {name}", "Boost", min(ratios), 1.5)
    if folder is None:
        row("Cycle ratio, Dasdan's graphs", "Boost", "not run: give GRAPHS=folder", "")


def _graphs(line: mm.Line, folder: Path | None) -> Iterator[tuple[str, list[EventGraph]]]:
    for name, variant in (("all-stop", line.all_stop()), ("skip-stop", line)):
        graphs = [mm.loop.event_graph(variant, trains) for trains in range(5, line.blocks, 15)]
        yield f"line 1 {name}, worst of {len(graphs)} fleets", graphs
    for name in LARGE_GRAPHS if folder else ():
        lines = (folder / f"{name}.d").read_text().splitlines()
        arcs = np.array([text.split()[1:] for text in lines if text.startswith("a")], np.int64)
        sources, targets = arcs.T[:2] - 1
        yield f"`{name}`", [EventGraph(sources, targets, *arcs.T[2:].astype(float))]


def _beside_boost(program: Path, graph: EventGraph) -> float:
    nodes = max(graph.sources.max(), graph.targets.max()) + 1
    arcs = (" ".join(map(str, arc)) for arc in zip(*graph, strict=True))
    text = "\n".join([f"{nodes} {len(graph.sources)}", *arcs])
    solve, their_s, our_s = partial(mm.algebra.max_cycle_ratio, *graph), np.inf, np.inf
    for _ in range(ROUNDS):  # in turn, so that a busy moment does not fall on one side only
        theirs, time_s = map(float, subprocess.check_output(program, input=text, text=True).split())
        their_s, our_s = min(their_s, time_s), min(our_s, quickest_s(solve, budget_s=0.005))
    # Boost stops within 0.005 of the answer, which can only save it time.
    np.testing.assert_allclose(theirs, solve().value, atol=0.005)
    return their_s / our_s


def against_mplusa(line: mm.Line) -> None:
    work = f"Eigenvalue of a sparse {line.blocks} × {line.blocks} matrix"
    try:
        from mplusa import maxplus
    except ImportError:
        row(work, "mplusa", "not run: it needs the `bench` extra", "")
        return
    # Whole numbers, and arcs across the ring: mplusa waits for its powers to repeat exactly, which
    # on a line's own matrix takes longer than it allows.
    random, nodes = np.random.default_rng(0), np.arange(line.blocks)
    matrix = np.full((line.blocks, line.blocks), -np.inf)
    for sources in (nodes - 1, random.permutation(nodes), random.permutation(nodes)):
        matrix[nodes, sources] = random.integers(10, 100, line.blocks)
    start_s = perf_counter()
    theirs = maxplus.eigenvalue(matrix)
    their_s = perf_counter() - start_s
    np.testing.assert_allclose(theirs, mm.algebra.eigenvalue(matrix))
    speed_up(work, "mplusa", their_s / quickest_s(lambda: mm.algebra.eigenvalue(matrix)), 1000)


def plain_departures_s(line: mm.Line, trains: int) -> list[list[float]]:
    """The recurrence on lists, with everything that can be taken out of the loop taken out."""
    blocks, full = line.blocks, mm.loop.placement(line, trains).tolist()
    travel_s, gap_s = line.travel_s(trains).tolist(), line.separation_s.tolist()
    passed = np.cumsum(full).tolist()
    # Full blocks with a gap ahead go first, then the queues behind them, then the empty blocks.
    first = next(j for j in range(blocks) if full[j - 1] and not full[j])
    ring = [(first + j) % blocks for j in range(blocks)]
    order = [j for j in ring[::-1] if full[j]] + [j for j in ring if not full[j]]
    steps = [
        [(j, (j + 1) % blocks, travel_s[(turn - passed[j]) % len(travel_s)][j]) for j in order]
        for turn in range(len(travel_s))
    ]
    times_s = [[0.0] * blocks]
    for k in range(1, DEPARTURES + 1):
        before, now = times_s[-1], [0.0] * blocks
        for j, ahead, inside_s in steps[k % len(steps)]:
            entered = before[j - 1] if full[j] else now[j - 1]
            cleared = now[ahead] if full[ahead] else before[ahead]
            now[j] = max(entered + inside_s, cleared + gap_s[ahead])
        times_s.append(now)
    return times_s


def against_plain_python(line: mm.Line) -> None:
    def whole_diagram() -> list[float]:
        exact = mm.diagram(line.replace())  # a new line, so that nothing is cached on it
        return exact.to_frame()["headway_s"].tolist()

    def simulated_diagram() -> list[float]:
        runs = (plain_departures_s(line, trains) for trains in range(1, line.blocks))
        return [(run[-1][0] - run[DEPARTURES // 2][0]) / (DEPARTURES / 2) for run in runs]

    np.testing.assert_allclose(simulated_diagram(), whole_diagram(), rtol=0.05)
    ratio = quickest_s(simulated_diagram) / quickest_s(whole_diagram)
    speed_up("Line 1's whole diagram, as a table", "plain Python", ratio, 300)

    ours = partial(mm.loop.simulate, line, 50, departures=DEPARTURES)
    plain = partial(plain_departures_s, line, 50)
    np.testing.assert_allclose(plain(), ours().departures_s)
    speed_up("Simulation of line 1", "plain Python", quickest_s(plain) / quickest_s(ours), 50)
