"""Partitions of a graph in two, as objects and as files."""
