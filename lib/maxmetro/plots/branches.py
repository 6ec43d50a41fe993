"""The map of a line with branches."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from maxmetro.errors import InputError
from maxmetro.model.branches import turning_points
from maxmetro.model.fleet import general
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.plots.style import axes, literal, service_colour, stopping_service

_FORK_GAP = 0.6  # in stations, so that a branch's first name clears the trunk's last


def branch_map(given: Line | Junction, ax: Axes | None = None) -> Axes:
    """A coloured line for each service, through the stations that it passes.

    Letters after a name are the only services that stop there, platform by platform.
    """
    line = general(given)
    if not line.stations:
        raise InputError(f"{line.name} names no station, so it has no map.")
    letters = sorted(set(line.sequence))
    routes = {
        each: _from_a_terminus(line.calls[line.sequence.index(each)], line.stations[0])
        for each in letters
    }
    x, height = (
        _along(list(routes.values())),
        dict(zip(letters, np.arange(len(letters)), strict=True)),
    )
    middle = (len(letters) - 1) / 2
    y = {at: np.mean([height[s] for s in letters if at in routes[s]]) - middle for at in x}
    for height_at in set(y.values()):  # past a short turn no other branch is near: go straight on
        own = [at for at in x if y[at] == height_at]
        if not any(abs(x[at] - x[other]) < 0.9 for at in own for other in x.keys() - own):
            y |= dict.fromkeys(own, 0.0)
    reach = middle + min(2.2, 0.6 + 0.07 * max(map(len, x)))  # with room for the slanted names
    ax = axes(ax, 0.4 + 1.3 * reach)
    names = dict(zip(line.sequence, line.service_names(), strict=False))
    for letter, route in routes.items():
        above = (height[letter] - middle) * 0.07
        label = literal(names.get(letter, letter))
        label = f"service {letter}" if label == letter else f"{letter}: {label}"
        points = [x[at] for at in route], [y[at] + above for at in route]
        ax.plot(*points, color=service_colour(letter), lw=2.5, label=label)
    ax.plot(list(x.values()), list(y.values()), "o", mfc="white", mec="black", ms=6.5, zorder=3)
    size = min(8, 300 / max(len(set(x.values())), 1))
    for at in x:
        stopping = [
            stopping_service(line, j) or "all" for j, name in enumerate(line.station) if name == at
        ]
        text = literal(at) + f" ({', '.join(stopping)})" * (set(stopping) != {"all"})
        is_above = y[at] > 0
        style: dict[str, Any] = {
            "ha": "left" if is_above else "right",
            "va": "center",
            "size": size,
        }
        height_at = y[at] + (0.16 if is_above else -0.16)
        ax.text(x[at], height_at, text, rotation=55, rotation_mode="anchor", **style)
    ax.set(ylim=(-reach, reach), xmargin=0.1)
    ax.set_axis_off()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 1.06), ncols=min(len(letters), 4))
    return ax


def _from_a_terminus(calls: tuple[str, ...], preferred: str) -> list[str]:
    """A lap's stations, each once, from a place where it turns back."""
    ends = turning_points(calls)
    ends = ends & {preferred} or ends
    first = next((place for place, name in enumerate(calls) if name in ends), 0)
    return list(dict.fromkeys(calls[first:] + calls[:first]))


def _along(routes: list[list[str]]) -> dict[str, float]:
    """A place from left to right for each station. Later routes fit round those before."""
    x: dict[str, float] = {}
    for route in sorted(routes, key=len, reverse=True):
        known = [place for place, name in enumerate(route) if name in x]
        places = [x[route[place]] for place in known]
        way = -1 if sum(np.sign(b - a) for a, b in pairwise(places)) < 0 else 1
        for place, name in enumerate(route):
            if not known:
                x[name] = place
            elif name not in x:
                past = place - np.clip(place, known[0], known[-1])
                x[name] = float(
                    np.interp(place, known, places) + way * (past + _FORK_GAP * np.sign(past))
                )
    return x
