"""Max-plus algebra: ⊕ is max, ⊗ is +, and ε = −∞ means "no arc".

Entry (i, j) of a matrix is the weight of the arc from node j to node i.
"""

from maxmetro.algebra.graph import CycleRatio, EventGraph, max_cycle_ratio
from maxmetro.algebra.matrix import EPSILON, Matrix, identity, oplus, otimes, power, residual
from maxmetro.algebra.spectral import (
    Eigenmode,
    critical_graph,
    cycle_time,
    eigenmode,
    eigenvalue,
    eigenvector,
    star,
)

__all__ = [
    "EPSILON",
    "CycleRatio",
    "Eigenmode",
    "EventGraph",
    "Matrix",
    "critical_graph",
    "cycle_time",
    "eigenmode",
    "eigenvalue",
    "eigenvector",
    "identity",
    "max_cycle_ratio",
    "oplus",
    "otimes",
    "power",
    "residual",
    "star",
]
