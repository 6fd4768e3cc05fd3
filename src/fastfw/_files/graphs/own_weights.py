"""The node weights that a METIS file has. They count in a balanced cut, as they do in METIS."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fastfw._base.arrays import Floats
from fastfw._base.graph import Graph
from fastfw._files.advice import option

_UNUSED = "node weights ignored, except in a balanced cut"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NodeWeightedGraph(Graph):
    """A graph with a row of weights for each node, which are not checked until they are used."""

    node_weights: Floats


def with_node_weights(graph: Graph, weights: Floats) -> Graph:
    notes = (*graph.notes, _UNUSED)
    return NodeWeightedGraph(graph.adjacency, graph.labels, notes, node_weights=weights)


def own_weights_by_default(graph: Graph, given: Any) -> tuple[Graph, Any]:
    """The graph with a note of which node weights count, and those."""
    if not isinstance(graph, NodeWeightedGraph):
        return graph, given
    note = "node weights from the file" if given is None else "the file's node weights ignored"
    notes = (*(note for note in graph.notes if note != _UNUSED), note)
    return Graph(graph.adjacency, graph.labels, notes), _usable(graph) if given is None else given


def _usable(graph: NodeWeightedGraph) -> Floats:
    advice = (
        f"give others with {option('node_weights=', '--node-weights')}, or count the nodes with "
        + option("node_weights='unit'", "--node-weights unit")
    )
    if (count := graph.node_weights.shape[1]) > 1:
        raise ValueError(
            f"the file has {count} weights for a node, and a cut balances one; {advice}"
        )
    weights = graph.node_weights[:, 0]
    for node in np.flatnonzero(~(weights > 0))[:1].tolist():
        raise ValueError(
            f"the file gives node {graph.labels[node]} the weight {weights[node]:g}, and node "
            f"weights must be positive; {advice}"
        )
    return weights
