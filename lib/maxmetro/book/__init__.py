"""The book. Notebooks use the names here; the other modules run and publish the notebooks."""

from maxmetro.book.chapter import Chapter
from maxmetro.book.results import read_results, status_by_result

__all__ = ["Chapter", "read_results", "status_by_result"]
