"""Likely matches between a demand's names and a line's stations, as a names file to check."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from difflib import SequenceMatcher
from functools import cache
from pathlib import Path

from maxmetro.files import table
from maxmetro.files.demand_file import demand_grid
from maxmetro.files.demand_forms import matrix, trip_list
from maxmetro.files.demand_forms.counts import Counts
from maxmetro.files.demand_forms.names import Names, is_margin
from maxmetro.files.demand_forms.period import Choice
from maxmetro.files.grid import read_grids
from maxmetro.files.text import folded

SAME, LIKELY, UNSURE, NONE = "same name", "check: likely", "check: choose one", "no match"
_LIKELY, _POSSIBLE, _CLEAR_LEAD = 0.7, 0.5, 0.05
_SHORT = {
    **dict.fromkeys(("street", "saint", "str", "strasse"), "st"),
    **dict.fromkeys(("avenue", "ave", "avenida", "avda"), "av"),
    **dict.fromkeys(("boulevard", "bd"), "blvd"),
    **dict.fromkeys(("center", "centre"), "ctr"),
    **dict.fromkeys(("place", "plaza", "pza"), "pl"),
    **{"road": "rd", "square": "sq", "park": "pk", "parkway": "pkwy", "heights": "hts"},
    **{"international": "intl", "junction": "jct", "mount": "mt", "fort": "ft", "porte": "pte"},
    **{"north": "n", "south": "s", "east": "e", "west": "w"},
}
_EMPTY = {"station", "stn", "underground", "metro", "subway", "the", "and", "de", "la", "le", "du"}
_OTHER_PLACE = {"n", "s", "e", "w", "new", "old", "upper", "lower", "nord", "sud", "est", "ouest"}


@dataclass(frozen=True)
class Match:
    """One row of a names file. `station` is empty unless one station is clearly the likeliest."""

    code: str
    station: str
    match: str
    candidates: str
    known_as: str


def names_in(path: Path, sheet: str | None, names: Names) -> list[str]:
    """Each name that a demand file has for a station, as typed."""
    grid = demand_grid(read_grids(path, sheet), names)
    if counts := Counts.find(grid, names):
        typed = [table.cell_at(cells, counts.station_at) for _, cells in counts.below]
    elif trip_list.is_list(grid, names):
        trips = trip_list.table_of(grid, names, Choice(column=""))
        typed = [table.cell_at(cells, at) for _, cells in trips.below for at in trips.keys.values()]
    else:
        layout = matrix.Matrix.of(grid, names)
        typed = [table.cell_at(layout.header[1], at) for at in layout.columns]
        typed += [table.cell_at(cells, layout.labels) for _, cells in layout.rows]
    distinct = {folded(name): name for name in dict.fromkeys(filter(None, typed))}.values()
    return [n for n in distinct if names.knows(n) or not (is_margin(n) or names.is_remarks(n))]


def matches(
    codes: Sequence[str], stations: Sequence[str], known_as: Mapping[str, str]
) -> list[Match]:
    """A row for each code, those to check first. `known_as` spells codes out, by folded code."""
    spelt = {code: known_as.get(folded(code), code) for code in codes}
    by_folded = {folded(station): station for station in stations}
    same = {
        code: by_folded[folded(name)] for code, name in spelt.items() if folded(name) in by_folded
    }
    free = [station for station in stations if station not in same.values()]
    scores = {
        code: {station: _likeness(name, station) for station in free}
        for code, name in spelt.items()
        if code not in same
    }
    top = {at: sorted((each[at] for each in scores.values()), reverse=True)[:2] for at in free}
    found = []
    for code, name in spelt.items():
        own = scores.get(code, {})
        # A station that another name fits clearly better is not offered.
        near = [at for at in own if own[at] >= _POSSIBLE and not _is_clear([top[at][0], own[at]])]
        near.sort(key=own.__getitem__, reverse=True)
        station, match = same.get(code, ""), SAME if code in same else UNSURE if near else NONE
        if near and _is_clear([own[at] for at in near]) and _is_clear(top[near[0]]):
            station, match = near.pop(0), LIKELY
        found.append(Match(code, station, match, " | ".join(near[:4]), name * (name != code)))
    return sorted(found, key=lambda each: (LIKELY, UNSURE, NONE, SAME).index(each.match))


def names_text(found: Sequence[Match]) -> str:
    return table.csv_rows([[field.name for field in fields(Match)], *map(astuple, found)])


def _is_clear(ranked: Sequence[float]) -> bool:
    return ranked[0] >= _LIKELY and (len(ranked) < 2 or ranked[0] - ranked[1] >= _CLEAR_LEAD)


def _likeness(name: str, station: str) -> float:
    """From 0, for nothing in common, to 1 for the same words."""
    ours, theirs = _words(name), _words(station)
    if not ours or not theirs:
        return 0.0
    if "".join(ours) == "".join(theirs) or sorted(ours) == sorted(theirs):
        return 1.0
    numbers = [{word for word in words if word.isdigit()} for words in (ours, theirs)]
    if all(numbers) and not numbers[0] & numbers[1]:
        return 0.0
    spelt_out = _words(station, whole=True)
    if name.isupper() and name.isalpha() and len(name) <= 4 and ours[0] not in spelt_out:
        return _code_likeness(name.lower(), spelt_out)
    fewer, more = sorted((ours, theirs), key=len)
    shared = [word for word in more if any(_is_same_word(word, each) for each in fewer)]
    if all(any(_is_same_word(word, each) for each in more) for word in fewer):
        likeness = 0.7 + 0.2 * len(shared) / len(more) + 0.02 * (more[0] in shared)
    else:
        letters = SequenceMatcher(a="".join(ours), b="".join(theirs)).ratio()
        in_words = len("".join(shared)) / len(
            "".join(min(ours, theirs, key=lambda w: len("".join(w))))
        )
        likeness = letters if letters >= 0.85 else min(max(letters - 0.2, in_words), 0.65)
    ends = {*ours[:1], *ours[-1:], *theirs[:1], *theirs[-1:]}
    is_elsewhere = (set(ours) ^ set(theirs)) & ends & _OTHER_PLACE  # South Hayward is not Hayward
    return min(likeness, 0.6) if is_elsewhere else likeness


def _code_likeness(code: str, words: Sequence[str]) -> float:
    """A few letters fit too many names, so a code is only ever a candidate."""
    initials, letters = "".join(word[0] for word in words), "".join(words)
    if initials.startswith(code) or letters.startswith(code):
        return 0.65
    return 0.5 if re.match(".*".join(code), letters) else 0.0


def _is_same_word(one: str, other: str) -> bool:
    shorter, longer = sorted((one, other), key=len)
    if shorter == longer or shorter.isdigit() or len(shorter) < 4:
        return shorter == longer
    return longer.startswith(shorter) or SequenceMatcher(a=one, b=other).ratio() >= 0.85


@cache
def _words(name: str, *, whole: bool = False) -> tuple[str, ...]:
    plain = re.sub("[\u0300-\u036f'’]", "", unicodedata.normalize("NFKD", name.casefold()))
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", plain))
    return tuple(word if whole else _SHORT.get(word, word) for word in words if word not in _EMPTY)
