"""A line with a junction (Farrando 2023, chapter 6).

Trains leave the trunk for branches 1 and 2 in turn. They merge either in turn ("alternate") or in
order of arrival ("fifo"). The imbalance Δm is the trains on branch 2 less those on branch 1.
"""

from maxmetro.junction.diagram import JunctionDiagram
from maxmetro.junction.graph import Cycle, critical_cycle
from maxmetro.junction.placement import imbalances, placement
from maxmetro.junction.simulation import Run, SteadyState, simulate, steady_state
from maxmetro.junction.theory import (
    capacity_onset,
    congestion_onset,
    corollary_6_2,
    optimal_imbalance,
)

__all__ = [
    "Cycle",
    "JunctionDiagram",
    "Run",
    "SteadyState",
    "capacity_onset",
    "congestion_onset",
    "corollary_6_2",
    "critical_cycle",
    "imbalances",
    "optimal_imbalance",
    "placement",
    "simulate",
    "steady_state",
]
