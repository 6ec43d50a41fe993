"""Pieces of a page. Every text is escaped here, so a name stays a name."""

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from maxmetro.plots.style import png
from maxmetro.widgets.table import table as whole_table

Point = tuple[str, str]


@dataclass(frozen=True, repr=False)
class Section:
    """A part of a report, which shows itself in a notebook."""

    title: str
    parts: tuple[str, ...]
    level: int = 2

    def _repr_html_(self) -> str:
        content = heading(self.title, self.level) + "".join(self.parts)
        return f'<section class="tex2jax_ignore mathjax_ignore">{content}</section>'

    def __repr__(self) -> str:
        return f"<Section: {self.title}>"


def heading(text: str, level: int) -> str:
    return f"<h{level}>{escape(text)}</h{level}>"


def paragraph(*sentences: str) -> str:
    return f"<p>{escape(' '.join(filter(None, sentences)))}</p>"


def points(items: Iterable[tuple[str, str]]) -> str:
    """A list whose items each open with a few words in bold."""
    rows = (f"<li><b>{escape(lead)}</b> {escape(text)}</li>" for lead, text in items)
    return f"<ul>{''.join(rows)}</ul>"


def bullets(sentences: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(each)}</li>' for each in sentences)}</ul>"


def figure(drawing: Any, caption: str) -> str:
    source = f"data:image/png;base64,{b64encode(png(drawing)).decode()}"
    picture = f'<img src="{source}" alt="{escape(caption)}" width="760">'
    return f"<figure>{picture}<figcaption>{escape(caption)}</figcaption></figure>"


def table(frame: pd.DataFrame, decimals: int = 1) -> str:
    return f'<div class="wide">{whole_table(frame, decimals).html}</div>'


def listed(names: Iterable[str], most: int = 5, joined: str = "and") -> str:
    """Some names in a sentence, each once."""
    every = list(dict.fromkeys(names))
    shown = every if len(every) <= most else [*every[: most - 1], f"{len(every) - most + 1} more"]
    return f" {joined} ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def duration(seconds: float) -> str:
    whole = round(seconds)
    return f"{seconds:.1f} s" + f" ({whole // 60} min {whole % 60} s)" * (seconds >= 120)


def fleet(trains: int) -> str:
    return f"{trains} train{'' if trains == 1 else 's'}"


def seconds(times_s: Iterable[float]) -> str:
    """The least and the greatest of some times."""
    values = sorted(round(time_s, 1) for time_s in times_s) or [0]
    return f"{values[0]:g} s" if values[0] == values[-1] else f"{values[0]:g} to {values[-1]:g} s"
