"""A Sphinx extension: the stop or comma after a formula stays on the formula's line."""

import re

from docutils import nodes
from sphinx.application import Sphinx

_MARKS = re.compile(r"[.,;:?)]+")


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _join_to_formulas, priority=900)


def _join_to_formulas(app: Sphinx, page: nodes.document, name: str) -> None:
    for formula in list(page.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        after = parent[place + 1] if place + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and (marks := _MARKS.match(after)):
            joined = nodes.inline("", "", formula, nodes.Text(marks[0]), classes=["unbroken"])
            parent[place : place + 2] = [joined, nodes.Text(after[marks.end() :])]
