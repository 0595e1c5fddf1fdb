"""What the kinds are built from: corrections, hashes, and values as plain data."""
