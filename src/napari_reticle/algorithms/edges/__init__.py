"""Derivatives, and the edges that they reveal."""
