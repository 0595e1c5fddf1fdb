"""Resampling, and aligning."""

from ..engine.group import Group

group = Group("Geometry", menu="transform")
