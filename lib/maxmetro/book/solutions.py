"""Worked solutions are text, so that Run All shows nothing of them. A build runs their code."""

import re
from copy import deepcopy

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from maxmetro.book.exercises import RIGHT

TRIAL = "solution-trial"
_CODE = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)


def with_trials(notebook: NotebookNode) -> NotebookNode:
    """A copy in which each solution is followed by a cell that runs it and checks its answer."""
    copy, cells, check = deepcopy(notebook), [], ""
    for cell in copy.cells:
        cells.append(cell)
        tags = cell.metadata.get("tags", ())
        if "attempt" in tags:
            check = cell.source[cell.source.rindex("book.attempt(") :]
        elif "solution" in tags and cell.cell_type == "markdown":
            code = "\n".join(_CODE.findall(cell.source))
            if check:
                code += f"\n_verdict = {check}\nassert _verdict.outcome == {RIGHT!r}, _verdict"
            # In a copy of the names, so that later cells see what they do in JupyterLab.
            source = f"exec({code!r}, dict(globals()))"
            cells.append(new_code_cell(source, metadata={"tags": [TRIAL]}))
            check = ""
    copy.cells = cells
    return copy
