"""Paris line 1: real stations and spacings, with blocks and times that are reconstructed.

The operator's blocks and times were never published. data/README.md says what is assumed here.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from maxmetro.errors import InputError
from maxmetro.model.line import Line
from maxmetro.studies.stations import read_stations

__all__ = [
    "CROWDING",
    "PROFILES",
    "SCENARIOS",
    "SKIPPABLE",
    "chapter_3_line",
    "quietest",
    "scenarios",
    "stations",
]

PLATFORM_BLOCK_M = 120.0
SHORTEST_BLOCK_M = 200.0
TURN_BACK_M = 200.0
BOTTLENECK = "Bastille"

# Farrando 2023, Table 4.6: the ten stations of sections 3.2 and 4.4.
SKIPPABLE = (
    "Pont de Neuilly",
    "Les Sablons",
    "Argentine",
    "George V",
    "Tuileries",
    "Louvre-Rivoli",
    "Saint-Paul",
    "Porte de Vincennes",
    "Saint-Mandé",
    "Bérault",
)
_SIX = ("Les Sablons", "Argentine", "George V", "Louvre-Rivoli", "Saint-Paul", "Saint-Mandé")
_TWELVE = (*SKIPPABLE, "Charles de Gaulle-Étoile", "Gare de Lyon")
# Tables 4.7 and 4.8: the skippable stations and the pattern.
SCENARIOS = {1: (_SIX, "AB"), 2: (_TWELVE, "BA"), 3: (_TWELVE, "BBBAAA")}

# Section 5.6.1: the twelve skippable stations under each demand profile.
_UNDER_BOTH = (*_SIX[:5], "Pont de Neuilly", "Tuileries", "Palais-Royal")
PROFILES = {
    "short": (*_UNDER_BOTH, "Hôtel de Ville", "Porte de Vincennes", "Saint-Mandé", "Bérault"),
    "long": (
        *_UNDER_BOTH,
        "Porte Maillot",
        "Franklin D. Roosevelt",
        "Champs-Élysées-Clemenceau",
        "Concorde",
    ),
}
# Seconds a passenger, fitted with the two bundled demands. Chapter 5's tables need this rate.
CROWDING = 0.0164


@dataclass(frozen=True)
class Times:
    """The few numbers from which every block's times follow."""

    speed_m_per_s: float
    stop_loss_s: float  # lost in braking and starting, half each
    dwell_s: float
    separation_s: float
    platform_separation_s: float
    bottleneck_dwell_s: float


def stations() -> pd.DataFrame:
    """From west to east: distance from the station before, entries in 2016, and metro lines."""
    return read_stations("paris-1")


def quietest(count: int) -> list[str]:
    """The stations with the fewest entries, termini excepted (section 4.5.1)."""
    entries = stations()["entries_2016"].iloc[1:-1]
    if not 0 <= count <= len(entries):
        raise InputError(f"Line 1 can skip 0 to {len(entries)} stations, not {count}.")
    return list(entries.nsmallest(count).index)


def scenarios(line: Line) -> dict[int, Line]:
    """The three scenarios of section 4.5.3, on these blocks and times."""
    return {number: line.with_pattern(*choice) for number, choice in SCENARIOS.items()}


def chapter_3_line() -> Line:
    """The same blocks with slower stops, chosen to give chapter 3's 2 minutes at 50 trains."""
    times = Times(50 / 3.6, 0.0, 70.0, 10.0, 20.0, 70.0)
    return build(times).replace(name="paris-1 (chapter 3 times)")


def build(times: Times) -> Line:
    """The loop from La Défense to Vincennes and back, with the pattern of Table 4.6."""
    station, length_m = _layout()
    at_platform = np.array([bool(name) for name in station])
    half_loss_s = at_platform * times.stop_loss_s / 2
    dwell_s = at_platform * times.dwell_s
    westbound = len(station) - 1 - station[::-1].index(BOTTLENECK)
    dwell_s[westbound] = times.bottleneck_dwell_s
    line = Line(
        station,
        run_s=np.array(length_m) / times.speed_m_per_s + half_loss_s + np.roll(half_loss_s, 1),
        dwell_s=dwell_s,
        separation_s=np.where(at_platform, times.platform_separation_s, times.separation_s),
        brake_s=half_loss_s,
        start_s=half_loss_s,
        length_m=length_m,
        name="paris-1",
    )
    return line.with_pattern(SKIPPABLE, "BA")


@cache
def _layout() -> tuple[tuple[str, ...], tuple[float, ...]]:
    """Each block's station and length. A terminus has two platforms with a turn-back between."""
    names, spacings_m = list(stations().index), list(stations()["from_previous_m"])[1:]
    blocks: list[tuple[str, float]] = []
    for ahead, distances_m in ((names[1:], spacings_m), (names[-2::-1], spacings_m[::-1])):
        for name, distance_m in zip(ahead, distances_m, strict=True):
            open_m = distance_m - PLATFORM_BLOCK_M
            signals = max(1, int(open_m // SHORTEST_BLOCK_M))
            blocks += [("", open_m / signals)] * signals + [(name, PLATFORM_BLOCK_M)]
        blocks += [("", TURN_BACK_M), (ahead[-1], PLATFORM_BLOCK_M)]
    return tuple(name for name, _ in blocks), tuple(length_m for _, length_m in blocks)
