"""napari's File menu: the reader, the samples and the writers."""
