"""A loop line without passengers (Farrando 2023, chapters 3 and 4).

Three routes lead to the headway and share no arithmetic: `simulate` runs the recurrence,
`maxmetro.diagram` and `matrices` go through a cycle ratio, and `families` is the closed form.
The headway is the mean time in seconds between successive trains, of any service.
"""

from maxmetro.loop.graph import critical_cycle, event_graph, timetable
from maxmetro.loop.matrices import Matrices, matrices
from maxmetro.loop.placement import placement
from maxmetro.loop.policies import restricted, unrestricted
from maxmetro.loop.simulation import Laps, Run, simulate
from maxmetro.loop.theory import Families, families, lap_times, theorem_4_3, theorem_4_6
from maxmetro.traffic.cycle import Cycle
from maxmetro.traffic.envelope import Envelope
from maxmetro.traffic.timetable import Timetable

__all__ = [
    "Cycle",
    "Envelope",
    "Families",
    "Laps",
    "Matrices",
    "Run",
    "Timetable",
    "critical_cycle",
    "event_graph",
    "families",
    "lap_times",
    "matrices",
    "placement",
    "restricted",
    "simulate",
    "theorem_4_3",
    "theorem_4_6",
    "timetable",
    "unrestricted",
]
