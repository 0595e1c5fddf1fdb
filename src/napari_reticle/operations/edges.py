"""Derivatives and edge detectors."""

from ..engine.group import Group

group = Group("Edges", menu="filter")
