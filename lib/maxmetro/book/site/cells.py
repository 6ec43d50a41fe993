"""A chapter as myst-nb should read it. The stored notebooks stay plain."""

import json
import re
from base64 import b64decode
from copy import deepcopy
from itertools import pairwise
from pathlib import Path
from typing import Any

import nbformat
import numpy as np
from jinja2 import StrictUndefined, Template
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from maxmetro.book.exercises import UNANSWERED
from maxmetro.book.site.built import Built, script_of

_FOLDED = {"drawing": "the code that draws this", "checks": "the checks for the results table"}
_FIGURE_FILE = re.compile(r"<([^<>/]+\.png)>")


def sources(chapter: Built) -> dict[str, bytes]:
    """The notebook and its figures, by their names in Sphinx's source folder."""
    notebook = deepcopy(chapter.notebook)
    files: dict[str, bytes] = {}
    notebook.metadata = {"language_info": {"name": "python"}}
    for cell_number, cell in enumerate(notebook.cells):
        if cell.cell_type != "code":
            continue
        _fold(cell)
        for number, output in enumerate(cell.outputs):
            if (key := f"{cell_number}-{number}") in chapter.frames:
                output.data = {"text/html": _controls(chapter, key, output.metadata)}
            elif "text/html" in output.get("data", ()):
                output.data = {"text/html": f'<div class="wide">{output.data["text/html"]}</div>'}
        for picture, caption in pairwise(cell.outputs):
            if "caption" in caption.get("metadata", ()):
                files |= _put_above(caption, picture)
        cell.outputs = list(filter(_is_shown, cell.outputs))
    script = f'<script defer src="{script_of(chapter.name)}"></script>'
    notebook.cells.append(new_markdown_cell(script))
    return files | {f"{chapter.name}.ipynb": nbformat.writes(notebook).encode()}


def _fold(cell: NotebookNode) -> None:
    for tag in _FOLDED.keys() & cell.metadata.get("tags", ()):
        prompts = {
            f"code_prompt_{verb}": f"{verb.title()} {_FOLDED[tag]}" for verb in ("show", "hide")
        }
        cell.metadata = {"tags": [tag, "hide-input"], "mystnb": prompts}


def _is_shown(output: NotebookNode) -> bool:
    return output.get("data") != {} and output.get("metadata", {}).get("outcome") != UNANSWERED


def _put_above(caption: NotebookNode, picture: NotebookNode) -> dict[str, bytes]:
    """Make the two outputs of `book.show` one figure, and give the picture as a file."""
    name = _FIGURE_FILE.findall(picture.data["text/plain"])[0]
    described, content = picture.metadata["image/png"], b64decode(picture.data["image/png"])
    alt = json.dumps(" ".join(described["alt"].split()), ensure_ascii=False)
    options = f":alt: {alt}\n:width: {described['width']}"
    text = caption.data["text/markdown"]
    caption.data["text/markdown"] = f"````{{figure}} figures/{name}\n{options}\n\n{text}\n````"
    picture.data = {}
    return {f"figures/{name}": content}


def _controls(chapter: Built, key: str, metadata: Any) -> str:
    drawn = chapter.frames[key]
    first = np.ravel_multi_index(
        [control["first"] for control in drawn["controls"]],
        [len(control["labels"]) for control in drawn["controls"]],
    )
    text = Path(__file__).with_name("controls.html").read_text(encoding="utf-8")
    template: Template = Template(text, autoescape=True, undefined=StrictUndefined)
    return template.render(
        drawn,
        key=key,
        frame=drawn["frames"][first],
        alt=metadata["image/png"]["alt"],
    )
