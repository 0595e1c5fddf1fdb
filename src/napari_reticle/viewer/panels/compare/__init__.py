"""The panels that set results against each other: Compare and Sweep."""
