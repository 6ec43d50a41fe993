"""Frozen, validated descriptions of a line."""
