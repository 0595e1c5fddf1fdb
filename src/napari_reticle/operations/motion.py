"""Templates, motion and drift."""

from ..engine.group import Group

group = Group("Match and motion", menu="track")
