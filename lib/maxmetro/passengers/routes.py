"""Which trains each trip takes: Farrando 2023, section 5.1.1.

A leg is a ride from one station to another, between the two platforms with the fewest blocks
between them. Arrays are indexed [service, origin, destination], where the service is the train's
turn on the lap in which the leg starts.
"""

from dataclasses import dataclass

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints, compiled, read_only
from maxmetro.checks import check_count
from maxmetro.errors import InputError
from maxmetro.model.demand import Demand, DemandOptions, flows_on
from maxmetro.model.fleet import general
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.passengers.rides import rides
from maxmetro.traffic.layout import Lags, layout_of, order_of
from maxmetro.traffic.split import Splits

DIRECT, UNREACHABLE = -1, -2
# Exact ties between routes are common, and a millisecond should not break one. Times closer than
# this are the same to a passenger. No sum of times in hundredths of a second lies on the limit.
UNNOTICED_S = 0.025


class StrandedError(InputError):
    """Some trip cannot be made, even with a change."""


class Routes:
    """The legs of a line, and where each trip that no train makes must change.

    `start` and `end` count blocks over two laps, since on a ring a leg can pass the terminus.
    `via` is a station's index, or DIRECT, or UNREACHABLE.
    """

    def __init__(self, line: Line, lags: Lags, zeta: float) -> None:
        layout = layout_of(line)
        self.line, self.order, self.services = line, order_of(layout, lags), layout.period
        next_turn = tuple(self.order.next_turn.tolist())
        self.start, self.end, self.ends = rides(line.station, line.stations, layout, next_turn)
        self.uses, self.stops = layout.uses, layout.uses & ~line.skips[: self.services]
        self.running_s = line.running_after(self.order.previous_turn)
        self._flat_ends = self.ends + 2 * line.blocks * np.arange(self.services)[:, None, None]
        stops = self.two_laps(self.stops) > 0
        self.usable: Bools = (
            stops.take(self.start, axis=1) & stops.take(self._flat_ends) & (self.ends > self.start)
        )
        # When each train leaves, in headways, if the first block sees them evenly spaced.
        self.even = np.where(self.uses, self.order.place, np.nan).take(self.start, axis=1)
        self.headways_since = since_last(self.even, self.usable, self.services) * self.usable
        self.share = self.headways_since / self.services
        if self.services == 2:
            either = self.usable[0] & self.usable[1]
            self.share = np.where(either, [[[zeta]], [[1 - zeta]]], self.share)
        self.via = self._quickest_changes(np.tile(~line.is_skippable, 2))
        origin, destination = np.nonzero(self.via >= 0)
        self._changes = origin, self.via[origin, destination], destination

    def two_laps(self, values: Floats | Bools) -> Floats:
        """[service, block] over two laps: the second in the service that each train runs next."""
        return np.concatenate([values, values[self.order.next_turn]], axis=1, dtype=np.float64)

    def ride_s(self, inside_s: Floats) -> Floats:
        """From leaving a leg's first platform to reaching its last, given each block's time."""
        left_s = self.two_laps(np.where(self.uses, inside_s, 0)).cumsum(axis=1)
        between_s = left_s.take(self._flat_ends - 1) - left_s.take(self.start, axis=1)
        return np.asarray(between_s + self.at_ends(self.running_s))

    def at_ends(self, values: Floats) -> Floats:
        """[service, block] as the value for each service in the last block of each leg."""
        return self.two_laps(values).take(self._flat_ends)

    def changes(self) -> tuple[Ints, Ints, Ints]:
        """The origin, the station of the change, and the destination of each trip with one."""
        return self._changes

    def legs(self, trips: Floats) -> Floats:
        """Flows by leg: a trip with a change counts on both of its legs."""
        if (stranded := (self.via == UNREACHABLE) & (trips > 0)).any():
            origin, destination = (self.line.stations[index] for index in np.argwhere(stranded)[0])
            raise StrandedError(
                f"Passengers cannot get from {origin} to {destination}: no train serves both, "
                "and no station offers a change. Let all trains stop at some station."
            )
        flows = np.where(self.via == DIRECT, trips, 0.0)
        origin, via, destination = self.changes()
        np.add.at(flows, (origin, via), trips[origin, destination])
        np.add.at(flows, (via, destination), trips[origin, destination])
        return flows

    def at_platforms(self, riders: Floats) -> tuple[Floats, Floats, Floats]:
        """Who boards, who alights and who stays on, as [service, block], from riders by leg."""
        blocks = self.line.blocks
        on, off = (
            np.array([total_by(*each, 2 * blocks) for each in zip(at, riders, strict=True)])
            for at in ([self.start] * self.services, self.ends)
        )
        staying = np.maximum((on - off).cumsum(axis=1) - on, 0)
        boarding, alighting, staying = (
            np.where(self.uses, counts[:, :blocks] + counts[self.order.previous_turn, blocks:], 0.0)
            for counts in (on, off, staying)
        )
        return boarding, alighting, staying

    def _quickest_changes(self, all_stop_at: Bools) -> Ints:
        # Timed without the passengers' dwells, which would depend on this very choice.
        direct = np.asarray(self.usable.any(axis=0))
        via = np.full(direct.shape, DIRECT)
        origin, destination = np.nonzero(~direct & (np.eye(len(direct)) == 0))
        if len(origin):
            inside_s = self.running_s + self.stops * self.line.technical_s
            mean_s = (self.ride_s(inside_s) * self.headways_since).sum(axis=0) / self.services
            leg_s = np.where(direct, mean_s, np.inf)
            total_s = leg_s[origin] + leg_s[:, destination].T
            common = all_stop_at[self.end[origin]] & all_stop_at[self.start[:, destination].T]
            at_common_s = np.where(common, total_s, np.inf)
            has_common = np.isfinite(at_common_s).any(axis=1, keepdims=True)
            total_s = np.where(has_common, at_common_s, total_s)
            possible = np.isfinite(total_s).any(axis=1)
            quickest = total_s <= total_s.min(axis=1, keepdims=True) + UNNOTICED_S
            via[origin, destination] = np.where(possible, quickest.argmax(axis=1), UNREACHABLE)
        return via


