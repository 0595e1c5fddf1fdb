name: napari-reticle
display_name: Reticle
