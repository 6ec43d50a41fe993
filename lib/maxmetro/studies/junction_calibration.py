"""Line 13's times, fitted to the few figures that Farrando 2023, chapter 6, gives."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from maxmetro import junction
from maxmetro.arrays import Floats
from maxmetro.errors import ConvergenceError
from maxmetro.model.junction import Junction
from maxmetro.studies import paris13
from maxmetro.studies.published import line_13_figures

__all__ = ["JunctionFit", "compare_line_13", "fit_line_13"]

_PEAK_TRAINS = 51
# Assumed. The thesis has its 51 trains in free flow, and does not say by what margin.
_CAPACITY_ONSET = 54
_RANGES = {
    "trunk_dwell_s": (15.0, 35.0, 60.0),
    "branch_dwell_s": (15.0, 20.0, 60.0),
    "separation_s": (10.0, 35.0, 60.0),
}


@dataclass(frozen=True)
class JunctionFit:
    """The two fitted dwells and the separation, in seconds, and the line that they give."""

    parameters: dict[str, float]
    line: Junction


def compare_line_13(line: Junction) -> pd.DataFrame:
    """The thesis's figures beside this line's, by Corollary 6.2 and Proposition 6.3."""
    best = junction.optimal_imbalance(line, _PEAK_TRAINS)
    slow = paris13.slowed(line, paris13.slow_zone(line))
    ours = {
        "frequency_per_h": junction.corollary_6_2(line, _PEAK_TRAINS, best),
        "optimal_imbalance": best,
        "congestion_onset": junction.congestion_onset(line),
        "optimal_imbalance_slowed": junction.optimal_imbalance(slow, _PEAK_TRAINS),
    }
    return pd.DataFrame({"printed": line_13_figures(), "ours": ours}, dtype=float)


def fit_line_13() -> JunctionFit:
    """Fit two dwells and a separation to `compare_line_13`, and to capacity at 54 trains."""

    def errors(values: Floats) -> Floats:
        line = paris13.build(*values)
        both = compare_line_13(line)
        onset = junction.capacity_onset(line) / _CAPACITY_ONSET
        return np.array([*both["ours"] / both["printed"] - 1, onset - 1], np.float64)

    least, guess, greatest = np.array(list(_RANGES.values())).T
    solution = least_squares(errors, guess, bounds=(least, greatest))
    if not solution.success:
        raise ConvergenceError(f"The calibration did not converge: {solution.message}")
    values = solution.x.round(1).tolist()
    return JunctionFit(dict(zip(_RANGES, values, strict=True)), paris13.build(*values))
