"""Histograms, the statistics that follow from them, and the maps that reshape them."""
