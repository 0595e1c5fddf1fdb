"""Rank filters, morphology and denoising."""

from ..engine.group import Group

group = Group("Filter", menu="filter")
