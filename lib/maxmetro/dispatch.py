"""The ways in that take a line of any shape, and the one place that asks which shape it is."""

from collections.abc import Iterable
from math import inf

from maxmetro import junction, loop, traffic
from maxmetro.errors import InputError
from maxmetro.junction.diagram import JunctionDiagram
from maxmetro.model.demand import Demand
from maxmetro.model.disturbance import Disturbance
from maxmetro.model.fleet import fleet_on, general
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.passengers.steady import loadings_of, steady_split
from maxmetro.traffic.diagram import Diagram
from maxmetro.traffic.diagram import diagram as loop_diagram
from maxmetro.traffic.run import Merge, Simulation
from maxmetro.traffic.split import Split
from maxmetro.traffic.split_diagram import SplitDiagram
from maxmetro.traffic.start import of_split

AnyRun = loop.Run | junction.Run | traffic.Run


def diagram(
    line: Line | Junction,
    demand: Demand | None = None,
    *,
    merge: Merge | None = None,
    clear_blocks: int | None = None,
    **options: float,
) -> Diagram | SplitDiagram | JunctionDiagram:
    """The fundamental diagram: the headway in seconds, phase and bottleneck for every fleet size.

    With a demand, dwells follow from the passengers, under the options that `indicators` lists.
    A fleet with no steady state has frequency 0. With branches each fleet has its best split, and
    `merge` is "alternate" (the default: in the order of the sequence) or "fifo" (as they come).
    A `Junction` has a result for every imbalance instead: the trains on branch 2 less those on 1.

    With `clear_blocks` = N, a train enters a block only when it and the next N − 1 are clear for
    that train. The separation applies to the block entered. The default is the line's own number.
    """
    line = signalled(line, clear_blocks)
    if not isinstance(line, Junction):
        return diagram_by_fleet(line, demand, merge, options)
    loadings = loadings_of(line.general, demand, options)
    return JunctionDiagram(line, merge or "alternate", loadings.graph_for if loadings else None)


def diagram_by_fleet(
    given: Line | Junction, demand: Demand | None, merge: Merge | None, options: dict[str, float]
) -> Diagram | SplitDiagram:
    """With one row for each fleet, at a junction too."""
    line = general(given)
    loadings, rule = loadings_of(line, demand, options), _rule(line, merge)
    graph_for = loadings.graph_for if loadings else None
    return SplitDiagram(line, rule, graph_for) if line.branches else loop_diagram(line, graph_for)


def simulate(
    line: Line | Junction,
    trains: int,
    demand: Demand | None = None,
    *,
    merge: Merge | None = None,
    imbalance: int | None = None,
    departures: int = 400,
    disturbances: Iterable[Disturbance] = (),
    clear_blocks: int | None = None,
    **options: float,
) -> traffic.Run:
    """Run a line of any shape until `departures` trains have entered its first block.

    The trains start evenly spread, with the best split or a junction's `imbalance`. Merges take
    them in the order of the sequence, or with "fifo" as they come. If they lock, the run ends
    early and is `deadlocked`. With a demand, dwells keep their values in the steady state.
    `clear_blocks` is as in `diagram`.
    """
    ready, _ = simulation(signalled(line, clear_blocks), trains, demand, merge, imbalance, options)
    return ready.record(departures, disturbances)


def signalled(line: Line | Junction, clear_blocks: int | None) -> Line | Junction:
    """The line carries its signals, so that whatever reads its graph or runs it honours them."""
    general(line)  # refuses what is not a line
    return line if clear_blocks is None else line.replace(clear_blocks=clear_blocks)


def simulation(
    given: Line | Junction,
    trains: int,
    demand: Demand | None,
    merge: Merge | None,
    imbalance: int | None,
    options: dict[str, float],
) -> tuple[Simulation, Split]:
    """A fleet ready to run, and the split that it starts in."""
    line = fleet_on(given, trains)
    splits, split = steady_split(line, trains, demand, imbalance, options)
    graph = splits.graph(split)
    start = of_split(graph, runs=split.headway_s < inf)
    return Simulation(line, start, _rule(line, merge), graph.dwell_s), split


def in_own_terms(line: Line | Junction, run: traffic.Run) -> AnyRun:
    """A loop's run and a junction's have the thesis's notation."""
    if isinstance(line, Junction):
        return junction.simulation.as_run(line, run)
    return run if line.branches else loop.simulation.as_run(run)


def _rule(line: Line, merge: Merge | None) -> Merge:
    if merge is not None and not line.branches:
        raise InputError(f"{line.name} has no junction, so there is no merge rule to choose.")
    return "alternate" if merge is None else merge
