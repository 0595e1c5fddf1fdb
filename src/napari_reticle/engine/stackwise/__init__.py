"""The operations that work on whole `Stack`s, and so cannot be algorithms on one frame."""
