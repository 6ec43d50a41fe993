"""One fresh build of the whole book, checked from several sides."""

import re
import shutil
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pandas as pd
import pytest

from maxmetro.book import read_results
from maxmetro.book.build import build
from maxmetro.book.contents import chapters
from support import ROOT, maxmetro

MOVE_EVERY_CONTROL = """
import gc as _gc
from maxmetro.widgets.explorer import Explorer as _Explorer

_explorers = [thing for thing in _gc.get_objects() if type(thing) is _Explorer]
assert _explorers
for _explorer in _explorers:
    for _name, _control in _explorer.controls.items():
        _first, _views = _control.value, [_explorer.view.value]
        for _control.value in (_control.options[0], _control.options[-1]):
            assert not _explorer.message.value, (_name, _control.value, _explorer.message.value)
            _views.append(_explorer.view.value)
        assert any(_view != _views[0] for _view in _views), f"{_name} changes nothing"
        _control.value = _first
"""
PROSE = """() => { const copy = document.body.cloneNode(true);
    copy.querySelectorAll('pre, code').forEach(each => each.remove()); return copy.textContent }"""


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.open, self.prose = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        if tag not in ("meta", "link", "img", "br", "hr"):
            self.open.append(tag)

    def handle_startendtag(self, tag, attributes):
        assert "math" in self.open or tag in ("br", "hr"), f"browsers leave <{tag}/> open"

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, text):
        if not {"pre", "code", "style"} & set(self.open):
            self.prose += text

    def values(self, name):
        return [attributes[name] for _, attributes in self.tags if name in attributes]


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Each chapter gets a last cell that takes its controls to both ends."""
    folder = tmp_path_factory.mktemp("book")
    shutil.copytree(ROOT / "notebooks", folder / "source")
    for path in chapters(folder / "source"):
        notebook = nbformat.read(path, 4)
        notebook.cells.append(nbformat.v4.new_code_cell(MOVE_EVERY_CONTROL))
        nbformat.write(notebook, path)
    return build(folder / "html", source=folder / "source").parent


@pytest.fixture(scope="module")
def pages(book):
    return {path.name: Page(path) for path in book.glob("*.html")}


def test_the_stored_results_are_those_of_a_fresh_run(book):
    fresh, stored = read_results(book / "results.csv"), read_results()
    # Five digits are stored, and the last may round either way on another machine.
    pd.testing.assert_frame_equal(fresh, stored, rtol=1e-4, atol=1.5e-4)


def test_the_stored_figures_are_those_of_a_fresh_run(book):
    fresh, stored = ({f.name for f in (root / "figures").glob("*.png")} for root in (book, ROOT))
    assert fresh == stored
    assert {f"thesis-4.{number}.png" for number in range(2, 14)} <= fresh


def test_nothing_comes_from_the_network(book, pages):
    for name, page in pages.items():
        assert all(source.startswith("data:") for source in page.values("src"))
        assert not re.search(r"<script|@import|url\(", (book / name).read_text(encoding="utf-8"))


def test_every_link_leads_somewhere(book, pages):
    for name, page in pages.items():
        for link in set(page.values("href")) - {"data:,"}:
            file, _, anchor = unquote(link).partition("#")
            assert (book / (file or name)).is_file(), (name, link)
            assert not anchor or anchor in pages[file or name].values("id"), (name, link)


def test_pages_turn_in_order(pages):
    names = [f"{path.stem}.html" for path in chapters(ROOT / "notebooks")]
    for place, name in enumerate(names):
        turns = {a["rel"]: a["href"] for tag, a in pages[name].tags if tag == "a" and "rel" in a}
        assert turns.get("prev") == (names[place - 1] if place else None)
        assert turns.get("next") == [*names, None][place + 1]


def test_formulas_are_typeset_and_pictures_described(pages):
    assert "math" in {tag for tag, _ in pages["04_two_services.html"].tags}
    for name, page in pages.items():
        assert not re.search(r"\$|\\[a-zA-Z]|\*\*", page.prose), name
        assert all(len(a["alt"]) > 12 for tag, a in page.tags if tag == "img"), name


def test_the_book_and_a_report_offline_on_a_laptop_and_a_phone(book, tmp_path, browser):
    words = ["paris-1", "--demand", "paris-1-long", "--trains", 30, "--trains", 50]
    assert maxmetro("report", *words, "-o", tmp_path / "report.html").returncode == 0
    page = browser.new_context(offline=True).new_page()
    requests, links, anchors = [], set(), set()
    page.on("request", lambda request: requests.append(request.url))
    for path in [*book.glob("*.html"), *tmp_path.rglob("*.html")]:
        page.goto(path.as_uri())
        assert not re.search(r"\$|\\[a-zA-Z]", page.evaluate(PROSE)), path.name
        assert page.evaluate("[...document.images].every(each => each.naturalWidth && each.alt)")
        links |= set(page.evaluate("[...document.links].map(each => each.href)"))
        ids = page.evaluate("[...document.querySelectorAll('[id]')].map(each => each.id)")
        anchors |= {(path, name) for name in ["", *ids]}
        for width in (1280, 375):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
    assert len(links) > 100
    assert all(url.startswith(("file:", "data:")) for url in requests)
    for link in map(urlsplit, links):
        target = Path(unquote(link.path))
        assert target.is_file(), link
        assert target.suffix != ".html" or (target, unquote(link.fragment)) in anchors, link
