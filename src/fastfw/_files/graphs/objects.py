"""Graphs in memory: networkx, igraph, pandas, lists of edges and matrices."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse

from fastfw._base.arrays import Floats
from fastfw._base.graph import Graph, as_graph, weight_fault
from fastfw._base.optional import is_instance
from fastfw._files.graphs.arcs import numbered, undirected
from fastfw._files.graphs.columns import choose_columns, heads_edges
from fastfw._files.graphs.look_alikes import SAMPLE, check_not_incidence
from fastfw._files.graphs.weights import Weight, check_unnamed, find_attribute, listed
from fastfw._files.text.fields import counted
from fastfw._files.text.rows import Integers, first_true


def graph_of(source: Any, weight: Weight) -> Graph:
    """The graph that an object in memory stands for."""
    if is_instance(source, "networkx", "Graph"):
        return _from_networkx(source, weight)
    if is_instance(source, "igraph", "Graph"):
        return _from_igraph(source, weight)
    if is_instance(source, "pandas", "Series") and source.index.nlevels == 2:
        return _from_edges([(*pair, value) for pair, value in source.items()], weight)
    if is_instance(source, "pandas", "DataFrame"):
        return _from_frame(source, weight)
    if is_instance(source, "networkx.classes.reportviews", "OutEdgeView"):
        source = source(data=True)  # a multigraph's view would give its keys for weights
    if source is None or isinstance(source, Real | bytes):
        raise ValueError(f"a graph must be a path or an object, not {type(source).__name__}")
    if isinstance(source, Mapping):
        raise ValueError("a mapping is no graph; pass a list of edges, or networkx.Graph(mapping)")
    if isinstance(source, np.ndarray) and source.dtype.kind == "U":
        source = source.tolist()
    if isinstance(source, Iterable) and not hasattr(source, "shape"):
        rows = source if isinstance(source, list | tuple) else list(source)
        if _lists_edges(rows):
            return _from_edges(rows, weight)
        source = rows
    return _from_matrix(source, weight)


def _from_matrix(source: Any, weight: Weight) -> Graph:
    check_unnamed(weight, "a Graph" if isinstance(source, Graph) else "an adjacency matrix")
    graph = as_graph(source)
    if weight is False:
        graph.adjacency.data[:] = 1.0
    return graph


def _lists_edges(rows: Sequence[Any]) -> bool:
    """Two or three edges between numbers are as square as a matrix. Tuples are then edges."""
    if not all(isinstance(row, tuple | list) and len(row) in (2, 3) for row in rows):
        return False
    if any(len(row) != len(rows) for row in rows):
        return True
    if not all(isinstance(entry, Real) for entry in chain(*rows)):
        return True
    if isinstance(rows, tuple) or not all(isinstance(row, tuple) for row in rows):
        return False
    values = np.array(rows, object)
    unlike_edges = any(not isinstance(end, Integral) for row in rows for end in row[:2])
    unlike_edges |= len(rows) == 3 and not values[:, 2].all()
    return not (len(rows) and np.array_equal(values, values.T) and unlike_edges)


def _from_edges(edges: Sequence[Any], weight: Weight) -> Graph:
    """Each edge is two nodes, and perhaps a weight or a mapping of attributes."""
    labels, ends = _labelled([end for edge in edges for end in edge[:2]])
    extras = [edge[2] if len(edge) > 2 else None for edge in edges]
    attributes = [
        extra if isinstance(extra, dict | Mapping) else {} if extra is None else {"weight": extra}
        for extra in extras
    ]
    return _by_attributes(labels, ends, attributes, weight, [])


def _from_networkx(source: Any, weight: Weight) -> Graph:
    labels, pairs, attributes = list(source), list[Hashable](), []
    for u, v, data in source.edges(data=True):
        pairs += u, v
        attributes.append(data)
    return _by_attributes(labels, _places(pairs, labels), attributes, weight, [])


def _from_igraph(source: Any, weight: Weight) -> Graph:
    labels, notes = list(range(source.vcount())), []
    if "name" in source.vs.attributes():
        names = [n if name is None else name for n, name in enumerate(source.vs["name"])]
        if len(set(names)) == len(names):
            labels = names
        else:
            notes.append("names repeat: nodes are named by their ids")
    attributes: list[dict[str, Any]] = [{} for _ in range(source.ecount())]
    for key in source.es.attributes():
        for edge, value in zip(attributes, source.es[key], strict=True):
            if value is not None:  # igraph's mark for an edge that lacks the attribute
                edge[key] = value
    ends = np.array(source.get_edgelist(), np.int32)
    return _by_attributes(labels, ends, attributes, weight, notes)


def _by_attributes(
    labels: list[Any],
    ends: Integers,
    attributes: Sequence[Mapping[Any, Any]],
    weight: Weight,
    notes: list[str],
) -> Graph:
    key, found = find_attribute(attributes, weight)
    notes += found[key == "weight" and len(found) == 1 :]  # the usual name goes without saying
    values = None if key is None else [edge.get(key, 1) for edge in attributes]
    return _graph(labels, ends, values, notes)


def _from_frame(frame: Any, weight: Weight) -> Graph:
    if frame.index.nlevels == 2:
        frame = frame.reset_index()
    headings = list(map(str, frame.columns))
    if len(headings) == len(frame) + 1 > 2 and {*map(str, frame.iloc[:, 0])} == {*headings[1:]}:
        frame, headings = frame.set_index(frame.columns[0]), headings[1:]
    square = len(headings) == len(frame)
    square = square and (not heads_edges(headings) or {*map(str, frame.index)} == {*headings})
    if square and (graph := _from_square_frame(frame, headings, weight)):
        return graph
    if len(headings) < 2:
        raise ValueError(f"a table of edges needs two columns of nodes, not {listed(headings)}")
    return _from_edge_frame(frame, headings, weight)


def _from_square_frame(frame: Any, headings: list[str], weight: Weight) -> Graph | None:
    """The graph, unless this is no adjacency matrix."""
    if not all(_is_numeric(dtype) for dtype in frame.infer_objects().dtypes):
        return None
    values, names = frame.astype(np.float64).to_numpy(), list(map(str, frame.index))
    unnamed = [str(n) for n in range(len(frame))]
    if set(names) == set(headings) and len(set(names)) == len(names):
        values = values[:, _places(names, headings)]  # read_csv makes text of numbered columns
        if names != unnamed or not values.diagonal().any() or len(frame) > 3:
            check_unnamed(weight, "an adjacency matrix")
            empty = np.isnan(values)  # as a pivot leaves them, and a file's blank cells
            notes = [f"no edge for {counted(int(empty.sum()), 'empty cell')}"] * bool(empty.any())
            entries = sparse.coo_array(np.where(empty, 0.0, values))
            ends = np.column_stack([entries.row, entries.col])
            return _graph(frame.index.tolist(), ends, entries.data if weight else None, notes)
    if unnamed not in (names, headings):
        raise ValueError(
            "the rows and columns of an adjacency matrix must have the same distinct labels; "
            "for an incidence table, pass table.stack(), which pairs each row with each column"
        )
    if len(frame) <= 4 and headings != unnamed and not np.allclose(values, values.T):
        return None
    labels = frame.columns if names == unnamed else frame.index
    return replace(_from_matrix(values, weight), labels=labels.tolist())


def _from_edge_frame(frame: Any, headings: list[str], weight: Weight) -> Graph:
    has_header = headings != [str(n) for n in range(len(headings))]
    sample = frame.head(SAMPLE).astype(object)
    rows = [list(map(str, row)) for row in sample.where(sample.notna(), "").itertuples()]
    if _is_numeric(frame.index.dtype):
        check_not_incidence(headings, [row[1:] for row in rows])
    else:
        check_not_incidence(["", *headings], rows)

    def is_numeric(column: int) -> bool:
        return frame.iloc[:, column].infer_objects().dtype.kind in "iuf"

    source, target, column, notes = choose_columns(headings, has_header, is_numeric, weight)
    nodes = frame.iloc[:, [source, target]]
    if (missing := nodes.isna().to_numpy().any(axis=1)).any():
        raise ValueError(f"a node's name is missing in row {frame.index[first_true(missing)]}")
    pairs = zip(nodes.iloc[:, 0].tolist(), nodes.iloc[:, 1].tolist(), strict=True)
    labels, ends = _labelled(list(chain.from_iterable(pairs)))
    if fraction := next((x for x in labels if isinstance(x, float) and x % 1), None):
        raise ValueError(
            "the table is no square matrix, and no list of edges either: "
            f"{fraction:g} would be a node's name"
        )
    return _graph(labels, ends, None if column is None else frame.iloc[:, column].tolist(), notes)


def _is_numeric(dtype: Any) -> bool:
    return dtype.kind in "biuf"


def _labelled(names: list[Any]) -> tuple[list[Any], Integers]:
    """The distinct names, ordered as a file's are, and the place of each name among them."""
    try:
        labels, ends = numbered(names)
    except TypeError as error:
        raise ValueError(f"a node's name must be hashable ({error})") from None
    if any(label is None or label != label for label in labels):
        raise ValueError("a node's name is missing")
    if all(isinstance(label, Real) and label % 1 == 0 for label in labels):
        ascending = sorted(map(int, labels))
        return ascending, _places(labels, ascending)[ends]
    return labels, ends


