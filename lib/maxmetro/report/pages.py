"""A report's HTML, in the book's style."""

from pathlib import Path
from typing import Any

from maxmetro.book.pages import templates


def page_from(template: str, **values: Any) -> str:
    return templates(Path(__file__).with_name("templates")).get_template(template).render(values)
