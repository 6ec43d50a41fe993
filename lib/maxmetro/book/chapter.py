"""What a notebook hands to the book as it runs: figures, and rows of the results table."""

import re
from base64 import b64encode
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display

from maxmetro.book.contents import label
from maxmetro.book.exercises import Verdict, keys
from maxmetro.book.results import COLUMNS, STATUSES, as_text
from maxmetro.errors import InputError
from maxmetro.files.output import Output
from maxmetro.plots.checksum import checksum
from maxmetro.plots.style import figure_of, png, use_style
from maxmetro.widgets.table import Table, table


class Chapter:
    """Sets the plot style, then collects figures and results. Only `output_dir` is written."""

    def __init__(self, name: str, output_dir: str = "", source: str = "thesis") -> None:
        self.name, self.source = name, source
        self._folder = Path(output_dir).resolve() if output_dir else None
        self._rows: dict[tuple[str, str], tuple[Any, ...]] = {}
        self._figures: dict[str, int] = {}
        self._verdicts: dict[int, Verdict] = {}  # `maxmetro mark` asks for these
        use_style()

    def show(self, drawing: Any, name: str, caption: str) -> None:
        """Show a figure with the chapter's next number, and save it as `name`.png.

        A name such as "thesis-4.2" or "thesis-5.6-5.7" adds which published figures it redraws.
        """
        picture = png(drawing)
        self._save(f"figures/{name}.png", picture)
        number = self._figures.setdefault(name, len(self._figures) + 1)
        # nbval skips pictures but compares this text.
        plotted = "" if isinstance(drawing, bytes) else f" checksum {checksum(figure_of(drawing))}"
        data = {"image/png": b64encode(picture).decode(), "text/plain": f"<{name}.png>{plotted}"}
        described = {"alt": re.sub(r"[$\\{}]", "", caption), "width": 760}
        display(data, metadata={"image/png": described}, raw=True)
        text = f"**Figure {label(self.name)}.{number}.** {caption}{self._credit(name)}"
        display({"text/markdown": text}, metadata={"caption": True}, raw=True)

    def attempt(self, exercise: int, answer: Any) -> Verdict:
        """Check an answer to one of the chapter's exercises. A wrong one gets a hint."""
        checked = keys(self.name)
        if exercise not in checked:
            raise InputError(f"The exercises with a check are {list(checked)}, not {exercise!r}.")
        verdict = Verdict(f"{label(self.name)}.{exercise}", *checked[exercise].judge(answer))
        self._verdicts[exercise] = verdict
        return verdict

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

    def _credit(self, name: str) -> str:
        if not name.startswith(f"{self.source}-"):
            return ""
        numbers = name.removeprefix(f"{self.source}-").split("-")
        whose = "thesis's" if self.source == "thesis" else "paper's"
        return f" *After the {whose} Figure{'s' * (len(numbers) > 1)} {' and '.join(numbers)}.*"

    def _save(self, name: str, content: str | bytes) -> None:
        if self._folder:
            # A ledger for each chapter, since several may run into one folder at once.
            ledger = self._folder / "results" / f"{self.name}.sha256"
            output = Output(ledger=ledger, advice="Choose another output_dir.")
            output.write({self._folder / name: content})
