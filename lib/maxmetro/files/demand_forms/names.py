"""The names in a demand file: stations of the line, stations elsewhere, totals and captions."""

import re
from itertools import product

from maxmetro.errors import suggestion
from maxmetro.files.header import key
from maxmetro.files.numbers import is_number
from maxmetro.files.table import Row
from maxmetro.files.text import folded
from maxmetro.files.totals import is_total_word

Trip = tuple[Row, str, str, str]  # a flow's row and column, its origin and its destination


def _spellings(*words: str) -> tuple[str, ...]:
    places, kinds = ("", "s", " station", " stations", " stop"), ("", " name", " code", " id")
    return tuple("".join(parts) for parts in product(words, places, kinds))


# Captions are found among other text, so they take only the plainer words.
_CAPTIONS = {
    "origins": re.compile("(from|von|origin[es]?)(stations?)?|(entry|boarding)stations?"),
    "destinations": re.compile("(to|nach|destinations?)(stations?)?|(exit|alighting)stations?"),
}
ORIGIN = (
    *_spellings("origin", "from", "start", "source", "entry", "boarding", "board", "src"),
    "o",
    "orig",
    "origine",
    "von",
)
DESTINATION = (
    *_spellings("destination", "to", "end", "target", "exit", "alighting", "alight", "dst"),
    "d",
    "dest",
    "nach",
)
_MARGINS = {"entries", "exits", "boardings", "alightings", "all"}
_REMARKS = {"note", "notes", "remark", "remarks", "comment", "comments"}
MATCH_NAMES = (
    "If the demand spells names another way or uses codes, `maxmetro match-names LINE DEMAND "
    "-o names.csv` offers matches to check, for the names option."
)


class Names:
    """Turns a name in a demand file into the line's, or into itself if it is off the line."""

    def __init__(self, stations: tuple[str, ...], renamed: dict[str, str], keep_others: bool):
        self.stations, self.keep_others = stations, keep_others
        self.known = {folded(name): name for name in stations}
        self.known |= {old: self.known.get(folded(new), new) for old, new in renamed.items()}

    def __call__(self, row: Row, column: str) -> str:
        if not (typed := row.text(column)):
            raise row.error(column, "the station's name is missing.")
        name = str(typed) if typed in self.stations else self.known.get(folded(typed), typed)
        if not name:  # the names file leaves it empty, so it is off the line whatever it is called
            name = f"{typed} (left empty in the names file)"
        if name not in self.stations and not self.keep_others:
            hint = suggestion(name, self.stations)
            hint += f" To leave it out, use the only-line option. {MATCH_NAMES}"
            if is_number(name) and column != "station":
                hint = " If this is a list of trips, head it origin, destination, passengers_per_h."
                hint += f" {MATCH_NAMES}"
            hint += " It is not a total, since it does not add up the others." * is_margin(name)
            raise row.error(column, f"the line has no station {name!r}.{hint}")
        return name

    def knows(self, label: str) -> bool:
        return folded(label) in self.known

    def is_remarks(self, label: str) -> bool:
        return key(label) in _REMARKS and not self.knows(label)

    def caption(self, label: str) -> str:
        """ "origins" or "destinations" for a word such as From or To, and otherwise nothing."""
        for side, words in _CAPTIONS.items():
            if words.fullmatch(key(label)) and not self.knows(label):
                return side
        return ""


def is_margin(label: str) -> bool:
    """Whether totals go by this name. So may a station."""
    return is_total_word(label) or key(label) in _MARGINS
