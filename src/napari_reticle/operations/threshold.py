"""From an image to a mask."""

from ..engine.group import Group

group = Group("Threshold", menu="segment")
