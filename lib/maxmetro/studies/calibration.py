"""Line 1's times, fitted to Farrando 2023, Table 4.9.

`python -m maxmetro.studies.calibration` repeats this fit and the other calibrations, and rewrites
the Paris files in data/lines and data/demand.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from maxmetro import bundled
from maxmetro.arrays import Floats
from maxmetro.errors import ConvergenceError, InputError
from maxmetro.files.demand_file import write_demand
from maxmetro.files.line_writer import write_line
from maxmetro.model.line import Line
from maxmetro.studies import demand_calibration, junction_calibration, paris1
from maxmetro.studies.gains import gain_table
from maxmetro.studies.published import table_4_9

__all__ = ["RANGES", "Fit", "fit", "relative_errors"]

# Assumed. Table 4.9 sees the time that a stop costs, and hardly how it divides into dwell and loss.
ACCELERATION_M_PER_S2 = 0.7
# The least plausible value, a round first guess, and the greatest.
RANGES = {
    "speed_m_per_s": (8.0, 14.0, 22.0),
    "dwell_s": (15.0, 30.0, 60.0),
    "separation_s": (10.0, 20.0, 45.0),
    "extra_bottleneck_dwell_s": (0.0, 5.0, 40.0),
}


@dataclass(frozen=True)
class Fit:
    """The fitted values under the names of RANGES, and the line that they give."""

    parameters: dict[str, float]
    line: Line


def fit(scenarios: Sequence[int] = (1, 2, 3)) -> Fit:
    """Fit line 1's times to these scenarios of Table 4.9, by least squares on relative errors."""
    if not scenarios or not set(scenarios) <= set(paris1.SCENARIOS):
        raise InputError(f"Choose among scenarios 1, 2 and 3, not {scenarios}.")
    least, guess, greatest = np.array(list(RANGES.values())).T
    solution = least_squares(
        lambda values: relative_errors(_line(values), scenarios).to_numpy().ravel(),
        guess,
        bounds=(least, greatest),
        x_scale=guess,
    )
    if not solution.success:
        raise ConvergenceError(f"The calibration did not converge: {solution.message}")
    values = solution.x.round(2)
    line = _line(values)
    times = {name: getattr(line, name) for name in ("run_s", "dwell_s", "brake_s", "start_s")}
    rounded = {name: np.round(column, 2) for name, column in times.items()}
    lengths_m = np.round(np.asarray(line.length_m), 2)
    line = line.replace(**rounded, length_m=lengths_m)
    line = line.replace(technical_s=line.is_platform * demand_calibration.technical_time_s(line))
    return Fit(dict(zip(RANGES, values.tolist(), strict=True)), line)


def relative_errors(line: Line, scenarios: Sequence[int] = (1, 2, 3)) -> pd.DataFrame:
    """ours / printed − 1, for each non-zero value of Table 4.9."""
    printed = table_4_9().loc[list(scenarios)].drop(columns="gain_at_m_F")
    lines = {number: line.with_pattern(*paris1.SCENARIOS[number]) for number in scenarios}
    return gain_table(lines)[printed.columns] / printed - 1


def _line(values: Floats) -> Line:
    speed_m_per_s, dwell_s, separation_s, extra_s = values
    stop_loss_s = speed_m_per_s / ACCELERATION_M_PER_S2
    return paris1.build(
        paris1.Times(
            speed_m_per_s, stop_loss_s, dwell_s, separation_s, separation_s, dwell_s + extra_s
        )
    )


if __name__ == "__main__":
    result = fit()
    write_line(result.line, bundled.DATA / "lines" / "paris-1.csv")
    print(result.parameters)
    print(f"Largest error: {relative_errors(result.line).abs().max(axis=None):.1%}")
    demands = demand_calibration.fit_demand(result.line)
    for demand in demands.profiles.values():
        write_demand(demand, bundled.DATA / "demand" / f"{demand.name}.csv")
    print(demands.parameters)
    line_13 = junction_calibration.fit_line_13()
    write_line(line_13.line, bundled.DATA / "lines" / "paris-13.csv")
    print(line_13.parameters)
