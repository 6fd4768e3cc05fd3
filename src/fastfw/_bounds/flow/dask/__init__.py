"""One flow, with its landmarks shared out among the workers of a Dask cluster."""
