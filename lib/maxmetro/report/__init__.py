"""A planner's report, from the request to the HTML."""

from typing import TYPE_CHECKING, Any

from maxmetro.report.request import Request

if TYPE_CHECKING:
    from maxmetro.report.document import Report

__all__ = ["Report", "Request"]


def __getattr__(name: str) -> Any:
    """`Report` loads matplotlib, which the commands that only read a request do without."""
    if name != "Report":
        raise AttributeError(name)
    from maxmetro.report.document import Report

    return Report


def __dir__() -> list[str]:
    return __all__  # or the library reference would miss `Report`
