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
    labels, ends = np.asarray(sources), np.asarray(targets)
    weights, tokens = _numbers(weights, "weights"), _numbers(tokens, "tokens")
    if labels.ndim != 1 or not labels.shape == ends.shape == weights.shape == tokens.shape:
        shapes = ", ".join(str(array.shape) for array in (labels, ends, weights, tokens))
        raise InputError(f"The four arrays need one entry for each arc; their shapes are {shapes}.")
    status = howard.UNNUMBERED
    if labels.dtype.kind == ends.dtype.kind == "i":
        tails, heads = _plain(labels, np.int64), _plain(ends, np.int64)
        status, value, cycle = howard.largest_cycle(tails, heads, weights, tokens, max_iterations)
    if status == howard.UNNUMBERED:
        tails, heads = _numbered(labels, ends)
        status, value, cycle = howard.largest_cycle(tails, heads, weights, tokens, max_iterations)
    if status != howard.SOLVED:
        raise _failure(status, EventGraph(tails, heads, weights, tokens), max_iterations)
    return CycleRatio(value, read_only(cycle), read_only(labels[cycle]))


def rates_and_offsets(graph: EventGraph, nodes: int) -> tuple[Floats, Floats]:
    """Check a graph on nodes 0 to nodes − 1 and solve it: each node's rate and offset."""
    graph = EventGraph(*map(_plain, graph, (np.int64, np.int64, np.float64, np.float64)))
    status, rate, offset, _ = howard.solve(nodes, *graph, MAX_ITERATIONS)
    if status != howard.SOLVED:
        raise _failure(status, graph, MAX_ITERATIONS)
    return rate, offset


def _failure(status: int, graph: EventGraph, max_iterations: int) -> Exception:
    sources, targets, weights, tokens = graph
    if status == howard.UNSETTLED:
        return ConvergenceError(f"Howard's iteration did not settle in {max_iterations} rounds.")
    for name, values, valid, rule in (
        ("weight", weights, weights < np.inf, "a number or -inf"),
        ("tokens", tokens, (tokens >= 0) & (tokens < np.inf), "a number, 0 or more"),
    ):
        if not valid.all():
            arc = int(valid.argmin())
            return InputError(f"Arc {arc} has {name} {values[arc]}; it must be {rule}.")
    nodes, empty = int(max(sources.max(), targets.max())) + 1, (tokens == 0) & (weights > EPSILON)
    stuck = np.flatnonzero(howard.fed_by_cycle(nodes, sources, targets, empty))
    policy = np.full(nodes, howard.NO_ARC, np.int64)
    policy[targets[stuck]] = stuck
    cycle = howard.cycle_behind(int(targets[stuck[0]]), policy, sources)
    arcs = np.array2string(cycle, separator=", ", threshold=12)
    return InputError(f"Arcs {arcs} form a cycle with no tokens: its events wait on each other.")


def _plain(values: ArrayLike, dtype: type) -> NDArray[Any]:
    """A contiguous, writeable array: numba would compile again for any other kind."""
    array: NDArray[Any] = np.asarray(values, dtype)
    return array if array.flags.carray else array.copy()


def _numbers(values: ArrayLike, name: str) -> Floats:
    try:
        return _plain(values, np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The {name} must be numbers: {error}") from None


def _numbered(sources: NDArray[Any], targets: NDArray[Any]) -> tuple[Ints, Ints]:
    """Small whole numbers in place of the nodes' labels."""
    labels = np.concatenate([sources, targets])
    if labels.dtype.kind == "f" and np.isnan(labels).any():
        raise InputError("A node is NaN.")
    numbers = np.unique(labels, return_inverse=True)[1].astype(np.int64)
    return numbers[: len(sources)], numbers[len(sources) :]
