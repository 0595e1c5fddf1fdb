"""What a recipe is, and its text."""
