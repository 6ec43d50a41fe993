"""The long-run headway and waiting time under noise, from independent replications."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from math import inf, nan
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from maxmetro import traffic
from maxmetro.arrays import Floats
from maxmetro.checks import check_count
from maxmetro.dispatch import simulation
from maxmetro.errors import InputError
from maxmetro.model.demand import Demand
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.terms import FREE_FLOW, SECONDS_PER_HOUR
from maxmetro.noise.estimate import Estimate
from maxmetro.noise.runs import Noise, noisy_run
from maxmetro.parallel import streams, sweep
from maxmetro.traffic.run import Merge

if TYPE_CHECKING:
    import pandas as pd

_LEAST_LAPS = 8
# Trains that are far apart seldom meet, so the even gaps of the start last long. On line 1 with 20
# trains, a run of 1,400 departures finds the wait 3% short. One of this many is within chance.
_LEAST_WHEN_SPARSE = 4000


@dataclass(frozen=True)
class Measurement:
    """What `measure` finds. Each field is an `Estimate`, over the second halves of the runs.

    - `headway_s`: the mean time between trains on the trunk. A deadlock gives inf.
    - `waiting_s`: for the next train that stops, averaged over the platforms. NaN if there is none.
    - `spread_s`: the standard deviation of the gaps between such trains, averaged likewise.
    """

    headway_s: Estimate
    waiting_s: Estimate
    spread_s: Estimate


def mean_wait_s(departures_s: ArrayLike) -> float:
    """The wait of someone who comes at a random time: E[H²] / 2E[H], over the gaps H."""
    times_s = np.asarray(departures_s, np.float64)
    gaps_s = np.diff(times_s[np.isfinite(times_s)])
    if times_s.ndim != 1 or not gaps_s.sum() > 0 or gaps_s.min() < 0:
        raise InputError(
            "Give one block's departures in order, such as run.departures_s[:, block]."
        )
    return float((gaps_s**2).sum() / (2 * gaps_s.sum()))


def measure(
    line: Line | Junction,
    trains: int,
    noise: Noise,
    *,
    imbalance: int | None = None,
    merge: Merge | None = None,
    replications: int = 8,
    departures: int = 4000,
    seed: int = 0,
    workers: int | None = None,
    demand: Demand | None = None,
    **options: float,
) -> Measurement:
    """Run the line `replications` times, and drop the first half of each run as a warm-up.

    A line at under half of its capacity forgets its even start slowly, so it runs for at least
    4,000 departures. The interval covers chance, but not what is left of the start. To check
    that, double `departures`, above all with little noise, which is slower still to upset the gaps.
    `workers` is as in `studies.sweeps.sweep`, and never changes the numbers.
    With a `demand`, the usual dwells are those of its steady state without noise.
    """
    once = partial(_once, line, noise, departures, (demand, merge, imbalance, options))
    return _together(sweep(once, _cases([trains], replications, seed), workers))


def diagram(
    line: Line | Junction,
    fleets: Iterable[int],
    noise: Noise,
    *,
    imbalance: int | None = None,
    merge: Merge | None = None,
    replications: int = 8,
    departures: int = 4000,
    seed: int = 0,
    workers: int | None = None,
    demand: Demand | None = None,
    **options: float,
) -> pd.DataFrame:
    """`measure` for each fleet, as a row. `low_s` and `high_s` are the headway's 95% interval."""
    import pandas as pd

    if not isinstance(fleets, Iterable):
        raise InputError(f"fleets must list fleet sizes, such as range(10, 60, 5), not {fleets!r}.")
    sizes = list(fleets)
    once = partial(_once, line, noise, departures, (demand, merge, imbalance, options))
    samples = sweep(once, _cases(sizes, replications, seed), workers)
    rows = []
    for place, trains in enumerate(sizes):
        found = _together(samples[place * replications : (place + 1) * replications])
        gap = found.headway_s
        means = SECONDS_PER_HOUR / gap.mean, found.waiting_s.mean, found.spread_s.mean
        rows.append((trains, gap.mean, gap.low, gap.high, *means))
    columns = "trains", "headway_s", "low_s", "high_s", "frequency_per_h", "waiting_s", "spread_s"
    return pd.DataFrame(rows, columns=columns)


def _cases(
    fleets: list[int], replications: int, seed: int
) -> list[tuple[int, np.random.SeedSequence]]:
    check_count("replications", replications, 2)
    for trains in fleets:
        check_count("trains", trains, 1)
    return [(trains, stream) for trains in fleets for stream in streams(replications, seed)]


def _together(samples: list[tuple[float, float, float]]) -> Measurement:
    return Measurement(*map(Estimate, zip(*samples, strict=True)))


def _once(
    line: Line | Junction,
    noise: Noise,
    departures: int,
    service: tuple[Demand | None, Merge | None, int | None, dict[str, float]],
    case: tuple[int, np.random.SeedSequence],
) -> tuple[float, float, float]:
    trains, seed = case
    ready, split = simulation(line, trains, *service)
    check_count("departures", departures)
    track, turns = ready.line, len(ready.line.sequence)
    if departures < (least := _LEAST_LAPS * max(trains, turns)):
        raise InputError(f"{trains} trains need departures of {least} or more, to warm up and lap.")
    slowest_s = (track.run_s + track.dwell_s + track.separation_s).max()
    is_sparse = trains > 1 and split.phase == FREE_FLOW and split.headway_s > 2 * slowest_s
    if noise != Noise() and is_sparse:
        departures = max(departures, _LEAST_WHEN_SPARSE)
    # Whole laps and whole turns of the services, so that uneven gaps do not bias the mean.
    kept = departures // 2 - departures // 2 % (trains * turns) or departures // 2 // turns * turns
    run = noisy_run(ready, noise, departures + trains, seed)  # so that every block sees enough
    if run.deadlocked:
        return inf, inf, nan
    first_s, last_s = run.departures_s[[departures - kept - 1, departures - 1]]
    headway_s = (last_s - first_s)[track.uses.all(axis=0)].mean() / kept
    if not (calls_s := _calls_s(run, departures - kept, departures)):
        return headway_s, nan, nan
    waiting_s, spread_s = np.mean([(mean_wait_s(c), np.diff(c).std()) for c in calls_s], axis=0)
    return headway_s, waiting_s, spread_s


def _calls_s(run: traffic.Run, first: int, last: int) -> list[Floats]:
    """For each platform, the departures of the trains that stop, while the trunk sees these two."""
    line, calls_s = run.line, []
    for block in np.flatnonzero(line.is_platform):
        share = line.uses[:, block].mean()
        window = slice(round(share * first) - 1, round(share * last))
        turns = np.nan_to_num(run.turn[window, block]).astype(np.int64)
        times_s = run.departures_s[window, block][~line.skips[turns, block]]
        calls_s.append(times_s[np.isfinite(times_s)])
    return [each for each in calls_s if len(each) > 1]
