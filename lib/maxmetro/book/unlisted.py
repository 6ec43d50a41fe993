"""Recognising the output of release 0.1, which kept no ledger, so that a run can replace it.

That release wrote a page within moments of the files that go with it. So a page that is just newer
than such a witness has not been saved since, and neither has a file from those moments.
"""

import re
from collections.abc import Callable
from pathlib import Path

_TITLE = re.compile(rb'<link rel="icon" href="data:,">\n<title>(.* \xc2\xb7 )?maxmetro</title>')
_GENERATOR = b'<meta name="generator"'  # on every page that has a ledger
_MOMENTS_S = 1.0


def written_with(page: Path, *witnesses: Path, is_book: bool = False) -> Callable[[Path], bool]:
    """A test of whether a file came with this page. Ask for it before the page is replaced.

    A book also keeps the pages and figures of earlier builds.
    """
    page_s = page.stat().st_mtime if _is_unlisted_page(page) else 0

    def is_from_then(path: Path) -> bool:
        return path.is_file() and 0 <= page_s - path.stat().st_mtime <= _MOMENTS_S

    is_untouched = any(map(is_from_then, witnesses))

    def is_own(path: Path) -> bool:
        if not is_untouched or (path.suffix == ".html" and not _is_unlisted_page(path)):
            return False
        return is_from_then(path) or (is_book and path.stat().st_mtime <= page_s)

    return is_own


def _is_unlisted_page(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        head = file.read(2000)
    return bool(_TITLE.search(head)) and _GENERATOR not in head
