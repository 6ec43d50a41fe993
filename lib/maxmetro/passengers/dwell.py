"""Dwells that grow with the headway, and the headway that they allow: Farrando 2023, (5.14)."""

from collections.abc import Callable
from functools import lru_cache, partial
from math import inf

from maxmetro.algebra.parametric import leanest_cycle
from maxmetro.arrays import Floats
from maxmetro.checks import check_count
from maxmetro.model.demand import Demand, DemandOptions, flows_on
from maxmetro.model.fleet import fleet_on, general
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.passengers.routes import Routes
from maxmetro.traffic.graph import Graph
from maxmetro.traffic.layout import Lags, layout_of
from maxmetro.traffic.split import Splits


class Loading:
    """A demand on a line, for all lags with the same remainders as these."""

    def __init__(self, line: Line, demand: Demand, lags: Lags, options: DemandOptions) -> None:
        self.line, self.options = line, options
        self.routes = Routes(line, lags, options.zeta)
        self.trips_per_s = flows_on(line, demand) / SECONDS_PER_HOUR
        self.legs_per_s = self.routes.share * self.routes.legs(self.trips_per_s)
        boarding, alighting, staying = self.routes.at_platforms(self.legs_per_s)
        hindrance = options.crowding * staying * self.routes.stops * line.is_platform
        self.x = boarding / options.boarding_rate + alighting / options.alighting_rate + hindrance
        # Each service comes once in a period, and takes on the passengers of a whole period.
        self.dwell_share = self.routes.services * options.theta * self.x
        self.graph = Graph(line, lags, line.technical_s, self.dwell_share)

    def dwell_s(self, headway_s: float) -> Floats:
        return self.routes.stops * self.line.technical_s + self.dwell_share * headway_s

    def largest_theta(self, lags: Lags) -> float:
        graph = self.graph.events(lags)
        shares = self.routes.services * self.graph.by_arc(self.x)
        arcs, share = leanest_cycle(graph._replace(weights=shares))
        return max(float(graph.tokens[arcs].sum()), 0) / share if shares.any() else inf


class Loadings:
    """A demand on a line, under any split of any fleet between the branches."""

    def __init__(self, line: Line, demand: Demand, options: DemandOptions) -> None:
        self._of = of = lru_cache(maxsize=64)(partial(Loading, line, demand, options=options))
        self._layout = layout = layout_of(line)
        # Not a method: the splits would then hold this in a cycle, and it can be 25 MB.
        self.graph_for: Callable[[Lags], Graph] = lambda lags: of(layout.remainders(lags)).graph
        self.splits = Splits(line, self.graph_for)

    def __call__(self, lags: Lags) -> Loading:
        return self._of(self._layout.remainders(lags))


def demand_shares(
    line: Line | Junction, demand: Demand, trains: int = 0, **options: float
) -> Floats:
    """x[p, j]: the seconds of dwell that each second of demand asks of service p at block j.

    It leaves the level θ out. With P services and a headway h, the dwell is the technical time
    plus P·θ·x·h. `trains` is as in `split`.
    """
    check_count("trains", trains, 0)
    loadings = Loadings(general(line), demand, DemandOptions.named(options))
    return loadings(loadings.splits.lags(trains)).x


def headway_s(line: Line | Junction, demand: Demand, trains: int, **options: float) -> float:
    """The exact headway in seconds of one fleet at its best split, or inf with no steady state."""
    loadings = Loadings(fleet_on(line, trains), demand, DemandOptions.named(options))
    return loadings.splits.chosen(trains).headway_s


def largest_theta(line: Line | Junction, demand: Demand, trains: int, **options: float) -> float:
    """The multiple θ of the demand below which this fleet has a steady state.

    With branches, the fleet keeps the split that is best at the `theta` given.
    """
    loadings = Loadings(fleet_on(line, trains), demand, DemandOptions.named(options))
    lags = loadings.splits.lags(trains)
    return loadings(lags).largest_theta(lags)
