"""A Sphinx extension: "equation (4.1)", "Theorem 4.3" and "Figure 4.3" link to what they name."""

import re
from collections.abc import Iterator
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

_STATEMENTS = "Theorem|Proposition|Corollary|Lemma|Conjecture"
_NUMBER = r"(?:\d+[a-z]?|[A-Z])\.(?:\d+|[A-Z])\b"
_AND = r"(?:,\s+|,?\s+(?:and|or|to)\s+|–)"
_LIST = rf"\(?{_NUMBER}\)?(?:{_AND}\(?{_NUMBER}\)?)*"
_LABEL = re.compile(rf"({_STATEMENTS}|Figure|Exercise)\s({_NUMBER})")
_MENTION = re.compile(
    rf"\b({_STATEMENTS}|Corollarie|Figure|[Ee]xercise|[Ee]quation)(s?)\s+({_LIST})"
)
_TAG = re.compile(rf"\\tag\{{({_NUMBER})\}}")
# What comes before and after a mention of a paper's own: "the thesis's Table 4.9 and Figure 4.2".
_OWNER = re.compile(
    r"(?:(?:thesis|papers?|authors?|\b[A-Z]\w+|al\.|\))['’]s?|\b(?:[Tt]heir|[Ii]ts|published)"
    rf"|(?:thesis|paper|\b20\d\d),)\s+(?:own\s+)?(?:[\w.]+\s+(?:{_LIST}|\d+){_AND})*$"
)
_OF_A_PAPER = re.compile(r"\s+(?:of|in)\s+(?:the\s+(?:thesis|paper)|Farrando)")
_NO_LINKS_IN = (nodes.reference, nodes.literal, nodes.math, nodes.raw, nodes.image)


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _note_targets)
    app.connect("doctree-resolved", _link_mentions)


def is_chapter(page_name: str) -> bool:
    return "/" not in page_name


def mentions(text: str) -> Iterator[tuple[int, int, str]]:
    """Where the text names one of the book's own numbered things, and that thing's anchor."""
    for mention in _MENTION.finditer(text):
        if _OWNER.search(text[: mention.start()]) or _OF_A_PAPER.match(text, mention.end()):
            continue
        kind = mention[1].replace("Corollarie", "Corollary")
        numbers = list(re.compile(rf"\({_NUMBER}\)|{_NUMBER}").finditer(text, *mention.span(3)))
        for number in numbers if mention[2] else numbers[:1]:
            start = mention.start() if number is numbers[0] else number.start()
            if kind.lower() != "equation" or number[0].startswith("("):
                yield start, number.end(), _anchor(kind, number[0].strip("()"))


def _anchor(kind: str, number: str) -> str:
    return f"{kind}-{number}".lower().replace(".", "-")


def _pages_by_anchor(app: Sphinx) -> Any:
    return vars(app.env).setdefault("maxmetro_numbered", {})


def _note_targets(app: Sphinx, page: nodes.document) -> None:
    if is_chapter(app.env.docname) and app.env.docname != "index":
        for anchor, element in _targets(page):
            if anchor not in page.ids:
                element["ids"].insert(0, anchor)
                page.ids[anchor] = element
                _pages_by_anchor(app).setdefault(anchor, app.env.docname)


def _targets(page: nodes.document) -> Iterator[tuple[str, nodes.Element]]:
    for formula in page.findall(nodes.math_block):
        if len(numbers := _TAG.findall(formula.astext())) == 1:
            # The number then stays in view beside a formula that has to scroll.
            formula[:] = [nodes.Text(_TAG.sub("", formula.astext()))]
            formula["number"] = numbers[0]
            yield _anchor("equation", numbers[0]), formula
    for bold in page.findall(nodes.strong):
        label, paragraph = _LABEL.match(bold.astext()), bold.parent
        if not label or not paragraph.astext().startswith(bold.astext()):
            continue
        if isinstance(paragraph.parent, nodes.block_quote | nodes.figure):
            element = paragraph.parent
        elif label[1] == "Exercise":
            element = paragraph
        else:
            continue
        bold["is_label"] = True
        element["classes"].append("statement" if label[1] in _STATEMENTS else label[1].lower())
        yield _anchor(*label.groups()), element


def _link_mentions(app: Sphinx, page: nodes.document, name: str) -> None:
    if not is_chapter(name) and name != "docs/glossary":
        return  # the other docs cite the papers' numbers
    for block in list(page.findall(lambda node: isinstance(node, nodes.paragraph | nodes.caption))):
        texts = list(_texts(block))
        found, offset = list(mentions("".join(text for text, _ in texts))), 0
        for text, may_link in texts:
            inside = [(start - offset, end - offset, anchor) for start, end, anchor in found]
            inside = [span for span in inside if span[0] >= 0 and span[1] <= len(text)]
            if inside and may_link:
                place = next(i for i, child in enumerate(text.parent.children) if child is text)
                text.parent[place : place + 1] = list(_with_links(app, name, text, inside))
            offset += len(text)


def _texts(element: Any, may_link: bool = True) -> Iterator[tuple[Any, bool]]:
    """The runs of text in order, each made whole: a line break in the source cuts one in three."""
    children: list[Any] = []
    for child in element.children:
        if children and isinstance(child, nodes.Text) and isinstance(children[-1], nodes.Text):
            children[-1] = nodes.Text(children[-1] + child)
        else:
            children.append(child)
    element[:] = children
    for child in children:
        if isinstance(child, nodes.Text):
            yield child, may_link
        else:
            is_prose = not isinstance(child, _NO_LINKS_IN) and not child.get("is_label")
            yield from _texts(child, may_link and is_prose and isinstance(child, nodes.Inline))


def _with_links(
    app: Sphinx, name: str, text: str, spans: list[tuple[int, int, str]]
) -> Iterator[nodes.Node]:
    done = 0
    for start, end, anchor in spans:
        yield nodes.Text(text[done:start])
        if other := _pages_by_anchor(app).get(anchor):
            url = f"{app.builder.get_relative_uri(name, other)}#{anchor}"
            yield nodes.reference("", text[start:end], refuri=url, internal=True)
        else:
            yield nodes.inline("", text[start:end], classes=["unlinked"])
        done = end
    yield nodes.Text(text[done:])
