"""Masks from grey levels and colours: global, multilevel and local thresholds."""
