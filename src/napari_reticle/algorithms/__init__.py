"""Pure NumPy algorithms: one frame in, arrays out."""
