"""The κ rule for choosing skippable stations: Farrando 2023, section 5.6.1."""

import numpy as np

from maxmetro.checks import check_range
from maxmetro.model.demand import Demand, flows_on
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line


def kappa_rule(line: Line | Junction, demand: Demand, kappa: float = 0.5) -> list[str]:
    """The quietest stations, as many as keep the share of trips that use one under `kappa`.

    A terminus is never among them. Pass the result to `line.with_pattern`.
    """
    check_range("kappa", kappa, 0, 1)
    trips = flows_on(line, demand)
    skipped, chosen = np.zeros(len(trips), bool), []
    for name in quietest_first(line, demand):
        skipped[line.stations.index(name)] = True
        if trips[skipped[:, None] | skipped].sum() >= kappa * trips.sum():
            break
        chosen.append(name)
    return chosen


def quietest_first(line: Line | Junction, demand: Demand) -> list[str]:
    """The stations that could be skipped, by the number of trips that start or end there."""
    trips = demand.between(line.stations)
    order = np.argsort(trips.sum(axis=0) + trips.sum(axis=1), kind="stable")
    return [
        line.stations[index]
        for index in order
        if line.stations[index] in line.general.free_stations
    ]
