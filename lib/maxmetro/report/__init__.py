"""A planner's report: what is asked for, and the sections that answer it."""

from maxmetro.report.document import Report
from maxmetro.requests.request import Request

__all__ = ["Report", "Request"]
