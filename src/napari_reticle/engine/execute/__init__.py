"""That work on pixels in memory: frames, tiles and threads."""
