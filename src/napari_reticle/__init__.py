"""Reticle: fast, exact classical image processing."""
