"""Finding objects, and measuring them."""

from ..engine.group import Group

group = Group("Segment", menu="segment")
