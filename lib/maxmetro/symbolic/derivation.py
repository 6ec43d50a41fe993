"""Showing sympy's work as a reader expects it: steps in words that end in a numbered equation."""

from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter


@dataclass(frozen=True, repr=False)
class Derivation:
    text: str

    def __repr__(self) -> str:
        return "<a derivation>"

    def _repr_markdown_(self) -> str:
        return self.text


def steps(*parts: Any, number: str = "") -> Derivation:
    """Text is shown as prose, and anything else as a formula. The last formula gets `number`.

    A tuple is a chain of equal things: `(m_E, expression)` shows as m_E = expression.
    """
    last = max((i for i, part in enumerate(parts) if not isinstance(part, str)), default=None)
    paragraphs, latex = [], _PositiveFirst().doprint
    for place, part in enumerate(parts):
        if isinstance(part, str):
            paragraphs.append(part)
            continue
        sides = part if isinstance(part, tuple) else (part,)
        formula = " = ".join(side if isinstance(side, str) else latex(side) for side in sides)
        tag = rf" \tag{{{number}}}" if number and place == last else ""
        paragraphs.append(f"$${formula}{tag}$$")
    return Derivation("\n\n".join(paragraphs))


class _PositiveFirst(LatexPrinter):  # type: ignore[misc]
    """Writes n − S f, where sympy's own order gives −S f + n."""

    def _as_ordered_terms(self, expr: Any, order: Any = None) -> list[Any]:
        terms = super()._as_ordered_terms(expr, order)
        return sorted(terms, key=lambda term: term.could_extract_minus_sign())


class _Over(sp.Function):  # type: ignore[misc]
    nargs = 2
    operator = ""

    def _latex(self, printer: Any) -> str:
        term, index = (printer.doprint(argument) for argument in self.args)
        term = rf"\left({term}\right)" if self.args[0].is_Add else term
        return rf"\{self.operator}_{{{index}}} {term}"


class Least(_Over):
    """`Least(term, index)` is the minimum of `term` over `index`, left unevaluated."""

    operator = "min"


class Greatest(_Over):
    """`Greatest(term, index)` is the maximum of `term` over `index`, left unevaluated."""

    operator = "max"
