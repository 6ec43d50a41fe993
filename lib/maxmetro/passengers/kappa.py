"""The κ rule for choosing skippable stations: Farrando 2023, section 5.6.1."""

import numpy as np

from maxmetro.errors import InputError
from maxmetro.model.demand import Demand
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line


def kappa_rule(line: Line | Junction, demand: Demand, kappa: float = 0.5) -> list[str]:
    """The quietest stations, as many as keep the share of trips that use one of them under κ.

    A terminus is never among them. Pass the result to `line.with_pattern`.
    """
    if not 0 <= kappa <= 1:
        raise InputError(f"kappa is a share from 0 to 1, not {kappa}.")
    trips = demand.between(line.stations)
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
