"""Filters that look at the neighbourhood of each pixel."""
