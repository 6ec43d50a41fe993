"""The book's pages and a report, with the network off, on a laptop and on a phone."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

from support import maxmetro

PROSE = """() => { const copy = document.body.cloneNode(true);
    copy.querySelectorAll('pre, code').forEach(each => each.remove()); return copy.textContent }"""


def test_the_book_and_a_report(browser, tmp_path):
    assert maxmetro("build", "-o", tmp_path).returncode == 0
    words = ["paris-1", "--demand", "paris-1-long", "--trains", 30, "--trains", 50]
    assert maxmetro("report", *words, "-o", tmp_path / "report.html").returncode == 0
    page = browser.new_context(offline=True).new_page()
    requests, links, anchors = [], set(), set()
    page.on("request", lambda request: requests.append(request.url))
    for path in tmp_path.glob("*.html"):
        page.goto(path.as_uri())
        assert not re.search(r"\$|\\[a-zA-Z]", page.evaluate(PROSE)), path.name
        assert page.evaluate("[...document.images].every(each => each.naturalWidth && each.alt)")
        links |= set(page.evaluate("[...document.links].map(each => each.href)"))
        ids = page.evaluate("[...document.querySelectorAll('[id]')].map(each => each.id)")
        anchors |= {(path, name) for name in ids}
        for width in (1280, 375):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (
                path.name,
                width,
            )
    assert len(links) > 100
    assert all(url.startswith(("file:", "data:")) for url in requests)
    for link in map(urlsplit, links):
        target = Path(unquote(link.path))
        if not target.is_file() or (
            link.fragment and (target, unquote(link.fragment)) not in anchors
        ):
            pytest.fail(f"broken link: {link.geturl()}")
