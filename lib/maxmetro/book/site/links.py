"""A Sphinx extension: links that were written for JupyterLab and GitHub work on the site."""

import posixpath
import re
from urllib.parse import unquote, urlsplit

from docutils import nodes
from sphinx.application import Sphinx

from maxmetro.book.site.numbered import is_chapter

# Files of the project that have another place on the site.
_MOVED = {"README.md": "index.html", "figures/results.csv": "results.csv"}


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _add_anchors)
    app.connect("doctree-resolved", _resolve_links)


def _add_anchors(app: Sphinx, page: nodes.document) -> None:
    for section in page.findall(nodes.section):
        anchor = section[0].astext().replace(" ", "-")  # JupyterLab's
        if not is_chapter(app.env.docname):
            anchor = re.sub(r"[^\w-]", "", anchor.lower())  # GitHub's
        if anchor not in page.ids:
            section["ids"].append(anchor)
            page.ids[anchor] = section


def _resolve_links(app: Sphinx, page: nodes.document, name: str) -> None:
    """A link to something that is not on the site, such as a chapter not built, becomes text."""
    for link in list(page.findall(nodes.reference)):
        url = urlsplit(link.get("refuri", ""))
        if url.scheme or not url.path or link.get("internal"):
            continue
        folder = posixpath.dirname(name)
        target = posixpath.normpath(posixpath.join(folder or "notebooks", unquote(url.path)))
        other = posixpath.splitext(target)[0].removeprefix("notebooks/")
        if other in app.env.found_docs:
            anchor = url.fragment and f"#{url.fragment}"
            link["refuri"] = (app.builder.get_relative_uri(name, other) + anchor) or "#"
        elif target in _MOVED:
            link["refuri"] = posixpath.relpath(_MOVED[target], folder or ".")
        else:
            link.replace_self(nodes.inline("", "", *link.children, classes=["unlinked"]))
        link["internal"] = True
