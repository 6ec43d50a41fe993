"""The library reference: a page for each part that has public names, filled in by autodoc."""

from collections import defaultdict
from pathlib import Path

_PACKAGE = Path(__file__).parents[2]
_OLD_PATH = _PACKAGE / "files" / "gtfs.py"  # its names are under maxmetro.gtfs
_OPENING = """The public names, with their docstrings. :doc:`/docs/library` is a shorter guide.

.. toctree::
   :maxdepth: 1

"""


def reference() -> dict[str, bytes]:
    """The pages, by their names in Sphinx's source folder."""
    modules = defaultdict(list)
    for path in _PACKAGE.rglob("*.py"):
        if path != _OLD_PATH and "\n__all__ = " in path.read_text(encoding="utf-8"):
            parts = path.relative_to(_PACKAGE.parent).with_suffix("").parts
            module = ".".join(parts).removesuffix(".__init__")
            modules[".".join(module.split(".")[:2])].append(module)
    entries = "".join(f"   {part}\n" for part in sorted(modules))
    texts = {"index": _heading("Library reference", "=") + _OPENING + entries}
    for part, names in modules.items():
        texts[part] = _heading(part, "=") + "".join(
            _heading(name, "-") * (name != part) + f".. automodule:: {name}\n\n"
            for name in sorted(names)
        )
    return {f"reference/{name}.rst": text.encode() for name, text in texts.items()}


def _heading(title: str, rule: str) -> str:
    return f"{title}\n{rule * len(title)}\n\n"
