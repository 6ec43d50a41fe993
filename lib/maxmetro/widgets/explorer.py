"""A picture or a table that redraws when a control moves."""

import html
import inspect
from base64 import b64encode
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import ipywidgets
from IPython.core.getipython import get_ipython

from maxmetro.errors import InputError
from maxmetro.plots.checksum import checksum
from maxmetro.plots.layouts import Layouts
from maxmetro.plots.style import figure_of
from maxmetro.widgets.frames import FRAMES_TYPE, frames, is_slider
from maxmetro.widgets.table import Table

VIEW_TYPE = "application/vnd.jupyter.widget-view+json"
_MOST_REMEMBERED = 256


class Explorer:
    """Live in JupyterLab. Anywhere else it shows the picture for its first settings."""

    with_frames = False  # set in the kernels that build the site

    def __init__(self, draw: Callable[..., Any], choices: dict[str, Sequence[Any]]) -> None:
        self.draw, self._layouts = draw, Layouts()
        self._checksum = ""  # of the first picture's data, since nbval compares only text
        self._remembered = lru_cache(_MOST_REMEMBERED)(self._render_chosen)
        parameters = inspect.signature(draw).parameters
        self.controls = {}
        label_em = 2 + 0.6 * max(map(len, choices), default=0)
        for name, options in choices.items():
            if name not in parameters or parameters[name].default not in options:
                raise InputError(f"{draw.__name__} needs a default for {name} among its choices.")
            self.controls[name] = _control(name, list(options), parameters[name].default, label_em)
            self.controls[name].observe(self._redraw, "value")
        # Drawn here, and not in a callback, so that an error stops the notebook.
        first = self._current()
        self._still: dict[str, Any]
        if isinstance(first, Table):
            self.view = ipywidgets.HTML(first.html)
            self._still = {"text/html": first.html}
        else:
            self.view = ipywidgets.Image(
                value=first, layout={"width": "760px", "max_width": "100%"}
            )
            self._still = {"image/png": b64encode(first).decode()}
        if self.with_frames:
            is_table = isinstance(first, Table)
            self._still[FRAMES_TYPE] = frames(self._render, choices, self._settings(), is_table)
        self.message = ipywidgets.HTML()
        self.box = ipywidgets.VBox([*self.controls.values(), self.message, self.view])

    def _settings(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def _render(self, /, **settings: Any) -> bytes | Table:
        result = self.draw(**settings)
        if isinstance(result, Table | bytes):
            return result
        self._checksum = self._checksum or f" (checksum {checksum(figure_of(result))})"
        return self._layouts.png(result)

    def _render_chosen(self, *_key: int) -> bytes | Table:
        return self._render(**self._settings())

    def _current(self) -> bytes | Table:
        # Running a cell may change the names that `draw` reads, so no frame outlives that.
        cells_run = getattr(get_ipython(), "execution_count", 0)
        places = (each.options.index(each.value) for each in self.controls.values())
        return self._remembered(cells_run, *places)

    def _redraw(self, _change: object) -> None:
        try:
            result = self._current()
        except Exception as error:  # Jupyter would hide it in its log, under a stale picture
            self.message.value = f"<b>Not redrawn.</b> {html.escape(repr(error))}"
        else:
            self.message.value = ""
            self.view.value = result.html if isinstance(result, Table) else result

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        settings = ", ".join(f"{name} = {c.value}" for name, c in self.controls.items())
        data = {
            **self.box._repr_mimebundle_(),
            **self._still,
            "text/plain": settings + self._checksum,
        }
        description = inspect.getdoc(self.draw) or settings
        return data, {"image/png": {"alt": description, "width": 760}, "controls": settings}


def explore(draw: Callable[..., Any], **choices: Sequence[Any]) -> Explorer:
    """A control for each keyword: a slider for numbers, and a menu for anything else.

    `draw` takes the same keywords, with the first settings as defaults. It returns axes or a
    `table`, and its docstring is the picture's alternative text.
    """
    return Explorer(draw, choices)


def _control(name: str, options: list[Any], first: Any, label_em: float) -> Any:
    shared = {
        "options": options,
        "value": first,
        "description": name,
        "style": {"description_width": f"{label_em:g}em"},
        "layout": {"width": f"{24 + label_em:g}em", "max_width": "95%"},
    }
    if is_slider(options):
        return ipywidgets.SelectionSlider(**shared, continuous_update=False)
    return ipywidgets.Dropdown(**shared)
