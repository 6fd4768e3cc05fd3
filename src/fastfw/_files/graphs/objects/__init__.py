"""Graphs in memory: networkx, igraph, pandas, lists and matrices."""