@dataclass(frozen=True, eq=False, repr=False)
class Split:
    """A demand divided between the services, in passengers an hour.

    `legs_per_h[p, i, j]` ride service p from station i to station j of `line.stations`, and a trip
    with a change counts on both of its legs. The other flows are indexed [service, block]. A loop
    with no skipping has one service. `changes[origin, destination]` names where a trip changes.
    """

    line: Line
    legs_per_h: Floats
    boarding_per_h: Floats
    alighting_per_h: Floats
    staying_per_h: Floats
    changes: dict[tuple[str, str], str]


def split(line: Line | Junction, demand: Demand, trains: int = 0, zeta: float = 0.5) -> Split:
    """Send each trip by either train, by one train only, or by two with a change.

    The change is at the quickest station where all trains stop, which can lie past the destination
    or behind the origin. Of those who can take either of two services, the share `zeta` takes the
    first. `trains` says which service a train runs on its next lap, so with two services on a loop
    only its parity matters.
    """
    line = general(line)
    check_count("trains", trains, 0)
    routes = Routes(line, Splits(line).lags(trains), DemandOptions(zeta=zeta).zeta)
    legs_per_h = routes.share * routes.legs(flows_on(line, demand))
    names = np.array(line.stations, dtype=object)
    origin, via, destination = (names[index] for index in routes.changes())
    changes = dict(zip(zip(origin, destination, strict=True), via, strict=True))
    boarding, alighting, staying = map(read_only, routes.at_platforms(legs_per_h))
    return Split(line, read_only(legs_per_h), boarding, alighting, staying, changes)


def total_by(block: Ints, amounts: Floats, blocks: int) -> Floats:
    """The sum of the amounts that belong to each block."""
    return np.bincount(block.ravel(), amounts.ravel(), blocks).astype(np.float64, copy=False)


def since_last(leave_s: Floats, usable: Bools, period_s: float) -> Floats:
    """At each service's departure, the time since the last one before it that was usable."""
    # Fresh contiguous arrays: numba would compile again for any other layout.
    return _since_last(np.full(usable.shape, leave_s), usable.copy(), float(period_s))


@compiled
def _since_last(leave_s: Floats, usable: Bools, period_s: float) -> Floats:
    since_s = np.zeros(usable.shape)
    for service, i, j in np.ndindex(usable.shape):
        if np.isnan(leave_s[service, i, j]):  # that train does not pass the platform
            continue
        for last in range(len(usable)):
            gap_s = (leave_s[service, i, j] - leave_s[last, i, j]) % period_s or period_s
            if usable[last, i, j] and not 0 < since_s[service, i, j] < gap_s:
                since_s[service, i, j] = gap_s
    return since_s
