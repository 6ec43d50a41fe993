"""Dwells that grow with the headway, and the headway that they allow: Farrando 2023, (5.14)."""

from math import inf

import numpy as np

from maxmetro.algebra import max_cycle_ratio
from maxmetro.algebra.parametric import forced_headway_s
from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.loop.diagram import Diagram, from_graphs
from maxmetro.loop.graph import LoopGraph, period
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.fleet import check_fleet
from maxmetro.model.line import Line
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.passengers.routes import Routes


class Loading:
    """A demand on a line, for the fleets with one remainder modulo the period of the services."""

    def __init__(self, line: Line, demand: Demand, trains: int, options: DemandOptions) -> None:
        if not isinstance(demand, Demand):
            raise InputError(f"Expected a Demand, not {demand!r}. Get one with read_demand.")
        self.line, self.options = line, options
        self.routes = Routes(line, trains, options.zeta)
        self.trips_per_s = demand.between(line.stations) / SECONDS_PER_HOUR
        self.legs_per_s = self.routes.share * self.routes.legs(self.trips_per_s)
        boarding, alighting, staying = self.routes.at_platforms(self.legs_per_s)
        hindrance = options.crowding * staying * self.routes.stops * line.is_platform
        self.x = boarding / options.boarding_rate + alighting / options.alighting_rate + hindrance
        # Each service comes once in a period, and takes on the passengers of a whole period.
        self.dwell_share = self.routes.services * options.theta * self.x
        self.graph = LoopGraph(line, trains, line.technical_s, self.dwell_share)

    def dwell_s(self, headway_s: float) -> Floats:
        return self.routes.stops * self.line.technical_s + self.dwell_share * headway_s

    def largest_theta(self, trains: int) -> float:
        sources, targets, _, tokens = self.graph.with_trains(trains)
        shares = np.zeros(len(tokens))
        shares[self.graph.forward] = self.routes.services * self.x.T.ravel()
        ratio = max_cycle_ratio(sources, targets, shares, tokens).value
        return 1 / ratio if ratio else inf


def demand_shares(line: Line, demand: Demand, trains: int = 0, **options: float) -> Floats:
    """x[p, j]: the seconds of dwell that each second of demand asks of service p at block j.

    It leaves θ out. With P services, the dwell is τ + P·θ·x·h.
    """
    return Loading(line, demand, trains, DemandOptions.named(options)).x


def headway_s(line: Line, demand: Demand, trains: int, **options: float) -> float:
    """The exact headway with one fleet, from a single solve. It is inf with no steady state."""
    check_fleet(line, trains)
    graph = Loading(line, demand, trains, DemandOptions.named(options)).graph
    return forced_headway_s(graph.critical_cycle(trains), trains)


def largest_theta(line: Line, demand: Demand, trains: int, **options: float) -> float:
    """The level θ below which this fleet has a steady state."""
    check_fleet(line, trains)
    return Loading(line, demand, trains, DemandOptions.named(options)).largest_theta(trains)


def diagram(line: Line, demand: Demand, options: DemandOptions) -> Diagram:
    loadings = [Loading(line, demand, remainder, options) for remainder in range(period(line))]
    return from_graphs([loading.graph for loading in loadings], has_demand=True)
