"""What an operation is."""
