"""The part of the day that a line stands for."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from maxmetro.errors import InputError
from maxmetro.gtfs.trains import Leg
from maxmetro.gtfs.trips import DAY_S

_HOUR_S, _STEP_S = 3600, 300


class Window(NamedTuple):
    """In seconds from midnight. As in GTFS, the night that ends a day runs on past 24:00."""

    start_s: float
    end_s: float

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    def share(self, leg: Leg) -> float:
        """How much of the leg's run lies within the window, from 0 to 1."""
        within_s = min(leg.end_s, self.end_s) - max(leg.start_s, self.start_s)
        return max(within_s, 0) / max(leg.end_s - leg.start_s, 1)

    def __str__(self) -> str:
        return "-".join(f"{time_s // 3600:02.0f}:{time_s // 60 % 60:02.0f}" for time_s in self)


def parse_window(start: str | None, end: str | None) -> Window | None:
    """From times such as 07:30. With one of them it is an hour long, and with neither, None."""
    if start is None:
        return None if end is None else parse_window(_hour_before(end), end)
    start_s = _clock_s(start)
    end_s = start_s + _HOUR_S if end is None else _clock_s(end)
    if end_s < start_s <= end_s + DAY_S / 2 or end_s == start_s:
        raise InputError(f"The window must end after it starts, not run from {start} to {end}.")
    return Window(start_s, end_s + DAY_S * (end_s < start_s))


def window_for(legs: Sequence[Leg], asked: Window | None) -> Window:
    """The window asked for, or else the first hour in which trains spend the most time running."""
    if not legs:
        raise InputError("no trip of these routes calls at two stations.")
    starts_s, ends_s = np.array([(leg.start_s, leg.end_s) for leg in legs]).T
    if asked is None:
        first_s = starts_s.min() // _STEP_S * _STEP_S
        tried = [Window(at, at + _HOUR_S) for at in np.arange(first_s, ends_s.max() + 1, _STEP_S)]
    else:
        tried = [asked, Window(asked.start_s + DAY_S, asked.end_s + DAY_S)]
    running_s = [(ends_s.clip(*each) - starts_s.clip(*each)).sum().round() for each in tried]
    if not any(running_s):
        whole = Window(starts_s.min(), ends_s.max())
        raise InputError(f"no train runs within {tried[0]}. The day's service is {whole}.")
    return tried[int(np.argmax(running_s))]


def _clock_s(text: str) -> float:
    if not (time := re.fullmatch(r"([0-3]?\d|4[0-7]):([0-5]\d)(:00)?", str(text).strip())):
        raise InputError(f"{text!r} is not a time of day. Write it as 07:30.")
    return 3600.0 * int(time[1]) + 60 * int(time[2])


def _hour_before(text: str) -> str:
    start_s = _clock_s(text) - _HOUR_S
    return str(Window(start_s + DAY_S * (start_s < 0), 0))[:5]
