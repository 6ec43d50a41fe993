"""The timetable, its slack, delays, and where a second counts most. This goes beyond the papers.

A line may come with a demand and its options. With branches, merges keep to the sequence, and the
fleet has its best split or a junction's `imbalance`.
Arguments count blocks from 0, and tables count them from 1.
"""

from maxmetro.recovery.delay import Spread, spread
from maxmetro.recovery.platforms import PlatformTimetable, platform_timetable
from maxmetro.recovery.seconds import best_seconds
from maxmetro.recovery.tables import slack, timetable_frame

__all__ = [
    "PlatformTimetable",
    "Spread",
    "best_seconds",
    "platform_timetable",
    "slack",
    "spread",
    "timetable_frame",
]
