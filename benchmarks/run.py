"""Print the tables of docs/performance.md. The one argument is a folder with Dasdan's graphs."""

import sys
from pathlib import Path

import branches
import peers
import scaling
from measure import heading

import maxmetro as mm

if __name__ == "__main__":
    line = mm.read_line("paris-1")
    heading("Work", "Against", "Speed-up", "Target")
    peers.against_boost(line, Path(sys.argv[1]) if len(sys.argv) > 1 else None)
    peers.against_mplusa(line)
    peers.against_plain_python(line)
    most_time, most_memory = scaling.MOST_TIME, scaling.MOST_MEMORY
    heading("Work", "Ten times the", f"Time, to {most_time}×", f"Memory, to {most_memory}×")
    scaling.ten_times(line)
    heading("Work", "Against", "Time")
    branches.against_a_loop(line)
