"""Colour spaces, palettes and spectra. The colour axis leads every array."""
