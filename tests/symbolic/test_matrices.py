import numpy as np
import pytest
import sympy as sp

import maxmetro as mm
from maxmetro import loop, symbolic


@pytest.mark.parametrize("occupied", [[1, 0], [1, 0, 0], [0, 1, 1], [1, 0, 1, 0], [1, 1, 0, 0]])
def test_symbols_give_the_numeric_matrices(occupied):
    n = len(occupied)
    line = mm.Line(["S"] * n, 20 + 3 * np.arange(n), 17, 5 + np.arange(n), service=list("ABAB")[:n])
    values = {"varepsilon": -sp.oo} | {f"s_{j + 1}": s for j, s in enumerate(line.separation_s)}
    for (p, j), time_s in np.ndenumerate(line.travel_s()):
        values[f"t_{j + 1}^{'AB'[p]}"] = time_s
    numeric = loop.matrices(line, occupied=occupied)
    for symbols, expected in zip(
        symbolic.step_matrices(occupied), (numeric.pi, numeric.phi), strict=True
    ):
        known = {symbol: values[symbol.name] for symbol in symbols.free_symbols}
        assert expected == np.array(symbols.subs(known), dtype=float)
