"""The released place of `maxmetro.gtfs`."""

from maxmetro.gtfs import Assumptions, Imported, import_gtfs, list_routes

__all__ = ["Assumptions", "Imported", "import_gtfs", "list_routes"]
