"""The values that flow from step to step, and the words and numbers that describe them."""
