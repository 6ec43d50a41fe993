"""Closed forms for the alternating rule: Farrando 2023, Corollary 6.2 and Proposition 6.3."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats
from maxmetro.model.junction import Junction
from maxmetro.model.line import check_one_clear_block
from maxmetro.model.terms import SECONDS_PER_HOUR


def corollary_6_2(
    junction: Junction, trains: ArrayLike, imbalance: ArrayLike, *, as_printed: bool = False
) -> Any:
    """The frequency on the trunk in trains an hour, for numbers or arrays, whole or not.

    As printed it takes the greater of each pair of terms, and forgets that a branch block sees
    every other train. Even corrected, it is not always exact: chapter 6 maps where.
    """
    check_one_clear_block(junction.track)
    m, delta = np.asarray(trains, np.float64), np.asarray(imbalance, np.float64)
    n0, n1, n2 = map(len, junction.parts)
    t0, t1, t2 = junction.by_part(junction.travel_s)
    s0, s1, s2 = np.maximum(junction.by_part(junction.track.separation_s), 1e-30)
    gaps, gaps_delta = n0 + n1 + n2 - m, n2 - n1 - delta
    either = np.maximum if as_printed else np.minimum
    closed_s = (
        junction.travel_s + junction.track.separation_s if as_printed else _shared_s(junction)
    )
    terms = np.broadcast_arrays(
        either((m - delta) / (t0 + t1), (m + delta) / (t0 + t2)),
        1 / closed_s.max(),
        either((gaps - gaps_delta) / (s0 + s1), (gaps + gaps_delta) / (s0 + s2)),
        either(2 * (n2 - delta) / (t1 + s2), 2 * (n1 + delta) / (s1 + t2)),
    )
    return SECONDS_PER_HOUR * np.maximum(np.min(terms, axis=0), 0)


def optimal_imbalance(junction: Junction, trains: ArrayLike) -> Any:
    """Δm*, the imbalance that gives a fleet in free flow its highest frequency."""
    t0, t1, t2 = junction.by_part(junction.travel_s)
    return np.asarray(trains) * (t2 - t1) / (2 * t0 + t1 + t2)


def capacity_onset(junction: Junction) -> float:
    """m*, the fleet whose free flow at Δm* reaches the slowest block's limit."""
    return float(_mean_lap_s(junction, junction.travel_s) / least_headway_s(junction))


def congestion_onset(junction: Junction) -> float:
    """m_C, the fleet past which Corollary 6.2 falls under that limit at every imbalance."""
    gaps = _mean_lap_s(junction, junction.track.separation_s) / least_headway_s(junction)
    return float(junction.blocks - gaps)


def least_headway_s(junction: Junction) -> float:
    return float(_shared_s(junction).max())


def slowest_block(junction: Junction) -> int:
    return int(_shared_s(junction).argmax())


def _shared_s(junction: Junction) -> Floats:
    """The headway on the trunk that each block forces."""
    check_one_clear_block(junction.track)
    closed_s = junction.travel_s + junction.track.separation_s
    closed_s[len(junction.parts[0]) :] /= 2
    return closed_s


def _mean_lap_s(junction: Junction, times_s: Floats) -> float:
    return float(junction.by_part(times_s) @ [1, 0.5, 0.5])
