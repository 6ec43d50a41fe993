"""What a disturbance costs, from the departures at one place with it and without it."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.model.terms import SECONDS_PER_HOUR

__all__ = ["Impact", "frequency_over_time", "impact"]

_STEP_S = 5.0


@dataclass(frozen=True)
class Impact:
    """Over the departures that were due within the horizon.

    - `departures_lost`: how many fewer have left by its end. A gap under way counts in part.
    - `total_delay_s`: how much later each k-th departure is, summed. An early one counts 0.
    - `recovery_s`: from the start until the frequency, after its worst dip, is back within the
      tolerance. It is 0 with no such dip, and inf if it is not back. A gap that goes on round the
      line can dip again.
    - `headway_spread_s`: the standard deviation of the headways.
    """

    departures_lost: float
    total_delay_s: float
    recovery_s: float
    headway_spread_s: float


def frequency_over_time(departures_s: ArrayLike, at_s: ArrayLike, window_s: float = 600) -> Floats:
    """Trains an hour over the window that ends at each time. A gap under way counts in part."""
    times_s, ends_s = _times(departures_s), np.asarray(at_s, np.float64)
    if not window_s > 0 or ends_s.min() - window_s < times_s[0] or ends_s.max() > times_s[-1]:
        raise InputError(
            f"The departures run from {times_s[0]:g} to {times_s[-1]:g} s, which does not cover "
            f"every window of {window_s:g} s. Simulate more, or look at other times."
        )
    return (
        (_count(times_s, ends_s) - _count(times_s, ends_s - window_s)) * SECONDS_PER_HOUR / window_s
    )


def impact(
    undisturbed_s: ArrayLike,
    disturbed_s: ArrayLike,
    start_s: float,
    horizon_s: float = 3600,
    window_s: float = 600,
    tolerance: float = 0.05,
) -> Impact:
    """Compare one block's departures, `departures_s[:, j]`, in two runs from the same start."""
    planned_s, actual_s = _times(undisturbed_s), _times(disturbed_s)
    at_s = np.linspace(start_s, start_s + horizon_s, int(horizon_s / _STEP_S) + 1)
    usual_per_h, per_h = (
        frequency_over_time(each, at_s, window_s) for each in (planned_s, actual_s)
    )
    (due,) = np.nonzero((planned_s > start_s) & (planned_s <= at_s[-1]))
    if not len(due) or due[-1] >= len(actual_s):
        raise InputError("The disturbed run must hold every departure due within the horizon.")

    share = per_h / usual_per_h
    worst = int(share.round(9).argmin())
    back_s = at_s[worst:][share[worst:] >= 1 - tolerance]
    recovery_s = (
        0.0 if share[worst] >= 1 - tolerance else back_s[0] - start_s if len(back_s) else inf
    )
    return Impact(
        departures_lost=float(_count(planned_s, at_s)[-1] - _count(actual_s, at_s)[-1]),
        total_delay_s=float(np.maximum(actual_s[due] - planned_s[due], 0).sum()),
        recovery_s=float(recovery_s),
        headway_spread_s=float((actual_s[due] - actual_s[due - 1]).std()),
    )


def _times(departures_s: ArrayLike) -> Floats:
    times_s = np.asarray(departures_s, np.float64)
    if times_s.ndim != 1 or np.isfinite(times_s).sum() < 2:
        raise InputError("Give the departures of one block, such as run.departures_s[:, block].")
    return times_s[np.isfinite(times_s)]


def _count(times_s: Floats, at_s: Floats) -> Floats:
    return np.asarray(np.interp(at_s, times_s, np.arange(len(times_s))))
