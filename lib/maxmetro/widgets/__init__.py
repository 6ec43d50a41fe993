"""Controls for the notebooks."""

from maxmetro.widgets.explorer import explore
from maxmetro.widgets.table import table
from maxmetro.widgets.upload import upload

__all__ = ["explore", "table", "upload"]
