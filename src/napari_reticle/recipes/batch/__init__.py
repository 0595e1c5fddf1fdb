"""A recipe on many files."""
