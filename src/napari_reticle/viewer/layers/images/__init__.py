"""Image and Labels layers: their pixels, axes and place, as a `Stack` and back."""
