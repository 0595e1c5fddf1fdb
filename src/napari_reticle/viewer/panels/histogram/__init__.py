"""Histograms in the viewer: the panel, and the plots inside other widgets."""
