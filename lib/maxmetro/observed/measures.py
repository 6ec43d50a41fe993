"""Runs, dwells and the gaps between trains, tallied day by day in a fixed amount of memory."""

from collections import defaultdict
from math import isnan, nan
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from maxmetro.arrays import Floats, Ints
from maxmetro.gtfs.links import LEAST_DWELL_S
from maxmetro.gtfs.plan import Plan
from maxmetro.gtfs.today import LONGEST_LAYOVER_S
from maxmetro.gtfs.tracks import Piece
from maxmetro.observed.records import Visits, same_trip

Kind = Literal["run", "leg", "turn", "dwell", "gap", "arrivals", "departures"]
_STEP_S, _LONGEST_S = 0.5, 3600
_SET_ASIDE_SHARE, _SET_ASIDE_AT_LEAST = 0.01, 3
_CLOSE_RATIO = 1.25
_LEAST_HEADWAY_S = 20
_FARTHEST_CALLS = 4  # two rows of a trip show its direction if they are at most so far apart


def set_aside(count: int) -> int:
    """How many of the shortest of so many times are not trusted."""
    return min(max(int(_SET_ASIDE_SHARE * count), _SET_ASIDE_AT_LEAST), count // 4)


class Measures:
    """Times by kind and platform, to half a second. One that was never seen is NaN.

    Between two platforms, a `run` is from leaving to arriving, a `leg` from leaving to leaving (or
    from arriving to arriving), and a `turn` from a vehicle's last arrival to its next departure.
    At one platform, a `gap` is from one train's departure to the next one's arrival.
    """

    def __init__(self, plan: Plan, stop_ids: list[str]) -> None:
        self.too_close = 0  # pairs of trains that cannot both be right
        self._platforms = [piece for piece in plan.track.users if piece.kind == "platform"]
        self._counts: dict[tuple[Kind, Piece, Piece], NDArray[np.int32]] = defaultdict(
            lambda: np.zeros(int(_LONGEST_S / _STEP_S) + 1, np.int32)
        )
        # Both directions may share a stop's id, so it takes two stops to name a platform.
        stop, place = ({k: n for n, k in enumerate(each)} for each in (stop_ids, self._platforms))
        self._ends: dict[tuple[int, int], tuple[int, int]] = {}
        for way, legs in enumerate(plan.legs):
            for ids, stations in dict.fromkeys((leg.stops, leg.stations) for leg in legs):
                at = [place.get(Piece("platform", way, station), -1) for station in stations]
                for i in range(len(ids)):
                    for j in range(i + 1, min(i + _FARTHEST_CALLS + 1, len(ids))):
                        self._ends.setdefault((stop[ids[i]], stop[ids[j]]), (at[i], at[j]))

    @property
    def has_dwells(self) -> bool:
        return any(self.median_s("dwell", each) >= LEAST_DWELL_S for each in self._platforms)

    def median_s(self, kind: Kind, start: Piece, end: Piece | None = None) -> float:
        below = self._below(kind, start, end)
        middle = (below[-1] - 1) // 2, below[-1] // 2
        return float(below.searchsorted(middle, "right").mean() * _STEP_S) if below[-1] else nan

    def least_s(self, kind: Kind, start: Piece, end: Piece | None = None) -> float:
        """The shortest time, once a few have been set aside."""
        below = self._below(kind, start, end)
        place = below.searchsorted(set_aside(int(below[-1])), "right")
        return float(place * _STEP_S) if below[-1] else nan

    def closest_s(self, platform: Piece, dwell_s: float = nan) -> float:
        """The least headway that the records vouch for at a platform, with this dwell.

        The gap gives the platform's own limit. A slow block nearby shows only in the headways.
        """
        headway_s = self.least_s if self.has_dwells else self._typical_close_s
        found_s = [headway_s(kind, platform) for kind in ("arrivals", "departures")]
        found_s.append(self.least_s("gap", platform) + dwell_s)
        return max((each for each in found_s if not isnan(each)), default=nan)

    def add(self, visits: Visits) -> None:
        """Tally one day."""
        if len(visits) < 2:
            return
        arrive_s, leave_s = visits["arrive_s"].astype(float), visits["leave_s"].astype(float)
        start, end = self._hops(visits)
        self._tally("run", start, end, arrive_s[1:] - leave_s[:-1])
        legs_s = np.where(np.isnan(np.diff(leave_s)), np.diff(arrive_s), np.diff(leave_s))
        self._tally("leg", start, end, legs_s)
        # A trip that turns back in one row reaches one platform and leaves another.
        reached, left = np.append(-1, end), np.append(start, -1)
        reached, left = np.where(reached < 0, left, reached), np.where(left < 0, reached, left)
        here = np.where(reached == left, left, -1)
        self._tally("dwell", here, here, leave_s - arrive_s)
        self._tally("turn", np.where(here < 0, reached, -1), left, leave_s - arrive_s)
        self._add_turns(visits, reached, left)
        self._add_following("arrivals", reached, arrive_s, arrive_s)
        self._add_following("departures", left, leave_s, leave_s)
        self._add_following("gap", here, arrive_s, leave_s)

    def _typical_close_s(self, kind: Kind, platform: Piece) -> float:
        """The median of the headways near the least, which itself owes much to a short dwell."""
        if isnan(least_s := self.least_s(kind, platform)):
            return nan
        below = self._below(kind, platform, None)[: int(_CLOSE_RATIO * least_s / _STEP_S) + 1]
        return max(float(below.searchsorted(below[-1] / 2) * _STEP_S), least_s)

    def _below(self, kind: Kind, start: Piece, end: Piece | None) -> Ints:
        return np.cumsum(self._counts.get((kind, start, end or start), [0]), dtype=np.int64)

    def _hops(self, visits: Visits) -> tuple[Ints, Ints]:
        """From each row to the next, the platform left and the one reached, or -1."""
        stops = visits["stop"].astype(np.int64)
        pairs, which = np.unique(stops[:-1] << 32 | stops[1:], return_inverse=True)
        ends = np.array([self._ends.get(divmod(pair, 2**32), (-1, -1)) for pair in pairs.tolist()])
        start, end = np.where(same_trip(visits), ends[which].T, -1)
        return start, end

    def _add_turns(self, visits: Visits, reached: Ints, left: Ints) -> None:
        # Two trips may give one time at the terminus between them. The earlier trip comes first.
        times_s = np.fmin(visits["arrive_s"], visits["leave_s"]).astype(float)
        trip = np.append(0, ~same_trip(visits)).cumsum()
        middle_s = (np.bincount(trip, times_s) / np.bincount(trip))[trip]
        order = np.lexsort([middle_s, times_s, visits["vehicle"]])
        last, first = visits[order[:-1]], visits[order[1:]]
        turn_s = (first["leave_s"] - last["arrive_s"]).astype(float)
        is_turn = (last["vehicle"] == first["vehicle"]) & (last["vehicle"] != 0)
        is_turn &= turn_s < LONGEST_LAYOVER_S
        start, end = reached[order[:-1]], left[order[1:]]
        names = np.array([piece.station.name for piece in self._platforms])
        is_turn &= names[start] == names[end]
        self._tally("turn", np.where(is_turn, start, -1), end, turn_s)

    def _add_following(self, kind: Kind, at: Ints, arrive_s: Floats, leave_s: Floats) -> None:
        """A train that is missing only makes a gap longer, so the closest ones stay right."""
        rows = np.flatnonzero((at >= 0) & np.isfinite(arrive_s + leave_s))
        rows = rows[np.lexsort([arrive_s[rows], leave_s[rows], at[rows]])]
        ahead, behind = rows[:-1], rows[1:]
        gap_s, is_pair = arrive_s[behind] - leave_s[ahead], at[ahead] == at[behind]
        is_possible = gap_s > (0 if kind == "gap" else _LEAST_HEADWAY_S)
        if kind == "gap":
            self.too_close += int((is_pair & ~is_possible).sum())
        self._tally(kind, np.where(is_pair & is_possible, at[ahead], -1), at[behind], gap_s)

    def _tally(self, kind: Kind, start: Ints, end: Ints, times_s: Floats) -> None:
        is_known = (start >= 0) & (end >= 0) & (times_s >= 0)
        keys = (start * len(self._platforms) + end)[is_known]
        steps = np.round(times_s[is_known].clip(0, _LONGEST_S) / _STEP_S).astype(int)
        for key in np.unique(keys).tolist():
            one, other = (self._platforms[k] for k in divmod(key, len(self._platforms)))
            np.add.at(self._counts[kind, one, other], steps[keys == key], 1)
