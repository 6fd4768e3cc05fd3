"""One flow, with its cells shared out among the workers of a Dask cluster."""
