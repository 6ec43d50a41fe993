"""The timetable, its slack, delays, and where a second counts most. This goes beyond the papers.

A loop line may come with a demand and its options. A junction needs an `imbalance`, and merges in
turn. Arguments count blocks from 0, and tables count them from 1.
"""

from maxmetro.recovery.delay import Spread, spread
from maxmetro.recovery.seconds import best_seconds
from maxmetro.recovery.tables import slack, timetable_frame

__all__ = ["Spread", "best_seconds", "slack", "spread", "timetable_frame"]
