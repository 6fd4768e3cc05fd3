"""From a path to a graph: load, decode, tell the format, parse, assemble."""

import os
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fastfw._base.graph import Graph, NodeData, largest_component_of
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
from fastfw._files.graphs.objects import graph_of
from fastfw._files.graphs.own_weights import UNUSED
from fastfw._files.graphs.pajek import read_pajek
from fastfw._files.graphs.reading import Reading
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


def read_graph(
    path: Any,
    *,
    largest_component: bool = False,
    weighted: bool = True,
    weight: str | bool | None = None,
    ends: tuple[str | int, str | int] | None = None,
    sep: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    bipartite: bool | None = None,
    format: str | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read an undirected graph from a file or an object. Each keyword overrules a guess.

    Args:
        path: A file, which may be compressed with gzip, xz or bzip2, or "-" for standard input;
            or a networkx or igraph graph, a DataFrame, a list, a matrix or a `Graph`.
        largest_component: Keep only the connected component with the most nodes.
        weighted: False is the same as `weight=False`.
        weight: The column or attribute that holds the edge weights. By default it is told by its
            name. False gives every edge the weight 1.
        ends: The two columns of an edge's nodes, by title or by number from 1.
        sep: What separates a file's columns: a punctuation mark, "tab" or "space".
        header: Whether the first row of a table names its columns.
        comments: Whether the lines of a table that start with #, % or // are comments.
        bipartite: Whether the two columns hold two kinds of nodes, so that user 1 is not item 1.
        format: "edgelist", "adjlist", "matrix", "csr", "mtx", "metis", "hmetis", "scotch",
            "dimacs", "gset", "pajek", "gml", "graphml", "mat" or "npz".
        encoding: The encoding of a text file without a byte-order mark, such as "cp1251".

    Returns:
        The graph. Its `notes` say how the input was understood and what was dropped or merged.

    Raises:
        ValueError: Naming the file, the line and the cause. If the file cannot be opened, the
            error is an `OSError` too, such as `FileNotFoundError`.
    """
    reading = Reading.among(locals())
    if isinstance(weight, str) and not weighted:
        ignoring = option("weighted=False", "--unweighted")
        raise ValueError(f"{keyword('weight')} names weights that {ignoring} ignores; give one")
    return graph_from(path, reading if weighted else replace(reading, weight=False))


def graph_from(source: Any, reading: Reading) -> Graph:
    if isinstance(source, str | os.PathLike):
        graph = _from_file(source, reading)
    else:
        graph = graph_of(source, reading.wanted_weight)
        if isinstance(source, Graph):
            graph = replace(graph, notes=(*source.notes, *graph.notes))
    return largest_component_of(graph) if reading.largest_component else graph


def _from_file(path: str | os.PathLike[str], reading: Reading) -> Graph:
    name, wanted = name_of(path), reading.wanted_weight
    with content_of(path) as data:
        format = reading.format or binary_format(data)
        content: Any
        content, notes = (data, []) if format in _BINARY else decode(data, reading.encoding)
        title, read = _READERS[format := format or text_format(content, name)]
    with blaming(f"{name} (read as {title})"):
        if format not in _NAMING:
            check_unnamed(wanted, "this format")
        graph = assemble(arcs := read(content, wanted))
    if wanted is False:
        notes.append("weights ignored")
    graph = replace(graph, notes=(f"read as {title}", *notes, *graph.notes))
    if (weights := arcs.node_weights) is None:
        return graph
    names = (
        [f"weight{n + 1}" for n in range(weights.shape[1])] if weights[0, 1:].size else ["weight"]
    )
    own = NodeData(dict(zip(names, weights.T, strict=True)), balanced=True)
    return replace(graph, notes=(*graph.notes, UNUSED), _node_data=own)
