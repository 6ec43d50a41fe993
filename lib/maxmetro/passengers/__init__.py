"""Passengers on a line of any shape (Farrando 2023, chapter 5).

Functions that take a demand take its options too: theta, boarding_rate, alighting_rate, crowding
and zeta. `maxmetro.indicators` says what they mean.
"""

from maxmetro.passengers.dwell import demand_shares, headway_s, largest_theta
from maxmetro.passengers.indicators import Indicators
from maxmetro.passengers.kappa import kappa_rule
from maxmetro.passengers.routes import Split, split
from maxmetro.passengers.steady import NoSteadyStateError
from maxmetro.passengers.theory import theorem_5_1, theorem_5_4

__all__ = [
    "Indicators",
    "NoSteadyStateError",
    "Split",
    "demand_shares",
    "headway_s",
    "kappa_rule",
    "largest_theta",
    "split",
    "theorem_5_1",
    "theorem_5_4",
]
