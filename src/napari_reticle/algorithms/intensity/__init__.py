"""Maps from a pixel's value to a new one, arithmetic, and projections."""
