"""Histograms, and the maps that reshape them."""

from ..engine.group import Group

group = Group("Histogram", menu="data")
