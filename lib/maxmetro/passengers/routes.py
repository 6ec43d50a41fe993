"""Which trains each trip takes: Farrando 2023, section 5.1.1.

A leg is a ride from one station to another, between the two platforms with the fewest blocks
between them. Arrays are indexed [service, origin, destination], where the service is the train's
place in the sequence at the platform where the leg starts.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maxmetro.arrays import Bools, Floats, Ints, compiled, read_only
from maxmetro.errors import InputError
from maxmetro.loop.graph import period
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.line import Line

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

    def __init__(self, line: Line, trains: int, zeta: float) -> None:
        self.line, self.trains, self.services = line, trains, period(line)
        self.start, self.end = _platform_pairs(line.station, line.stations)
        self.stops: Bools = ~line.skips[: self.services]
        stops = self.two_laps(self.stops) > 0
        self.usable: Bools = (
            stops.take(self.start, axis=1) & stops.take(self.end, axis=1) & (self.end > self.start)
        )
        even_s = np.arange(self.services, dtype=np.float64)[:, None, None]
        self.headways_since = since_last(even_s, self.usable, self.services) * self.usable
        self.share = self.headways_since / self.services
        if self.services == 2:
            either = self.usable[0] & self.usable[1]
            self.share = np.where(either, [[[zeta]], [[1 - zeta]]], self.share)
        self.via = self._quickest_changes(np.asarray(stops.all(axis=0)))
        origin, destination = np.nonzero(self.via >= 0)
        self._changes = origin, self.via[origin, destination], destination

    def two_laps(self, values: Floats | Bools) -> Floats:
        """[service, block] over two laps: the second in the service that each train runs next."""
        return np.concatenate([values, _rolled(values, -self.trains)], axis=1, dtype=np.float64)

    def ride_s(self, inside_s: Floats) -> Floats:
        """From leaving a leg's first platform to reaching its last, given each block's time."""
        left_s = self.two_laps(inside_s).cumsum(axis=1)
        running_s = self.two_laps(self.line.running_s(self.trains)[: self.services])
        between_s = left_s.take(self.end - 1, axis=1) - left_s.take(self.start, axis=1)
        return np.asarray(between_s + running_s.take(self.end, axis=1))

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
            np.array([total_by(at, row, 2 * blocks) for row in riders])
            for at in (self.start, self.end)
        )
        staying = np.maximum((on - off).cumsum(axis=1) - on, 0)
        boarding, alighting, staying = (
            counts[:, :blocks] + _rolled(counts[:, blocks:], self.trains)
            for counts in (on, off, staying)
        )
        return boarding, alighting, staying

    def _quickest_changes(self, all_stop_at: Bools) -> Ints:
        # Timed without the passengers' dwells, which would depend on this very choice.
        direct = self.usable.any(axis=0)
        via = np.full(direct.shape, DIRECT)
        origin, destination = np.nonzero(~direct & (self.end > self.start))
        if len(origin):
            inside_s = self.line.travel_s(self.trains, self.line.technical_s)[: self.services]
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

    `legs_per_h[p, i, j]` is the thesis's λ^p over `line.stations`. The other flows are indexed
    [service, block]. A line with no skipping has one service.
    """

    line: Line
    legs_per_h: Floats
    boarding_per_h: Floats
    alighting_per_h: Floats
    staying_per_h: Floats
    changes: dict[tuple[str, str], str]  # (origin, destination): where the passenger changes


def split(line: Line, demand: Demand, trains: int = 0, zeta: float = 0.5) -> Split:
    """Send each trip by either train, by one train only, or by two with a change.

    The change is at the quickest station where all trains stop, which can lie past the destination
    or behind the origin. Only the parity of `trains` matters, at the terminus.
    """
    routes = Routes(line, trains, DemandOptions(zeta=zeta).zeta)
    legs_per_h = routes.share * routes.legs(demand.between(line.stations))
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
        for last in range(service - 1, service - 1 - len(usable), -1):
            if usable[last, i, j]:
                gap_s = leave_s[service, i, j] - leave_s[last, i, j]
                since_s[service, i, j] = gap_s + period_s * (last < 0)
                break
    return since_s


def _rolled(rows: NDArray[Any], shift: int) -> NDArray[Any]:
    """np.roll over the services, in a tenth of its time."""
    cut = -shift % len(rows)
    return np.concatenate([rows[cut:], rows[:cut]]) if cut else rows


@lru_cache(maxsize=8)
def _platform_pairs(station: tuple[str, ...], stations: tuple[str, ...]) -> tuple[Ints, Ints]:
    """The first and last block of each leg. From a station to itself they are the same."""
    at = np.flatnonzero([bool(name) for name in station])
    index = np.array([stations.index(station[block]) for block in at], dtype=np.int64)
    blocks = len(station)
    # The fewest blocks, and of those the earliest start, as one number to minimise.
    rank = (at - at[:, None]) % blocks * blocks + at[:, None]
    best = np.full((len(stations), len(stations)), blocks * blocks)
    np.minimum.at(best, (index[:, None], index), rank)
    length, start = np.divmod(best, blocks)
    return read_only(start), read_only(start + length)
