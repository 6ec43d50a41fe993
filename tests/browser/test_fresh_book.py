"""One fresh build of the whole book, opened from its files in a browser with no network."""

import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from maxmetro.book import read_results
from maxmetro.book.build import build
from maxmetro.book.contents import chapters
from support import ROOT, maxmetro

pytestmark = pytest.mark.xdist_group("site")  # one worker, and so one build
CHAPTERS = [path.stem for path in chapters(ROOT / "notebooks")]
FIRST = "01_start_here"
LAPTOP, PHONE = ({"width": width, "height": 800} for width in (1280, 375))

DRAW_EVERY_CONTROL_AGAIN = """
import gc as _gc
from maxmetro.widgets.explorer import Explorer as _Explorer

for _old in [thing for thing in _gc.get_objects() if type(thing) is _Explorer]:
    _Explorer.with_frames = False
    _new = _Explorer(_old.draw, {name: each.options for name, each in _old.controls.items()})
    assert _new.view.value == _old.view.value, f"a later cell changes {_old.draw.__name__}"
"""
PROSE = """() => { const copy = document.body.cloneNode(true);
    copy.querySelectorAll('pre, code, script, .sig').forEach(each => each.remove());
    return copy.textContent }"""
MISTYPED = "[...document.querySelectorAll('[data-mjx-error]')].map(each => each.dataset.mjxError)"
UNSEEN = """async () => { await Promise.all([...document.images].map(each => each.decode()));
    return [...document.images].filter(each => each.alt.length <= 12).map(each => each.alt) }"""
