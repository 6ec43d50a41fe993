"""Dwells and runs that answer to each train's own headway (Schanzenbächer et al. 2018).

`uncontrolled`, `dwell_control` and `run_control` each give a `Law`, and `simulate` runs it.
"""

from maxmetro.control.laws import Law, dwell_control, run_control, uncontrolled
from maxmetro.control.simulation import simulate
from maxmetro.control.theory import linear_line, linear_up_to_s, regular_headway_s, theorem_2

__all__ = [
    "Law",
    "dwell_control",
    "linear_line",
    "linear_up_to_s",
    "regular_headway_s",
    "run_control",
    "simulate",
    "theorem_2",
    "uncontrolled",
]
