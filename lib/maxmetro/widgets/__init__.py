"""Controls for the notebooks."""

from maxmetro.widgets.explorer import explore
from maxmetro.widgets.table import table

__all__ = ["explore", "table"]
