"""Times of day as tables label them, and the labels that make up a window."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from maxmetro.errors import InputError

DAY_MIN = 24 * 60
_TIME = re.compile(r"h?(\d{1,2})(?:[:h]?([0-5]\d)(?::00(?:\.0+)?)?)? ?(h|[ap]m)?")
_TO = re.compile(r" ?(?:[-–—_]|to) ?")
_DATED = re.compile(r"(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[ T](.+?)(?:Z|\+\d\d:?\d\d)?")


class Span(NamedTuple):
    """Part of a day. It may run past midnight."""

    start_min: int
    length_min: int

    def __str__(self) -> str:
        end_min = self.start_min + self.length_min
        ends = self.start_min, end_min - DAY_MIN * (end_min > DAY_MIN)
        return "-".join(f"{each // 60:02}:{each % 60:02}" for each in ends)


def window_of(hours: str) -> Span:
    if not (window := span_of(str(hours))):
        raise InputError(f"hours must be a window such as 07:00-09:00 or 7-9, not {hours!r}.")
    return window


def span_of(label: str) -> Span | None:
    """What a label such as 0700-0715, 7-9 or 07:00-07:59 stands for."""
    ends = _TO.split(label.strip().lower())
    if len(ends) != 2:
        return None
    start_min, end_min = map(_minute, ends)
    if start_min is None or end_min is None or start_min == end_min:
        return None
    if ends[1].endswith("pm") and not ends[0].endswith("m") and start_min + 720 < end_min:
        start_min += 720  # 5-7pm
    end_min += end_min % 5 == 4 and start_min % 5 == 0
    return Span(start_min % DAY_MIN, (end_min - start_min) % DAY_MIN or DAY_MIN)


def date_and_time(label: str) -> tuple[str, str]:
    """The two parts of a timestamp. Any other label is all time."""
    return (dated[1], dated[2]) if (dated := _DATED.fullmatch(label)) else ("", label)


def spans_of(labels: Iterable[str]) -> dict[str, Span]:
    """The labels that are times. A lone time starts a period as long as the least step."""
    distinct = dict.fromkeys(labels)
    starts = {each: at % DAY_MIN for each in distinct if (at := _minute(each.lower())) is not None}
    step_min = min((b - a for a, b in pairwise(sorted(set(starts.values())))), default=60)
    spans = {label: Span(start, min(step_min, 60)) for label, start in starts.items()}
    return spans | {label: span for label in distinct if (span := span_of(label))}


def tiling(window: Span, spans: Iterable[Span], where: str) -> list[Span]:
    """The shortest periods that fill a window, end to end. No period is split."""
    known = sorted(set(spans))
    shortest = {span.start_min: span for span in reversed(known)}
    found, filled_min = [], 0
    while filled_min < window.length_min:
        at_min = (window.start_min + filled_min) % DAY_MIN
        span = shortest.get(at_min)
        if span is None or filled_min + span.length_min > window.length_min:
            shown = known if len(known) < 7 else [*known[:3], "…", known[-1]]
            raise InputError(
                f"{where}: the hours {window} are not made of the table's periods, which "
                f"fill {filled_min} of those {window.length_min} minutes. "
                f"The periods are {', '.join(map(str, shown))}."
            )
        found.append(span)
        filled_min += span.length_min
    return found


def _minute(text: str) -> int | None:
    if not (time := _TIME.fullmatch(text)):
        return None
    hour = int(time[1])
    if time[3] in ("am", "pm") and hour <= 12:
        hour = hour % 12 + 12 * (time[3] == "pm")
    return 60 * hour + int(time[2] or 0) if hour < 30 else None  # a service day runs past 24:00
