"""Timed event graphs and their maximum cycle ratio."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from maxmetro.algebra import howard
from maxmetro.algebra.matrix import EPSILON, square
from maxmetro.arrays import Floats, Ints, read_only
from maxmetro.errors import ConvergenceError, InputError

MAX_ITERATIONS = 10_000


class EventGraph(NamedTuple):
    """Arcs as four arrays. Arc a says x[targets[a]](k) ≥ x[sources[a]](k − tokens[a]) + weights[a].

    It unpacks into the solver: `max_cycle_ratio(*graph)`.
    """

    sources: Ints
    targets: Ints
    weights: Floats
    tokens: Floats

    @classmethod
    def from_matrix(cls, matrix: ArrayLike, tokens: ArrayLike | None = None) -> EventGraph:
        """An arc from j to i for each entry (i, j) but ε, with one token unless told otherwise."""
        weights = square(matrix)
        if np.isposinf(weights).any():
            raise InputError(f"Entry {np.argwhere(np.isposinf(weights))[0].tolist()} is +inf.")
        targets, sources = np.nonzero(weights > EPSILON)
        held = np.ones(len(sources))
        if tokens is not None:
            counts = square(tokens)
            if counts.shape != weights.shape:
                raise InputError(f"The tokens have shape {counts.shape}, not {weights.shape}.")
            held = counts[targets, sources]
        return cls(sources, targets, weights[targets, sources], held)


@dataclass(frozen=True, eq=False)
class CycleRatio:
    """The largest weight per token over all cycles, and one cycle that has it.

    `cycle` lists that cycle's arcs in running order, as positions in the arrays given. `nodes`
    lists the nodes that those arcs leave. Without a cycle both are empty and `value` is −∞.
    """

    value: float
    cycle: Ints
    nodes: NDArray[Any]


def max_cycle_ratio(
    sources: ArrayLike,
    targets: ArrayLike,
    weights: ArrayLike,
    tokens: ArrayLike,
    *,
    max_iterations: int = MAX_ITERATIONS,
) -> CycleRatio:
    """Find the cycle with the most weight per token, by Howard's policy iteration.

    Nodes are numbers or names. Parallel arcs, loops, fractional tokens and graphs in several
    parts are all allowed, and an arc of weight −∞ is no arc. NaN, negative tokens and a cycle
    without tokens (a deadlock) raise `InputError`.
    """
    labels = np.asarray(sources)
    arrays = [labels, np.asarray(targets), _numbers(weights, "weights"), _numbers(tokens, "tokens")]
    if labels.ndim != 1 or any(array.shape != labels.shape for array in arrays):
        shapes = ", ".join(str(array.shape) for array in arrays)
        raise InputError(f"The four arrays need one entry for each arc; their shapes are {shapes}.")
    ends = _numbered(np.concatenate(arrays[:2]))
    graph = EventGraph(ends[: len(labels)], ends[len(labels) :], arrays[2], arrays[3])
    rate, _, policy = rates_and_offsets(graph, int(ends.max(initial=0)) + 1, max_iterations)
    if rate.max() == EPSILON:
        return CycleRatio(EPSILON, np.empty(0, np.int64), labels[:0])
    cycle = howard.cycle_behind(int(rate.argmax()), policy, graph.sources)
    value = graph.weights[cycle].sum() / graph.tokens[cycle].sum()
    return CycleRatio(float(value), read_only(cycle), read_only(labels[cycle]))


def rates_and_offsets(
    graph: EventGraph, nodes: int, max_iterations: int = MAX_ITERATIONS
) -> tuple[Floats, Floats, Ints]:
    """Check a graph on nodes 0 to nodes − 1 and solve it: each node's rate, offset and arc."""
    # Fresh contiguous arrays: numba would compile again for any other layout.
    sources, targets = (np.array(ends, np.int64) for ends in graph[:2])
    weights, tokens = np.array(graph.weights), np.array(graph.tokens)
    for name, values, valid, rule in (
        ("weight", weights, weights < np.inf, "a number or -inf"),
        ("tokens", tokens, (tokens >= 0) & (tokens < np.inf), "a number, 0 or more"),
    ):
        if not valid.all():
            arc = int(valid.argmin())
            raise InputError(f"Arc {arc} has {name} {values[arc]}; it must be {rule}.")
    empty = (tokens == 0) & (weights > EPSILON)
    if empty.any():
        _refuse_deadlock(nodes, sources, targets, empty)
    converged, rate, offset, policy = howard.solve(
        nodes, sources, targets, weights, tokens, max_iterations
    )
    if not converged:
        raise ConvergenceError(f"Howard's iteration did not settle in {max_iterations} rounds.")
    return rate, offset, policy


def _refuse_deadlock(nodes: int, sources: Ints, targets: Ints, empty: NDArray[np.bool_]) -> None:
    stuck = np.flatnonzero(howard.fed_by_cycle(nodes, sources, targets, empty))
    if len(stuck):
        policy = np.full(nodes, howard.NO_ARC, np.int64)
        policy[targets[stuck]] = stuck
        cycle = howard.cycle_behind(int(targets[stuck[0]]), policy, sources)
        arcs = np.array2string(cycle, separator=", ", threshold=12)
        raise InputError(f"Arcs {arcs} form a cycle with no tokens: its events wait on each other.")


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} must be numbers: {error}") from None


def _numbered(labels: NDArray[Any]) -> Ints:
    """Small whole numbers for the nodes, which are kept if they are such already."""
    if labels.dtype.kind == "f" and np.isnan(labels).any():
        raise InputError("A node is NaN.")
    whole = labels.dtype.kind in "iu" and len(labels)
    if whole and labels.min() >= 0 and labels.max() <= 2 * len(labels):
        return labels.astype(np.int64, copy=False)
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)
