"""What lies on an image: points, shapes, tracks and vectors."""
