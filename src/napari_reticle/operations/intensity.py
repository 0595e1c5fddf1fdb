"""Maps of each pixel's value, and arithmetic."""

from ..engine.group import Group

group = Group("Intensity", menu="data")
