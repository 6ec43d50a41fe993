"""Chapter 5's periodic service, replayed in the crowding simulation."""

from math import ceil, inf

import numpy as np

from maxmetro.checks import check_count, check_kind, check_range
from maxmetro.crowding import Arrivals, Dwell, Mission, Run, Timetable, Train, simulate
from maxmetro.errors import InputError
from maxmetro.loop.graph import timetable
from maxmetro.model.demand import Demand
from maxmetro.model.disturbance import LongDwell
from maxmetro.passengers.indicators import Indicators
from maxmetro.passengers.routes import split

__all__ = ["replay"]


def replay(
    steady: Indicators,
    capacity: float = inf,
    *,
    live_dwell: bool = False,
    most_s: float = inf,
    minutes: float = 60.0,
    laps_after: int = 2,
) -> Run:
    """Run the fleet to `steady`'s times at the terminus, with its demand for about `minutes`.

    Trains have a lap to fill the line first, and `laps_after` to clear the platforms. Dwells are
    `steady`'s, or with `live_dwell` the same formula on who is really there, up to `most_s`.
    """
    check_kind("steady", steady, Indicators)
    check_range("minutes", minutes, 1e-3)
    check_range("theta", steady.options.theta, 1e-6)
    check_count("laps_after", laps_after)
    if most_s != inf and not live_dwell:
        raise InputError("most_s limits a live dwell. Set live_dwell=True as well.")
    line, trains, options = steady.line, steady.trains, steady.options
    periodic = timetable(line, trains, steady.dwell_s)
    services, period_s = len(periodic.enter_s), periodic.period_s
    periods = ceil(60 * minutes / period_s)  # whole periods give the means of the steady state

    runs = np.arange((1 + laps_after) * trains + periods * services)
    departures_s = periodic.enter_s[runs % services, 0] + runs // services * period_s
    departures_s -= departures_s[0]
    # The first train has none ahead, so it is given its holds. That puts any queue in its place.
    held_s = (periodic.leave_s - periodic.ready_s)[0, :-1].tolist()
    holds = [LongDwell(block, 0, hold_s) for block, hold_s in enumerate(held_s) if hold_s > 1e-9]
    missions = [Mission(range(line.blocks), service) for service in range(services)]
    start_s = departures_s[trains]
    demand = Demand(steady.demand.stations, options.theta * steady.demand.passengers_per_h)
    rates = 1 / options.alighting_rate, 1 / options.boarding_rate, options.crowding
    return simulate(
        Timetable(line, missions, departures_s, trains),
        Arrivals.steady(demand, start_s, start_s + periods * period_s),
        train=Train(capacity),
        dwell=Dwell(*rates, most_s=most_s) if live_dwell else steady.dwell_s,
        changes=split(line, demand, trains).changes,
        disturbances=holds,
    )
