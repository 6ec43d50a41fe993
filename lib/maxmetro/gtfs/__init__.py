"""A line from a GTFS timetable. docs/formats.md says what is read and what is assumed."""

from maxmetro.gtfs.blocks import Assumptions
from maxmetro.gtfs.importer import Imported, import_gtfs, list_routes

__all__ = ["Assumptions", "Imported", "import_gtfs", "list_routes"]
