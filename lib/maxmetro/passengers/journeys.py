"""Waits, rides and crowds: from the periodic timetable, or by the thesis's formulas."""

from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.passengers.dwell import Loading
from maxmetro.passengers.routes import DIRECT, UNNOTICED_S, Routes, since_last, total_by
from maxmetro.traffic.timetable import Timetable


class Journeys(NamedTuple):
    """Times by trip; riders a train by leg; people waiting by block."""

    waiting_s: Floats
    in_vehicle_s: Floats
    riders: Floats
    mean_waiting: Floats
    most_waiting: Floats


class TimedTrips:
    """Each trip's `waiting_s` and `in_vehicle_s` in the periodic timetable, without the crowds.

    For the trips with a change, by first train: `part` of the passengers take it, and they wait
    `change_s` for the service `second`. `until_s` is their time to each service, suitable or not.
    """

    def __init__(self, routes: Routes, times: Timetable) -> None:
        period_s, leave_s = times.period_s, times.leave_s.take(routes.start, axis=1)
        since_s = since_last(leave_s, routes.usable, period_s)
        gap_s = since_s * routes.usable
        ride_s = routes.ride_s(times.leave_s - times.enter_s)
        waiting_s = (gap_s**2 / 2).sum(axis=0) / period_s
        in_vehicle_s = (gap_s * ride_s).sum(axis=0) / period_s

        origin, via, destination = routes.changes()
        part = gap_s[:, origin, via] / period_s
        arrive_s = np.nan_to_num((leave_s + ride_s)[:, origin, via])
        # A train that leaves just as a passenger steps off another is caught.
        until_s = leave_s[:, None, via, destination] - arrive_s
        until_s = (until_s + UNNOTICED_S) % period_s - UNNOTICED_S
        suitable_s = np.where(routes.usable[:, None, via, destination], until_s, np.inf)
        second, change_s = suitable_s.argmin(axis=0), suitable_s.min(axis=0)
        second_ride_s = (part * ride_s[second, via, destination]).sum(axis=0)
        waiting_s[origin, destination] = waiting_s[origin, via] + (part * change_s).sum(axis=0)
        in_vehicle_s[origin, destination] = in_vehicle_s[origin, via] + second_ride_s

        self.waiting_s: Floats = waiting_s
        self.in_vehicle_s: Floats = in_vehicle_s
        self.period_s, self.since_s, self.gap_s = period_s, since_s, gap_s
        self.part, self.second, self.change_s, self.until_s = part, second, change_s, until_s


def in_timetable(loading: Loading, times: Timetable) -> Journeys:
    """Passengers arrive evenly, take the first train that suits, and share its holds."""
    trips = TimedTrips(loading.routes, times)
    routes, flow_per_s = loading.routes, loading.options.theta * loading.trips_per_s

    # A trip with a change starts as a first leg does. Each trainload then waits for its second.
    origin, via, destination = routes.changes()
    starting_per_s = np.where(routes.via == DIRECT, flow_per_s, 0.0)
    np.add.at(starting_per_s, (origin, via), flow_per_s[origin, destination])
    trainload = trips.part * trips.period_s * flow_per_s[origin, destination]

    riders = trips.gap_s * starting_per_s
    np.add.at(riders, (trips.second, via, destination), trainload)
    platform, blocks = routes.start[via, destination], loading.line.blocks
    mean = total_by(routes.start, starting_per_s * trips.waiting_s, blocks)
    mean += total_by(platform, (trainload * trips.change_s).sum(axis=0) / trips.period_s, blocks)
    changing = (trainload * (trips.until_s <= trips.change_s)).sum(axis=1)
    before_each_train = [
        total_by(routes.start, starting_per_s * trips.since_s[service], blocks)
        + total_by(platform, changing[service], blocks)
        for service in range(routes.services)
    ]
    most = np.max(before_each_train, axis=0)
    return Journeys(trips.waiting_s, trips.in_vehicle_s, riders, mean, most)


def from_thesis(loading: Loading, headway_s: float) -> Journeys:
    """(5.41) to (5.50) and (5.60) as printed: even gaps, no holds, and no technical time."""
    routes, line, theta = loading.routes, loading.line, loading.options.theta
    services = routes.services
    part = routes.headways_since / services
    waiting_s = headway_s * (routes.headways_since * part / 2).sum(axis=0)
    inside_s = routes.running_s + loading.dwell_share * headway_s
    in_vehicle_s = (part * routes.ride_s(inside_s)).sum(axis=0)

    # The thesis gives no formula for platforms. These follow from its even gaps.
    legs_per_s = theta * loading.legs_per_s.sum(axis=0)
    start = routes.start
    mean = total_by(start, legs_per_s * waiting_s, line.blocks)
    since_s = headway_s * since_last(routes.even, routes.usable, services)
    most = np.max([total_by(start, legs_per_s * s, line.blocks) for s in since_s], 0)

    origin, via, destination = routes.changes()
    x = (part * routes.at_ends(loading.x)).sum(axis=0)[origin, via]
    waiting_s[origin, destination] = (
        waiting_s[origin, via] + waiting_s[via, destination] + x * headway_s
    )
    in_vehicle_s[origin, destination] = in_vehicle_s[origin, via] + in_vehicle_s[via, destination]
    riders = theta * loading.legs_per_s * services * headway_s
    return Journeys(waiting_s, in_vehicle_s, riders, mean, most)
