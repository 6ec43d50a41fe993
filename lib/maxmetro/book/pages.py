"""Executed notebooks as HTML pages that need no network and no script: formulas are MathML."""

import html
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

_FORMATTER = HtmlFormatter(style="default")


@dataclass(frozen=True)
class Entry:
    """A chapter in the contents: its notebook's heading and opening paragraph."""

    name: str
    title: str
    summary: str

    @classmethod
    def of(cls, name: str, notebook: NotebookNode) -> "Entry":
        heading, _, rest = notebook.cells[0].source.partition("\n\n")
        return cls(name, heading.lstrip("# "), rest.partition("\n\n")[0])


class _Renderer(IPythonRenderer):
    def __init__(self, built: Collection[str]) -> None:
        super().__init__(escape=False)
        self.built = built

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        # JupyterLab's anchor, so that one link serves the notebook and the page.
        anchor = re.sub(r"<[^>]*>", "", text).replace(" ", "-")
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return f'<span class="formula">{_mathml(body, "block")}</span>'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        name, is_chapter, anchor = url.partition(".ipynb")
        if is_chapter and name not in self.built:
            return text
        return str(super().link(text, f"{name}.html{anchor}" if is_chapter else url, title))


def templates(*more_folders: Path) -> Environment:
    return Environment(
        loader=FileSystemLoader([*more_folders, Path(__file__).with_name("templates")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def pages(notebooks: Mapping[str, NotebookNode], contents: list[Entry]) -> dict[str, str]:
    """`index.html` and a page for each notebook, by file name."""
    names = [entry.name for entry in contents]
    book = templates()
    book.globals |= {"contents": contents, "code_css": _FORMATTER.get_style_defs(".highlight")}
    book.filters |= {
        "markdown": lambda text: _markdown(text, names),
        "python": lambda code: highlight(code, PythonLexer(), _FORMATTER),
        "formula": lambda latex: _mathml(latex.strip().strip("$"), "block"),
    }
    written = {"index.html": book.get_template("index.html").render(current=None)}
    for name, notebook in notebooks.items():
        place = names.index(name)
        written[f"{name}.html"] = book.get_template("chapter.html").render(
            current=contents[place],
            previous=contents[place - 1] if place else None,
            following=contents[place + 1] if place + 1 < len(contents) else None,
            cells=notebook.cells,
            sections=_sections(notebook),
        )
    return written


def _markdown(text: str, built: Collection[str]) -> str:
    page = MarkdownWithMath(renderer=_Renderer(built)).render(text)
    return page.replace("<table>", '<div class="wide"><table>').replace(
        "</table>", "</table></div>"
    )


def _sections(notebook: NotebookNode) -> list[tuple[str, Any]]:
    """The id and the HTML of each second-level heading."""
    text = "\n\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    headings = "\n\n".join(re.findall(r"^## .*", text, re.MULTILINE))
    found = re.findall(r'<h2 id="([^"]*)">(.*?)</h2>', _markdown(headings, ()))
    return [(html.unescape(anchor), title) for anchor, title in found]


def _mathml(latex: str, display: str) -> str:
    return convert(latex.replace(r"\displaystyle", "").strip(), display=display)
