"""One image against another."""

from ..engine.group import Group

group = Group("Compare", menu="measure")
