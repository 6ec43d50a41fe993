"""Line 13's unpublished inputs, fitted to six values that the two Poulhès papers print.

Of the 2021 paper, the ceiling on the frequency gives the separation, and the four `TARGETS` give
the shape of the demand and α. Of the 2020 paper, one ratio gives the number of passengers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, least_squares

from maxmetro import bundled
from maxmetro.arrays import Floats
from maxmetro.checks import check_range
from maxmetro.crowding import Arrivals, Dwell, Timetable, Train, simulate
from maxmetro.errors import ConvergenceError, InputError
from maxmetro.files.table import read_table
from maxmetro.model.junction import Junction
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.parallel import streams
from maxmetro.studies import crowded13, paris13
from maxmetro.studies.crowded_demand import END_S, START_S

__all__ = [
    "CrowdFit",
    "compare",
    "fit_crowd",
    "fit_total",
    "line_2021",
    "plausible_fits",
    "printed",
    "range_note",
]

PAPER_2020, PAPER_2021 = "poulhes-2020", "poulhes-pivano-2021"
TARGETS = ["uncrowded_wait", "uncrowded_ride", "operator_wait", "operator_ride"]
# The 2021 paper's section 3.1. Its total includes an increase, which the targets are read without.
TRAIN_2021, PASSENGERS_2021, INCREASE = Train(685, 128, 111.5), 77_367, 1.3
PLAUSIBLE_ERROR = 0.02
# Least, first guess, greatest, and the size of a change that matters.
_RANGES = {
    "decay_per_km": (-0.5, 0.0, 0.5, 0.05),
    "branch_pull": (0.005, 0.1, 2.0, 0.05),
    "peak_power": (0.0, 1.0, 4.0, 0.5),
    "alpha": (0.5, 2.0, 6.0, 0.5),
}


@dataclass(frozen=True, eq=False)
class CrowdFit:
    """A demand and a dwell for line 13. The fields are those of `crowded13.arrivals`, and α."""

    decay_per_km: float
    branch_pull: float
    peak_power: float
    alpha: float
    all_who_wish: bool = True
    weights: Floats | None = None

    @property
    def dwell(self) -> Dwell:
        """The 2021 paper's dwell formula, with this α."""
        return Dwell.poulhes_pivano_2021(self.alpha, all_who_wish=self.all_who_wish)

    def arrivals(self, total: float = PASSENGERS_2021) -> Arrivals:
        """This demand from 7:30 to 9:30, scaled to `total` passengers."""
        return crowded13.arrivals(
            total,
            self.decay_per_km,
            branch_pull=self.branch_pull,
            peak_power=self.peak_power,
            weights=self.weights,
        )

    def targets_min(self) -> dict[str, float]:
        """This model's values of the `TARGETS`, at 34 trains an hour and a limit of 50 s."""
        demand, minutes = self.arrivals(PASSENGERS_2021 / INCREASE), []
        for train, dwell in ((Train(), Dwell(0, 0, least_s=10)), (TRAIN_2021, self.dwell)):
            run = simulate(_operator(), demand, train=train, dwell=dwell, by_trip=True)
            times = run.trip_times(START_S, END_S)
            minutes += [times.mean_waiting_s / 60, times.mean_in_vehicle_s / 60]
        return dict(zip(TARGETS, minutes, strict=True))

    def errors(self) -> Floats:
        """The relative error on each of the `TARGETS`."""
        ours = self.targets_min()
        return np.array([ours[key] / _value(PAPER_2021, key) - 1 for key in TARGETS])


def printed(source: str) -> pd.DataFrame:
    """The values that a paper's text gives or implies: `item`, `quantity` and `paper`, by key."""
    if source not in (PAPER_2020, PAPER_2021):
        raise InputError(f"source must be {PAPER_2020!r} or {PAPER_2021!r}, not {source!r}.")
    names = ["key", "item", "quantity"]
    rows = read_table(bundled.DATA / "published" / "poulhes.csv", ["source", *names, "value"])
    records = [(*map(r.text, names), r.value("value")) for r in rows if r.text("source") == source]
    return pd.DataFrame(records, columns=[*names, "paper"]).set_index("key")


