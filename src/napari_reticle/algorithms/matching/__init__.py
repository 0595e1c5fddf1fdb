"""Finding a template in an image."""
