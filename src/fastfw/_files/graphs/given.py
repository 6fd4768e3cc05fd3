"""The graph and node weights that the user passed, checked."""

from __future__ import annotations

import os
from collections.abc import Set
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from fastfw._base.arrays import Floats
from fastfw._base.graph import Graph, as_graph
from fastfw._files.advice import option
from fastfw._files.graphs.by_label import ByLabel, are_pairs
from fastfw._files.graphs.objects import graph_of
from fastfw._files.graphs.own_weights import NodeWeightedGraph
from fastfw._files.graphs.read import read_graph

# Within this range a sparsity, which is an edge weight over two node weights, stays finite.
_SMALLEST, _LARGEST = 1e-90, 1e90
_WIDEST = 1e30  # ratio of node weights, beyond which the solver's sums could overflow
_FAINT = 1e-8  # share of the heaviest edge, below which rounding can swamp a cut's weight
_FAINT_NOTE = (
    f"the weights differ widely: only edges below {_FAINT:g} of the heaviest hold the graph "
    "together, so rounding may leave the bound weak"
)


def checked_graph(source: Any, weight: str | bool | None = None) -> Graph:
    """The graph in a file or an object, with notes for its result.

    `weight` names a column or attribute, and False ignores all weights. The notes of a `Graph` that
    is passed in are left out, since its owner has them.
    """
    if not isinstance(weight, str | bool | None):
        raise ValueError(f"weight must be the name of a column or attribute, not {weight!r:.50}")
    if isinstance(source, str | os.PathLike):
        name = weight if isinstance(weight, str) else None
        read = read_graph(source, weighted=weight is not False, weight=name)
        graph = replace(read, adjacency=as_graph(read).adjacency)
    else:
        graph = graph_of(source, True if weight is None else weight)
        if isinstance(source, NodeWeightedGraph):
            graph = replace(source, adjacency=graph.adjacency, notes=graph.notes)
    heaviest = graph.adjacency.data.max() if graph.edges else 1.0
    if not _SMALLEST <= heaviest <= _LARGEST:
        raise ValueError(
            f"the largest edge weight is {heaviest:g}; "
            f"rescale the weights so that it lies between {_SMALLEST:g} and {_LARGEST:g}"
        )
    if _hangs_on_faint_edges(graph, _FAINT * heaviest):
        return replace(graph, notes=(*graph.notes, _FAINT_NOTE))
    return graph


def notes_for_result(graph: Graph, *, tight: bool) -> tuple[str, ...]:
    """The notes of a checked graph. A tight bound needs no warning that it may be weak."""
    return tuple(note for note in graph.notes if not (tight and note == _FAINT_NOTE))


def _hangs_on_faint_edges(graph: Graph, least: float) -> bool:
    if graph.adjacency.data.min(initial=least) >= least:
        return False
    firm = graph.adjacency >= least
    return bool(connected_components(firm)[0] > 1 == connected_components(graph.adjacency)[0])


def checked_node_weights(node_weights: Any, graph: Graph) -> Floats:
    """A positive weight for each node: from None, a word, a sequence, or anything with labels."""
    if node_weights is None or (isinstance(node_weights, str) and node_weights == "unit"):
        return np.ones(graph.nodes)
    if isinstance(node_weights, str):
        if node_weights != "degree":
            raise ValueError(
                f"node_weights must be 'unit', 'degree' or numbers, not {node_weights!r}"
            )
        return _degrees(graph)
    if isinstance(node_weights, Set) and not are_pairs(node_weights):
        raise ValueError("node_weights is a set, which has no order; pass a list or a mapping")
    weights = np.asarray(ByLabel("node_weights", "weight", graph.labels).in_order(node_weights))
    if weights.dtype.kind not in "biuf":
        raise ValueError(f"node_weights must hold real numbers, not {weights.dtype}")
    if weights.shape != (graph.nodes,):
        raise ValueError(f"node_weights has shape {weights.shape}, for {graph.nodes} nodes")
    return _in_range(weights.astype(np.float64), graph)


def _degrees(graph: Graph) -> Floats:
    degrees = graph.adjacency.sum(axis=1)
    if (degrees == 0).any():
        raise ValueError(
            f"node {graph.labels[degrees.argmin()]!r} has no edge, so its degree is no weight; "
            "keep the largest component with "
            + option("read_graph(..., largest_component=True)", "--largest-component")
        )
    return _in_range(degrees, graph)


def _in_range(weights: Floats, graph: Graph) -> Floats:
    for node in np.flatnonzero(~((weights >= _SMALLEST) & (weights <= _LARGEST)))[:1].tolist():
        raise ValueError(
            f"node {graph.labels[node]!r} has the weight {weights[node]:g}; node weights must be "
            f"positive and finite, between {_SMALLEST:g} and {_LARGEST:g}"
        )
    if weights.max() > _WIDEST * weights.min():
        raise ValueError(
            f"node {graph.labels[int(weights.argmin())]!r} weighs {weights.min():g} and another "
            f"{weights.max():g}; node weights must lie within a factor of {_WIDEST:g}"
        )
    return weights
