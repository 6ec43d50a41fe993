"""A chapter that has been run, and how the site keeps it for its page and for the next build."""

import json
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from maxmetro.widgets.frames import FRAMES_TYPE

_SCRIPT_START = "window.maxmetroChapter = "


def script_of(chapter: str) -> str:
    """Its notebook and frames are in a script, the only data that a page from a file may load."""
    return f"_chapters/{chapter}.js"


@dataclass(frozen=True)
class Built:
    """`frames` are those of each control, by the numbers of its cell and output, as "12-0"."""

    name: str
    notebook: NotebookNode
    frames: dict[str, Any]

    @classmethod
    def of(cls, name: str, executed: NotebookNode) -> "Built":
        """Takes the frames out of the notebook."""
        frames = {
            f"{cell_number}-{number}": output.data.pop(FRAMES_TYPE)
            for cell_number, cell in enumerate(executed.cells)
            for number, output in enumerate(cell.get("outputs", ()))
            if FRAMES_TYPE in output.get("data", ())
        }
        return cls(name, executed, frames)

    @classmethod
    def read(cls, folder: Path, name: str) -> "Built":
        script = (folder / script_of(name)).read_text(encoding="utf-8")
        kept = json.loads(script.removeprefix(_SCRIPT_START))
        return cls(name, nbformat.reads(kept["notebook"], as_version=4), kept["frames"])

    def files(self) -> dict[str, bytes]:
        """The script, and the notebook with no outputs, which the download link falls back on."""
        kept = {"notebook": f"{nbformat.writes(self.notebook)}\n", "frames": self.frames}
        plain = deepcopy(self.notebook)
        for cell in plain.cells:
            if cell.cell_type == "code":
                cell.outputs, cell.execution_count = [], None
        return {
            script_of(self.name): f"{_SCRIPT_START}{json.dumps(kept)}\n".encode(),
            f"_sources/{self.name}.ipynb": f"{nbformat.writes(plain)}\n".encode(),
        }
