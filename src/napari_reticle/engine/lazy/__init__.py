"""That work on Dask arrays."""
