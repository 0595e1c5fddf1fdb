"""Colour spaces and palettes."""

from ..engine.group import Group

group = Group("Colour", menu="data")
