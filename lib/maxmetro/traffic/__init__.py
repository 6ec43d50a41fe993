"""The traffic of any line: its event graph, its simulator and its periodic timetable.

Arrays are indexed [turn, block]. A train's turn is its place in the sequence as it enters the first
block, and it keeps that turn for the lap. Entries for blocks that a turn does not use mean nothing.
"""

from maxmetro.traffic.run import Run, Settled
from maxmetro.traffic.split_diagram import SplitDiagram

__all__ = ["Run", "Settled", "SplitDiagram"]
