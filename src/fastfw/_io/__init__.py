"""Reading graphs from files."""

from fastfw._io.read import FORMATS, read_graph

__all__ = ["FORMATS", "read_graph"]
