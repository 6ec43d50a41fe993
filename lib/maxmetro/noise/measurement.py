"""The long-run headway and waiting time under noise, from independent replications."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from math import inf, nan
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from maxmetro import junction, loop
from maxmetro.algebra.parametric import forced_headway_s
from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.junction.graph import critical_cycle
from maxmetro.junction.simulation import Merge
from maxmetro.model.checks import check_count
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.terms import FREE_FLOW, SECONDS_PER_HOUR
from maxmetro.noise.estimate import Estimate
from maxmetro.noise.runs import Noise, simulate
from maxmetro.studies.sweeps import streams, sweep

if TYPE_CHECKING:
    import pandas as pd

_LEAST_LAPS = 8
# Trains that are far apart seldom meet, so the even gaps of the start last long. On line 1 with 20
# trains, a run of 1,400 departures finds the wait 3% short. One of this many is within chance.
_LEAST_WHEN_SPARSE = 4000


@dataclass(frozen=True)
class Measurement:
    """Each is an `Estimate`, over the second halves of the runs.

    - `headway_s`: the mean time between trains; at a junction, on the trunk. A deadlock gives inf.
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
) -> Measurement:
    """Run the line `replications` times, and drop the first half of each run as a warm-up.

    A line at under half of its capacity forgets its even start slowly, so it runs for at least
    4,000 departures. The interval covers chance, but not what is left of the start. To check
    that, double `departures`, above all with little noise, which is slower still to upset the gaps.
    `workers` is as in `studies.sweeps.sweep`, and never changes the numbers.
    """
    once = partial(_once, line, noise, departures, imbalance, merge)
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
) -> pd.DataFrame:
    """`measure` for each fleet, as a row. `low_s` and `high_s` are the headway's 95% interval."""
    import pandas as pd

    if not isinstance(fleets, Iterable):
        raise InputError(f"fleets must list fleet sizes, such as range(10, 60, 5), not {fleets!r}.")
    sizes, once = list(fleets), partial(_once, line, noise, departures, imbalance, merge)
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
    imbalance: int | None,
    merge: Merge | None,
    case: tuple[int, np.random.SeedSequence],
) -> tuple[float, float, float]:
    trains, seed = case
    run_for = partial(simulate, line, trains, noise, seed=seed, imbalance=imbalance, merge=merge)
    run_for(departures=1)  # refuses wrong arguments
    check_count("departures", departures)
    turns = 2 if isinstance(line, Junction) else len(line.sequence)
    if departures < (least := _LEAST_LAPS * max(trains, turns)):
        raise InputError(f"{trains} trains need departures of {least} or more, to warm up and lap.")
    if noise != Noise() and _is_sparse(line, trains, imbalance):
        departures = max(departures, _LEAST_WHEN_SPARSE)
    run = run_for(departures=departures)
    # Whole laps and whole turns of the services, so that uneven gaps do not bias the mean.
    kept = departures // 2 - departures // 2 % (trains * turns) or departures // 2 // turns * turns
    if isinstance(run, junction.Run):
        if run.deadlocked:
            return inf, inf, nan
        merges_s = run.merges_s[-kept - 1 :]
        headway_s = (merges_s[-1] - merges_s[0]) / kept
        at_platforms_s = run.departures_s.T[run.junction.track.is_platform]
        calls_s = [times_s[times_s >= merges_s[0]] for times_s in at_platforms_s]
    else:
        headway_s = (run.departures_s[-1] - run.departures_s[-kept - 1]).mean() / kept
        calls_s = _calls_s(run, departures - kept)
    if not calls_s:
        return headway_s, nan, nan
    waiting_s, spread_s = np.mean([(mean_wait_s(c), np.diff(c).std()) for c in calls_s], axis=0)
    return headway_s, waiting_s, spread_s


def _is_sparse(line: Line | Junction, trains: int, imbalance: int | None) -> bool:
    """Whether several trains run freely, at under half the frequency of the slowest block."""
    track = line.track if isinstance(line, Junction) else line
    cycle = (
        critical_cycle(line, trains, imbalance or 0)
        if isinstance(line, Junction)
        else loop.critical_cycle(line, trains)
    )
    slowest_s = (track.run_s + track.dwell_s + track.separation_s).max()
    is_free = trains > 1 and cycle.phase == FREE_FLOW
    return bool(is_free and forced_headway_s(cycle, trains) > 2 * slowest_s)


def _calls_s(run: loop.Run, first: int) -> list[Floats]:
    """For each platform, the departures of the trains that stop there, from the `first` on."""
    line, steps = run.line, np.arange(first, len(run.departures_s))
    ahead = run.occupied.cumsum()
    return [
        run.departures_s[first:, j][~line.skips[(steps - ahead[j]) % len(line.sequence), j]]
        for j in np.flatnonzero(line.is_platform)
    ]