def line_2021() -> Junction:
    """The separation is that at which the trunk's slowest block passes the printed ceiling."""
    bare = crowded13.line(one_open_block=True)
    first, *_, last = crowded13.trunk_platforms(bare)
    headway_s = SECONDS_PER_HOUR / _value(PAPER_2021, "ceiling")
    separation_s = headway_s - float(bare.track.run_s[first:last].max())
    return crowded13.line(round(separation_s, 2), one_open_block=True)


def fit_crowd(all_who_wish: bool = True) -> CrowdFit:
    """Least squares on the `TARGETS`, in minutes."""
    decay, pull, power, alpha = (guess for _, guess, _, _ in _RANGES.values())
    fit = _refit(CrowdFit(decay, pull, power, alpha, all_who_wish))
    if not _is_plausible(fit):
        raise ConvergenceError(f"The calibration stopped with errors of {fit.errors().round(3)}.")
    return fit


def plausible_fits(fit: CrowdFit, draws: int, seed: int, spread: float = 0.3) -> list[CrowdFit]:
    """Other demands that meet the `TARGETS`, refitted after disturbing each station's entries.

    The factors are lognormal, with `spread` as the deviation of their logarithm. A draw is left
    out if its refit misses a target by over 2%.
    """
    check_range("spread", spread, 0, 2)
    stations = len(paris13.stations())
    generators = map(np.random.default_rng, streams(draws, seed))
    fits = (_refit(replace(fit, weights=rng.lognormal(0, spread, stations))) for rng in generators)
    return [each for each in fits if _is_plausible(each)]


def fit_total(fit: CrowdFit, timetable: Timetable, **rules: Any) -> float:
    """The passengers at which a tenth fewer halves the most left behind (2020, section 5.5.1).

    `rules` go to `simulate`. The answer is rounded to a hundred.
    """

    def error(total: float) -> float:
        runs = (simulate(timetable, fit.arrivals(level * total), **rules) for level in (0.9, 1))
        fewer, usual = (np.nansum(run.left_behind, axis=1).max() for run in runs)
        return float(fewer / usual if usual else 0) - _value(PAPER_2020, "left_with_fewer")

    least, greatest = 25_000, 80_000
    if not error(least) < 0 < error(greatest):
        raise ConvergenceError(f"No total from {least:,} to {greatest:,} gives the printed ratio.")
    return round(float(brentq(error, least, greatest, xtol=20)), -2)


def compare(
    source: str, ours: Mapping[str, float], others: Sequence[Mapping[str, float]]
) -> pd.DataFrame:
    """The `printed` values beside ours, and beside the range over ours and `others`."""
    paper, found = printed(source), pd.DataFrame([ours, *others], dtype=float)
    if set(found) != set(paper.index) or found.isna().any(axis=None):
        raise InputError(f"Each case needs a number for each of {', '.join(paper.index)}.")
    both = paper.assign(ours=found.iloc[0], least=found.min(), greatest=found.max())
    ends = both[["least", "greatest"]].round(2)  # as they are shown
    return both.assign(in_range=both["paper"].round(2).between(ends["least"], ends["greatest"]))


def range_note(row: Any) -> str:
    """A row of `compare`, as a sentence for the results table."""
    side = "inside" if row.in_range else "outside"
    span = f"{row.least:.2f} to {row.greatest:.2f}"
    return f"Plausible demands give {span}, and the paper's value is {side} that range."


def _refit(start: CrowdFit) -> CrowdFit:
    least, _, greatest, scale = np.array(list(_RANGES.values())).T
    printed_min = [_value(PAPER_2021, key) for key in TARGETS]

    def changed(values: Floats) -> CrowdFit:
        return replace(start, **dict(zip(_RANGES, values.tolist(), strict=True)))

    solution = least_squares(
        # Relative errors would give the waits such weight that the fit stops in a side valley.
        lambda values: changed(values).errors() * printed_min,
        [getattr(start, name) for name in _RANGES],
        bounds=(least, greatest),
        method="dogbox",
        x_scale=scale,
        gtol=3e-3,
        max_nfev=12,  # a train that crosses the end of the window makes a step, where it can stall
    )
    return changed(solution.x.round(4))


def _is_plausible(fit: CrowdFit) -> bool:
    return bool(np.abs(fit.errors()).max() <= PLAUSIBLE_ERROR)


@cache
def _operator() -> Timetable:
    return crowded13.timetable(line_2021(), 34, end_s=END_S)


@cache
def _value(source: str, key: str) -> float:
    return float(printed(source)["paper"][key])
