"""Π and Φ in symbols: Farrando 2023, section A.4."""

from collections.abc import Sequence

import numpy as np
import sympy as sp

from maxmetro.errors import InputError
from maxmetro.loop.matrices import terms

EPSILON = sp.Symbol("varepsilon")


def step_matrices(occupied: Sequence[int]) -> tuple[sp.Matrix, sp.Matrix]:
    """Π and Φ for a ring with trains where `occupied` has a 1.

    The symbols are t_j^A, t_j^B and s_j, all positive, with j from 1. EPSILON stands for no arc.
    """
    if set(occupied) != {0, 1}:
        raise InputError("occupied must hold a 0 or a 1 for each block, and at least one of each.")
    blocks = len(occupied)
    steps = []
    for parity in (0, 1):
        by_lag = [sp.Matrix(blocks, blocks, lambda *_: -sp.oo) for _ in range(2)]
        for (lag, row, column), block, service in terms(np.array(occupied, bool), parity):
            name = f"s_{block + 1}" if service is None else f"t_{block + 1}^{'AB'[service]}"
            symbol = sp.Symbol(name, positive=True)
            by_lag[lag][row, column] = sp.Max(by_lag[lag][row, column], symbol)
        # The least solution of X = Π_0 ⊗ X ⊕ Π_1 is Π_0* ⊗ Π_1.
        step, previous = by_lag[1], None
        while step != previous:
            step, previous = _substituted(by_lag[0], step, by_lag[1]), step
        steps.append(step.xreplace({-sp.oo: EPSILON}))
    return steps[0], steps[1]


def _substituted(a: sp.Matrix, x: sp.Matrix, b: sp.Matrix) -> sp.Matrix:
    """a ⊗ x ⊕ b."""
    inner = range(a.cols)
    return sp.Matrix(*b.shape, lambda i, j: sp.Max(b[i, j], *(a[i, k] + x[k, j] for k in inner)))
