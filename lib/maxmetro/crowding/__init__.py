"""Trains and passengers simulated together (Poulhès 2020; Poulhès and Pivano 2021).

Trains are finite, passengers queue, and each dwell follows from who is really there.
"""

from maxmetro.crowding.arrivals import Arrivals
from maxmetro.crowding.rules import Dwell, Signals, Train
from maxmetro.crowding.seats import TripTimes
from maxmetro.crowding.simulation import Run, simulate
from maxmetro.crowding.timetable import Mission, Timetable

__all__ = [
    "Arrivals",
    "Dwell",
    "Mission",
    "Run",
    "Signals",
    "Timetable",
    "Train",
    "TripTimes",
    "simulate",
]
