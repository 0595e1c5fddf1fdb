"""Small plots in napari's colours, drawn by pyqtgraph."""
