"""Rows of cells, in a file or in memory: edges, unless something speaks against it."""
