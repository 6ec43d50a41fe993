"""A chapter that has been run, and the files in which the site keeps it for the next build."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from maxmetro.widgets.frames import FRAMES_TYPE

# A script and not JSON, since a page opened from a file may load the one but not the other.
_SCRIPT_START = "window.maxmetroFrames = "


def files_of(chapter: str) -> tuple[str, str, str]:
    """Its page, the notebook that the page offers for download, and the frames of its controls."""
    return f"{chapter}.html", f"_sources/{chapter}.ipynb", f"_frames/{chapter}.js"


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
        _, notebook, script = (folder / file for file in files_of(name))
        frames = json.loads(script.read_text(encoding="utf-8").removeprefix(_SCRIPT_START))
        return cls(name, nbformat.read(notebook, as_version=4), frames)

    def files(self) -> dict[str, bytes]:
        _, notebook, script = files_of(self.name)
        return {
            notebook: f"{nbformat.writes(self.notebook)}\n".encode(),
            script: f"{_SCRIPT_START}{json.dumps(self.frames)}\n".encode(),
        }
