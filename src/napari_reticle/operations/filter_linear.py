"""Linear filters."""

from ..engine.group import Group

group = Group("Filter", menu="filter")
