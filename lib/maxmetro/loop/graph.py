"""The event graph of a loop line, for any periodic sequence of P services.

It is the general graph of `traffic/graph.py`, in which node j·P + p is a departure from block j by
the p-th service. Passing the terminus adds m to p, since m − 1 other trains start a lap between two
of a train's own. A cycle with w laps and B back arcs holds w·m + B tokens wherever the trains
start. So each forward arc gets m/n tokens and each back arc 1 − m/n, and m need not be whole.
"""

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.algebra import EventGraph
from maxmetro.model.fleet import check_fleet
from maxmetro.model.line import Line
from maxmetro.traffic.cycle import Cycle
from maxmetro.traffic.graph import Graph
from maxmetro.traffic.timetable import Eigenvector, Timetable


def event_graph(line: Line, trains: int) -> EventGraph:
    """The graph whose maximum cycle ratio is the headway, in seconds, with this fleet.

    Node j·P + p is the departure from block j of the p-th of P services. If no train skips a
    platform, P is 1.
    """
    return _graph(line, trains).events()


def critical_cycle(line: Line, trains: int) -> Cycle:
    """A cycle that sets the headway with this fleet."""
    return _graph(line, trains).critical_cycle()


def timetable(line: Line, trains: int, dwell_s: ArrayLike | None = None) -> Timetable:
    """The regular steady state, in which every train leaves as soon as it may.

    With an even fleet the faster service therefore runs close behind the slower. If neither is
    faster, they leave the terminus as evenly as the signals allow. `dwell_s` is as in `simulate`.
    """
    return Eigenvector.of(_graph(line, trains, dwell_s)).timetable


def _graph(line: Line, trains: int, dwell_s: ArrayLike | None = None) -> Graph:
    check_fleet(line, trains)
    return Graph(line, (int(trains),), None if dwell_s is None else np.asarray(dwell_s, np.float64))
