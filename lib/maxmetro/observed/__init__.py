"""A line from records of real trains. docs/formats.md says what is measured and what is assumed."""

from maxmetro.observed.importer import import_observed

__all__ = ["import_observed"]
