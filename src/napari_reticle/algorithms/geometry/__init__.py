"""Moving and resampling pixels. Pixel centres lie on integers, in (z, y, x) order."""
