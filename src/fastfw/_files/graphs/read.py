"""From a path to a graph: load, decode, tell the format, parse, assemble."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fastfw._base.graph import Graph, largest_component_of
from fastfw._files.advice import keyword, option
from fastfw._files.graphs.adjacency_table import read_adjacency_table
from fastfw._files.graphs.arcs import Arcs, assemble
from fastfw._files.graphs.detection import binary_format, text_format
from fastfw._files.graphs.dimacs import read_dimacs, read_gset
from fastfw._files.graphs.edge_list import read_edge_list
from fastfw._files.graphs.gml import read_gml
from fastfw._files.graphs.graphml import read_graphml
from fastfw._files.graphs.matlab import read_matlab
from fastfw._files.graphs.matrix_market import read_matrix_market
from fastfw._files.graphs.metis import read_metis
from fastfw._files.graphs.npz import read_npz
from fastfw._files.graphs.own_weights import with_node_weights
from fastfw._files.graphs.pajek import read_pajek
from fastfw._files.graphs.weights import check_unnamed
from fastfw._files.source import blaming, content_of, name_of
from fastfw._files.text.decoding import decode

_READERS: dict[str, tuple[str, Callable[[Any, Any], Arcs]]] = {
    "edgelist": ("an edge list", read_edge_list),
    "matrix": ("an adjacency matrix", read_adjacency_table),
    "mtx": ("Matrix Market", read_matrix_market),
    "metis": ("METIS", read_metis),
    "dimacs": ("DIMACS", read_dimacs),
    "gset": ("Gset", read_gset),
    "pajek": ("Pajek", read_pajek),
    "gml": ("GML", read_gml),
    "graphml": ("GraphML", read_graphml),
    "mat": ("MATLAB", read_matlab),
    "npz": ("SciPy .npz", read_npz),
}
_BINARY = ("mat", "npz")  # their readers take bytes, and the others text
_NAMING = ("edgelist", "gml", "graphml")  # their readers take a name for the weight too
FORMATS = tuple(_READERS)


def read_graph(
    path: str | os.PathLike[str],
    *,
    largest_component: bool = False,
    weighted: bool = True,
    weight: str | None = None,
    format: str | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read an undirected graph from a file, which may be compressed with gzip, xz or bzip2.

    Args:
        path: The file, or "-" for standard input.
        largest_component: Keep only the connected component with the most nodes.
        weighted: If False, ignore the file's weights and give each pair weight 1.
        weight: The column or attribute that holds the weights. By default it is told by its name.
        format: "edgelist", "matrix", "mtx", "metis", "dimacs", "gset", "pajek", "gml", "graphml",
            "mat" or "npz". By default it is told from the content and the name.
        encoding: The encoding of a text file without a byte-order mark, such as "cp1251".

    Returns:
        The graph. Its `notes` say how the file was understood and what was dropped or merged.

    Raises:
        ValueError: Naming the file, the line and the cause. If the file cannot be opened, the
            error is an `OSError` too, such as `FileNotFoundError`.
    """
    name = name_of(path)
    if format is not None and format not in FORMATS:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    if not isinstance(weight, str | None):
        raise ValueError(f"weight must be the name of a column or attribute, not {weight!r:.50}")
    if weight is not None and not weighted:
        ignoring = option("weighted=False", "--unweighted")
        raise ValueError(f"{keyword('weight')} names weights that {ignoring} ignores; give one")
    wanted = bool(weighted) if weight is None else weight
    with content_of(path) as data:
        format = format or binary_format(data)
        content: Any
        content, notes = (data, []) if format in _BINARY else decode(data, encoding)
        title, read = _READERS[format := format or text_format(content, name)]
    with blaming(f"{name} (read as {title})"):
        if format not in _NAMING:
            check_unnamed(wanted, "this format")
        graph = assemble(arcs := read(content, wanted))
    if not weighted:
        notes.append("weights ignored")
    graph = replace(graph, notes=(f"read as {title}", *notes, *graph.notes))
    graph = largest_component_of(graph) if largest_component else graph
    if arcs.node_weights is None:
        return graph
    return with_node_weights(graph, arcs.node_weights[np.array(graph.labels) - arcs.names[0]])
