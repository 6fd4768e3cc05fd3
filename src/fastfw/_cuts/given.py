"""The graph and the node weights that a cut is sought for."""

from collections.abc import Iterator, Sized
from dataclasses import replace
from typing import Any

from fastfw._base.arrays import Floats
from fastfw._base.graph import Graph
from fastfw._files.graphs.given import checked_graph
from fastfw._files.graphs.given_weights import chosen_node_weights
from fastfw._files.graphs.reading import Reading
from fastfw._files.node_order import Matched, notes_on_order


def given_graph(
    source: Any, reading: Reading, node_weights: Any, *, own: bool
) -> tuple[Graph, Floats | None]:
    """With notes on both. With `own`, a partitioner's file has the default node weights."""
    graph = checked_graph(source, reading)
    if isinstance(node_weights, Matched):
        return chosen_node_weights(graph, node_weights.values, own=own)
    given = list(node_weights) if isinstance(node_weights, Iterator) else node_weights
    graph, weights = chosen_node_weights(graph, given, own=own)
    is_whole = isinstance(given, Sized) and len(given) != graph.nodes
    labels = graph._whole.labels if graph._whole and is_whole else graph.labels
    notes = notes_on_order("node_weights", given, labels)
    return replace(graph, notes=(*graph.notes, *notes)), weights
