"""How alike two images, or two segmentations, are."""
