"""The widget of any operation, and in `custom` those that add to it."""
