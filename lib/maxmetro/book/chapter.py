"""What a notebook hands to the book as it runs: figures, and rows of the results table."""

import re
from base64 import b64encode
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from maxmetro.book.results import COLUMNS, STATUSES, as_text
from maxmetro.errors import InputError
from maxmetro.files.output import Output
from maxmetro.plots.style import png, use_style
from maxmetro.widgets.table import Table, table


class Chapter:
    """Sets the plot style, then collects figures and results. Only `output_dir` is written."""

    def __init__(self, name: str, output_dir: str = "", source: str = "thesis") -> None:
        self.name, self.source = name, source
        self._folder = Path(output_dir).resolve() if output_dir else None
        self._rows: dict[tuple[str, str], tuple[Any, ...]] = {}
        use_style()

    def show(self, drawing: Any, name: str, caption: str) -> None:
        """Show a figure with its caption. "thesis-4.2" or "thesis-5.6-5.7" also numbers it."""
        picture = png(drawing)
        self._save(f"figures/{name}.png", picture)
        numbers = name.removeprefix(f"{self.source}-").split("-")
        plural = "s" if len(numbers) > 1 else ""
        label = (
            f"**Figure{plural} {' and '.join(numbers)}.** " if name.startswith(self.source) else ""
        )
        described = {"alt": re.sub(r"[$\\{}]", "", caption), "width": 760}
        data = {"image/png": b64encode(picture).decode(), "text/plain": f"<{name}.png>"}
        display(data, metadata={"image/png": described}, raw=True)
        display({"text/markdown": label + caption}, metadata={"caption": True}, raw=True)

    def record(
        self,
        item: str,
        quantity: str,
        status: str,
        published: float = np.nan,
        ours: float = np.nan,
        note: str = "",
    ) -> None:
        """Add a row to the results table. Its error is ours / published − 1."""
        if status not in STATUSES:
            raise InputError(f"The status must be one of {', '.join(STATUSES)}, not {status!r}.")
        if status in ("corrected", "differs") and not note:
            raise InputError(f"{item}: a row with status {status} needs a note that says how.")
        error = round(ours / published - 1, 4) + 0.0 if published else np.nan
        numbers = (float(published), round(float(ours), 9) + 0.0, error)
        self._rows[item, quantity] = (
            self.source,
            item,
            self.name,
            quantity,
            *numbers,
            status,
            note,
        )

    def check(
        self, item: str, claim: str, holds: Any, status: str = "qualitative", note: str = ""
    ) -> None:
        """Assert a claim about a paper's result, and add its row."""
        if not np.size(holds) or not np.all(holds):
            raise AssertionError(f"{item}: this does not hold: {claim}")
        self.record(item, claim, status, note=note)

    def finish(self) -> Table:
        """Write the chapter's rows, and count them by status."""
        results = pd.DataFrame(self._rows.values(), columns=COLUMNS)
        self._save(f"results/{self.name}.csv", as_text(results))
        counts = results["status"].value_counts().reindex(STATUSES, fill_value=0)
        return table(pd.DataFrame([counts.to_dict()], index=["rows in the results table"]))

    def _save(self, name: str, content: str | bytes) -> None:
        if self._folder:
            # A ledger for each chapter, since several may run into one folder at once.
            ledger = self._folder / "results" / f"{self.name}.sha256"
            output = Output(ledger=ledger, advice="Choose another output_dir.")
            output.write({self._folder / name: content})
