"""What a matrix does in the long run: its star, eigenvalue, eigenvector and critical graph."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.algebra.graph import EventGraph, max_cycle_ratio, rates_and_offsets
from maxmetro.algebra.matrix import EPSILON, Matrix, identity, oplus, square
from maxmetro.arrays import Floats
from maxmetro.errors import InputError

_TIE = 1e-12


@dataclass(frozen=True)
class Eigenmode:
    """A regime that x(k) = A ⊗ x(k − 1) keeps for all large k: offsets + k × cycle_time."""

    cycle_time: Matrix
    offsets: Matrix


def eigenmode(matrix: ArrayLike, tokens: ArrayLike | None = None) -> Eigenmode:
    """The rate and offset of every node, for any square matrix. Both are ε where no cycle feeds.

    `tokens[i, j]` is how many steps back entry (i, j) looks, if that is not always 1.
    """
    weights = square(matrix)
    rate, offset = rates_and_offsets(EventGraph.from_matrix(weights, tokens), len(weights))
    return Eigenmode(Matrix(rate), Matrix(offset))


def cycle_time(matrix: ArrayLike, tokens: ArrayLike | None = None) -> Matrix:
    """The limit of x(k) / k: for each node, the largest mean among the cycles that feed it."""
    return eigenmode(matrix, tokens).cycle_time


def eigenvalue(matrix: ArrayLike) -> float:
    """The largest eigenvalue, which is the largest cycle mean. It is ε if there is no cycle."""
    return max_cycle_ratio(*EventGraph.from_matrix(matrix)).value


def eigenvector(matrix: ArrayLike) -> Matrix:
    """A vector v with A ⊗ v = χ ⊗ v for the largest eigenvalue χ. Its least finite entry is 0."""
    mode = eigenmode(matrix)
    rate = mode.cycle_time.values
    if rate.max(initial=EPSILON) == EPSILON:
        # χ is ε, and only the nodes that feed nothing can be finite.
        return Matrix(np.where(np.isneginf(square(matrix)).all(axis=0), 0.0, EPSILON))
    fastest = rate == rate.max()
    return Matrix(np.where(fastest, mode.offsets.values - mode.offsets[fastest].min(), EPSILON))


def critical_graph(matrix: ArrayLike) -> Matrix:
    """The matrix with only the arcs that lie on a cycle of the largest mean; the rest are ε."""
    from scipy.sparse.csgraph import connected_components  # slow to import, and rarely needed

    weights = square(matrix)
    mode = eigenmode(weights)
    rate, offset = mode.cycle_time.values, mode.offsets.values
    tie = _tie(weights) * len(weights)
    largest = (rate > EPSILON) & (rate >= rate.max(initial=EPSILON) - tie)
    targets, sources = np.nonzero((weights > EPSILON) & np.outer(largest, largest))
    slack = offset[targets] + rate[targets] - offset[sources] - weights[targets, sources]
    tight = np.zeros(weights.shape, bool)
    tight[targets, sources] = np.abs(slack) <= tie
    _, component = connected_components(tight, connection="strong")
    return Matrix(np.where(tight & np.equal.outer(component, component), weights, EPSILON))


def star(matrix: ArrayLike) -> Matrix:
    """Kleene's star A* = e ⊕ A ⊕ A² ⊕ ...: entry (i, j) is the heaviest path from j to i.

    A cycle of positive weight would make it infinite, and raises `InputError`.
    """
    weights = square(matrix)
    heaviest = max_cycle_ratio(*EventGraph.from_matrix(weights))
    if heaviest.value > _tie(weights):
        raise InputError(
            f"The star is infinite: the cycle through nodes {heaviest.nodes.tolist()} "
            f"has a positive mean, {heaviest.value:g}."
        )
    # Squaring, where Floyd–Warshall would double the rounding of a zero cycle at every node.
    paths = oplus(identity(len(weights)), weights)
    for _ in range(len(weights).bit_length()):
        paths, shorter = paths @ paths, paths
        if paths == shorter:
            break
    return paths


def _tie(weights: Floats) -> float:
    """The difference below which two cycle means count as equal."""
    return _TIE * float(np.abs(weights[np.isfinite(weights)]).max(initial=1.0))
