"""Reading graphs from files."""

from fastfw._files.graphs.read import read_graph
from fastfw._files.graphs.reading import FORMATS

__all__ = ["FORMATS", "read_graph"]
