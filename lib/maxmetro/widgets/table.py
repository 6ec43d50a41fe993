"""Tables shown whole, so that a reader and the notebook check both see every value."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, repr=False)
class Table:
    text: str
    html: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html


def table(frame: pd.DataFrame, decimals: int | None = 2) -> Table:
    """Every row and column, with numbers to `decimals` places, or to 4 digits for None."""

    def written(number: float) -> str:
        if decimals is None:
            return f"{float(f'{number:.4g}'):g}"
        return f"{round(number, decimals) + 0.0:.{decimals}f}"  # adding 0 removes the sign of -0

    named = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    flat = frame.reset_index() if any(frame.index.names) else frame
    options = {"index": named and flat is frame, "float_format": written, "na_rep": ""}
    # These classes keep Jupyter from reading a $ in a name as mathematics.
    html = flat.to_html(**options, border=0, classes=["tex2jax_ignore", "mathjax_ignore"])
    return Table(flat.to_string(**options), html)
