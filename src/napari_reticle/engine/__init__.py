"""What an operation is, and how it runs over axes, types, tiles, threads and chunks."""
