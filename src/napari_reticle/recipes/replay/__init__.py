"""Apply a recipe: open its sources, take its steps, and save their results."""
