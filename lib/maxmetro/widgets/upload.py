"""A button that hands a reader's file to a function."""

import html
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory
from typing import Any

import ipywidgets


class Upload:
    def __init__(self, show: Callable[[Path], Any]) -> None:
        self.show = show
        self.button = ipywidgets.FileUpload(
            accept=".csv,.tsv,.txt,.xlsx,.xls,.ods", description="Your file"
        )
        self.view = ipywidgets.HTML()
        self.button.observe(self._receive, "value")
        self.box = ipywidgets.VBox([self.button, self.view])

    def _receive(self, _change: object) -> None:
        for file in self.button.value:
            with TemporaryDirectory(prefix="maxmetro-") as folder:
                path = Path(folder) / (PureWindowsPath(file["name"]).name.lstrip(".") or "file")
                try:
                    path.write_bytes(file["content"])
                    self.view.value = "".join(
                        each._repr_html_() for each in self.show(path) if each
                    )
                except Exception as error:  # Jupyter would hide it in its log
                    reason = str(error).replace(str(path), path.name)
                    self.view.value = f"<b>Not read.</b> {html.escape(reason)}"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return {
            **self.box._repr_mimebundle_(),
            "text/plain": "In JupyterLab, an upload button is here.",
        }


def upload(show: Callable[[Path], Any]) -> Upload:
    """`show` gets the path of a copy of the file, and returns tables or report sections."""
    return Upload(show)
