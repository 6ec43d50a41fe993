"""Trips between stations, estimated from how many passengers enter and leave each.

The trips from i to j are a[i] × b[j] × exp(−decay × km[i, j]). Scaling the rows and the columns in
turn finds the a and b that give every station its counts.
"""

from collections.abc import Sequence

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import ConvergenceError, InputError

_MOST_ROUNDS = 5000
_AIM, _NEAR_ENOUGH = 1e-10, 1e-3  # the largest relative error in a station's count
# Decays to try, in units of one over the longest trip. Past the last, the mean hardly moves.
_DECAYS = (1, 4, 16, 64, 128, 256)


def shared_out(entries: Floats, pull: Floats) -> Floats:
    """Each station's entries, shared among the other stations in proportion to `pull[i, j]`."""
    pull = np.where(np.eye(len(entries), dtype=bool), 0, pull)
    totals = pull.sum(axis=1, keepdims=True)
    return np.asarray(entries[:, None] * pull / np.where(entries[:, None] == 0, 1, totals))


def estimated_trips(
    stations: Sequence[str],
    entries: Floats,
    exits: Floats | None = None,
    distance_km: Floats | None = None,
    mean_trip_km: float | None = None,
) -> Floats:
    """[origin, destination]. Exits are scaled to the total of the entries.

    With no exits, a station attracts trips in proportion to its entries. With no mean trip,
    distance plays no part.
    """
    if exits is not None:
        exits = exits * entries.sum() / exits.sum()
    possible = _possible_trips(stations, entries, exits)

    def trips(deterrence: Floats) -> Floats:
        if exits is None:
            return shared_out(entries, entries * deterrence)
        return _balanced(entries, exits, possible * deterrence)

    if mean_trip_km is None:
        return trips(np.ones(possible.shape))
    assert distance_km is not None
    relative = distance_km / distance_km.max()

    def mean_km(decay: float) -> float:
        return float(np.average(distance_km, weights=trips(np.exp(-decay * relative))))

    def furthest(sign: int) -> tuple[float, float]:
        """The first decay of this sign that passes the mean trip, or the last, and its mean."""
        decay, reached_km = 0, mean_km(0)
        for size in _DECAYS:
            try:
                decay, reached_km = sign * size, mean_km(sign * size)
            except ConvergenceError:
                break
            if (reached_km - mean_trip_km) * (free_km - mean_trip_km) <= 0:
                break
        return decay, reached_km

    free_km = mean_km(0)
    if np.isclose(free_km, mean_trip_km, rtol=1e-6):
        return trips(np.ones(possible.shape))
    sign = 1 if mean_trip_km < free_km else -1
    decay, reached_km = furthest(sign)
    if sign * (reached_km - mean_trip_km) > 0:
        least, most = (f"{km:.3g}" for km in sorted((reached_km, furthest(-sign)[1])))
        allowed = f"only {least}" if least == most else f"from about {least} to {most}"
        raise InputError(
            f"a mean trip of {mean_trip_km:g} km cannot be reached. On this line, these counts "
            f"allow {allowed} km. Count only the part of a trip "
            "that is on this line, and check the line's length_m."
        )
    from scipy.optimize import brentq

    decay = brentq(lambda each: mean_km(each) - mean_trip_km, 0, decay, xtol=1e-8)
    return trips(np.exp(-decay * relative))


def _possible_trips(stations: Sequence[str], entries: Floats, exits: Floats | None) -> Floats:
    """1 for each pair that can have trips. Nobody leaves at the station where they entered."""
    possible = 1 - np.eye(len(entries))
    if exits is None:
        if np.count_nonzero(entries) < 2:
            raise InputError(
                f"only {stations[int(entries.argmax())]} has entries, so nothing says where its "
                "passengers go. Give the exits too."
            )
        return possible
    hub = int((entries + exits).argmax())
    elsewhere = exits.sum() - exits[hub]
    if np.isclose(entries[hub], elsewhere, rtol=1e-9, atol=0):  # every trip starts or ends there
        is_other = np.arange(len(entries)) != hub
        possible[np.ix_(is_other, is_other)] = 0
    elif entries[hub] > elsewhere:
        raise InputError(
            f"no trips fit these counts. {entries[hub]:,.0f} passengers an hour enter at "
            f"{stations[hub]}, and only {elsewhere:,.0f} leave at all the other stations, once the "
            "exits are scaled to the entries. If its count includes other lines, give this "
            "line's share."
        )
    return possible


def _balanced(entries: Floats, exits: Floats, deterrence: Floats) -> Floats:
    def ratio(counts: Floats, sums: Floats) -> Floats:
        return np.asarray(counts / np.where(counts > 0, sums, 1))

    by_origin = ratio(entries, deterrence @ exits)
    for _ in range(_MOST_ROUNDS):
        by_destination = ratio(exits, by_origin @ deterrence)
        last, by_origin = by_origin, ratio(entries, deterrence @ by_destination)
        if (error := np.abs(ratio(by_origin, last) - 1)[entries > 0].max()) < _AIM:
            break
    if not error < _NEAR_ENOUGH:
        raise ConvergenceError("The gravity model could not be balanced to these counts.")
    return np.asarray(by_origin[:, None] * deterrence * by_destination)
