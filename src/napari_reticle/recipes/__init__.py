"""Provenance, the recipe format, replay and batch."""