FRAME = "frame => frame.src ?? frame.innerHTML"
# The WCAG contrast of some text with the first background behind it.
CONTRAST = """element => {
    const parts = colour => colour.match(/[\\d.]+/g).map(Number);
    const linear = part => ((part / 255 + 0.055) / 1.055) ** 2.4;
    const light = ([r, g, b]) => 0.213 * linear(r) + 0.715 * linear(g) + 0.072 * linear(b) + 0.05;
    let behind = element;
    while (parts(getComputedStyle(behind).backgroundColor)[3] < 0.5) behind = behind.parentElement;
    const ratio = light(parts(getComputedStyle(element).color))
        / light(parts(getComputedStyle(behind).backgroundColor));
    return Math.max(ratio, 1 / ratio) }"""


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Each chapter gets a last cell, which checks that its controls still work after Run All."""
    folder = tmp_path_factory.mktemp("book")
    for name in ("notebooks", "docs", "data"):
        shutil.copytree(ROOT / name, folder / name)
    for path in chapters(folder / "notebooks"):
        notebook = nbformat.read(path, 4)
        notebook.cells.append(nbformat.v4.new_code_cell(DRAW_EVERY_CONTROL_AGAIN))
        nbformat.write(notebook, path)
    return build(folder / "html", source=folder / "notebooks").parent


@pytest.fixture(scope="module")
def pages(book):
    paths = (path for path in book.rglob("*.html") if "_static" not in path.parts)
    return {path: BeautifulSoup(path.read_bytes(), "html.parser") for path in paths}


@pytest.fixture
def page(browser):
    """Any error in a script, and any request that fails or is not for a file, fails the test."""
    context, faults = browser.new_context(offline=True, viewport=LAPTOP), []
    page = context.new_page()
    page.set_default_timeout(60_000)
    page.on("pageerror", lambda error: faults.append((page.url, error.message)))
    page.on("requestfailed", lambda request: faults.append((request.url, request.failure)))
    page.on("request", lambda request: request.url[:5] == "file:" or faults.append(request.url))
    yield page
    context.close()
    assert [fault for fault in faults if "net::ERR_ABORTED" not in fault] == []


def check_page(page, path):
    page.goto(path.as_uri())
    page.evaluate("async () => { await window.MathJax?.startup?.promise }")
    page.evaluate("document.querySelectorAll('main details').forEach(each => each.open = true)")
    assert not re.findall(r".{0,30}(?:\$|\\[a-zA-Z(\[]|\*\*).{0,30}", page.evaluate(PROSE)), path
    assert page.evaluate(MISTYPED) == [], path
    assert page.evaluate(UNSEEN) == [], path
    for size in (PHONE, LAPTOP):
        page.set_viewport_size(size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], path


def test_the_stored_results_are_those_of_a_fresh_run(book):
    fresh, stored = read_results(book / "results.csv"), read_results()
    # Five digits are stored, and the last may round either way on another machine.
    pd.testing.assert_frame_equal(fresh, stored, rtol=1e-4, atol=1.5e-4)


def test_the_stored_figures_are_those_of_a_fresh_run(book):
    fresh, stored = ({f.name for f in (root / "figures").glob("*.png")} for root in (book, ROOT))
    assert fresh == stored
    assert {f"thesis-4.{number}.png" for number in range(2, 14)} <= fresh


def test_the_site_is_under_100_mb(book):
    assert sum(path.stat().st_size for path in book.rglob("*")) < 100e6


def test_every_link_leads_somewhere(pages):
    ids = {path: {each["id"] for each in html.select("[id]")} for path, html in pages.items()}
    broken, count = [], 0
    for path, html in pages.items():
        for link in (urlsplit(each["href"]) for each in html.select("a[href]")):
            target = (path.parent / unquote(link.path or path.name)).resolve()
            has_anchor = not link.fragment or unquote(link.fragment) in ids.get(target, ())
            if link.scheme != "https" and not (target.is_file() and has_anchor):
                broken.append((path.name, link.geturl()))
            count += 1
    assert (broken, count > 100) == ([], True)


def test_whatever_a_page_names_by_number_or_links_to_is_in_the_book(pages):
    unlinked = {path.name: html.select(".unlinked") for path, html in pages.items()}
    assert {name: [each.text for each in found] for name, found in unlinked.items() if found} == {}


def test_pages_turn_in_order(book, pages):
    names = [f"{name}.html" for name in ("index", *CHAPTERS, "docs/glossary")]
    for before, name, after in zip(names, names[1:], names[2:], strict=False):
        turns = pages[book / name].select("a.left-prev, a.right-next")
        assert [link["href"] for link in turns] == [before, after]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_is_typeset_fits_a_phone_and_has_controls_that_work(book, page, name):
    check_page(page, book / f"{name}.html")
    forms = page.locator("form.explorer").all()
    assert forms
    for form in forms:
        frame = form.locator(".frame")
        for control in form.locator("input[type=range], select").all():
            is_menu = control.evaluate("element => element.tagName") == "SELECT"
            choose = control.select_option if is_menu else control.fill
            last = control.evaluate("element => Number(element.max ?? element.length - 1)")
            first, shown = control.input_value(), set()
            for value in [*range(last + 1), first]:
                choose(str(value))
                shown.add(frame.evaluate(FRAME))
                frame.evaluate("async frame => { await frame.decode?.() }")
            assert len(shown) > 1, f"{control.get_attribute('aria-label')} changes nothing"


def test_the_other_pages_and_a_report_are_typeset_and_fit_a_phone(book, pages, page, tmp_path):
    words = ["paris-1", "--demand", "paris-1-long", "--trains", 30, "--trains", 50]
    assert maxmetro("report", *words, "-o", tmp_path / "report.html").returncode == 0
    for path in [*(path for path in pages if path.stem not in CHAPTERS), *tmp_path.rglob("*.html")]:
        check_page(page, path)
    page.goto((tmp_path / "report.html").as_uri())
    links = page.evaluate("[...document.links].map(each => each.pathname)")
    assert links
    assert all(Path(unquote(link)).is_file() for link in links)


def test_search_finds_a_chapter_a_term_and_a_function(book, page):
    page.goto((book / "index.html").as_uri())
    page.locator(".search-button-field:visible").click()
    page.keyboard.type("eigenvalue")
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?q=eigenvalue")
    for name in ("02_max_plus_algebra", "docs/glossary", "reference/maxmetro.algebra"):
        expect(page.locator(f"main ul.search a[href^='{name}.html']").first).to_be_visible()


def test_the_phone_menu_leads_to_a_chapter(book, page):
    page.set_viewport_size(PHONE)
    page.goto((book / "index.html").as_uri())
    page.locator(".primary-toggle:visible").click()
    page.locator(f"dialog[open] a[href='{FIRST}.html']").click()
    page.wait_for_url(f"**/{FIRST}.html")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_and_tables_are_legible_in_both_schemes(book, page, scheme):
    page.emulate_media(color_scheme=scheme)
    page.goto((book / f"{FIRST}.html").as_uri())
    expect(page.locator("html")).to_have_attribute("data-theme", scheme)
    for part in ("p", "figcaption p", ".dataframe th", ".dataframe td", ".explorer span", "pre"):
        assert page.locator(f"article {part}").first.evaluate(CONTRAST) >= 4.5, part


def test_code_can_be_copied_and_the_notebook_downloaded(book, page):
    page.context.grant_permissions(["clipboard-read"])
    page.goto((book / f"{FIRST}.html").as_uri())
    page.locator(".cell_input").first.hover()
    page.locator(".cell_input .copybtn").first.click()
    copied = page.evaluate("navigator.clipboard.readText()")
    page.locator(".dropdown-download-buttons > button").click()
    with page.expect_download() as download:
        page.locator(".btn-download-source-button").click()
    assert download.value.suggested_filename == f"{FIRST}.ipynb"
    cells = nbformat.read(download.value.path(), 4).cells
    stored = nbformat.read(ROOT / "notebooks" / f"{FIRST}.ipynb", 4).cells
    assert [cell.source for cell in cells[: len(stored)]] == [cell.source for cell in stored]
    assert copied.strip() == next(cell.source for cell in cells if cell.cell_type == "code")
