"""Print the tables of docs/performance.md. The one argument is a folder with Dasdan's graphs."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import branches
import peers
import scaling
import searches
import waits
from measure import heading, row

import maxmetro as mm


def main(graphs: Path | None, scratch: Path) -> None:
    line = mm.read_line("paris-1")
    heading("Work", "Against", "Speed-up", "Target")
    peers.against_boost(line, graphs)
    peers.against_mplusa(line)
    peers.against_plain_python(line)
    most_time, most_memory = scaling.MOST_TIME, scaling.MOST_MEMORY
    heading("Work", "Ten times the", f"Time, to {most_time}×", f"Memory, to {most_memory}×")
    scaling.ten_times(line)
    heading("Work", "Against", "Time")
    branches.against_a_loop(line)
    heading("Work", "Time", "Memory", "Target")
    waits.commands(scratch)
    heading("Work", "Sample", "Estimate")
    waits.estimates(scratch)
    with ThreadPoolExecutor(1) as pool:  # the searches are not timed, so they can run meanwhile
        largest = pool.submit(waits.largest_report, scratch)
        heading("Search", "Least gain", "Greatest gain", "Target")
        searches.three_services(line)
        heading("Work", "Time", "Memory", "Target")
        row(*largest.result())


if __name__ == "__main__":
    with TemporaryDirectory(prefix="maxmetro-") as folder:
        main(Path(sys.argv[1]) if len(sys.argv) > 1 else None, Path(folder))
