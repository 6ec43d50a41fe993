"""Recognising the output of release 0.1, which kept no ledger, so that a run can replace it.

That release wrote its page last. So a companion file that is no newer than such a page is one
that it wrote, and that nobody has saved since.
"""

import re
from collections.abc import Callable
from pathlib import Path

_TITLE = re.compile(rb'<link rel="icon" href="data:,">\n<title>(.* \xc2\xb7 )?maxmetro</title>')
_GENERATOR = b'<meta name="generator"'  # on every page that has a ledger


def written_with(page: Path) -> Callable[[Path], bool]:
    """A test of whether a file came with this page. Ask for it before the page is replaced."""
    page_time_s = page.stat().st_mtime if _is_unlisted_page(page) else 0

    def is_own(path: Path) -> bool:
        if path.suffix == ".html":
            return _is_unlisted_page(path)
        if path.suffix == ".ipynb" and b"injected-parameters" not in path.read_bytes():
            return False
        return 0 < path.stat().st_mtime <= page_time_s

    return is_own


def _is_unlisted_page(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(2000)
    return bool(_TITLE.search(head)) and _GENERATOR not in head