def _places(names: Sequence[Hashable], labels: Sequence[Hashable]) -> Integers:
    place = {label: n for n, label in enumerate(labels)}
    return np.fromiter(map(place.__getitem__, names), np.int32, len(names))


def _graph(labels: list[Any], ends: Integers, values: Any, notes: list[str]) -> Graph:
    ends = ends.reshape(-1, 2)

    def edge(n: int) -> str:
        return f"({labels[ends[n, 0]]!r}, {labels[ends[n, 1]]!r})"

    weights = None if values is None else _checked_weights(values, edge)
    graph = undirected(labels, ends, weights, notes)
    return replace(as_graph(graph), notes=graph.notes)


def _checked_weights(values: Any, edge: Callable[[int], str]) -> Floats:
    rest = iter(values)
    try:
        weights = np.fromiter(map(float, rest), np.float64)
    except (TypeError, ValueError, OverflowError):
        n = len(values) - len(list(rest)) - 1
        cause = f"is not a number: {values[n]!r:.50}"
        raise ValueError(f"the weight of edge {edge(n)} {cause}") from None
    if (n := first_true(~(np.isfinite(weights) & (weights >= 0)))) < len(weights):
        raise ValueError(
            f"the weight of edge {edge(n)} is {weight_fault(weights[n])}; weights must be finite "
            "and at least 0, or weight=False ignores them"
        )
    return weights
