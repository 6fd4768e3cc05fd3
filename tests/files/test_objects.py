"""Graphs and node weights in memory, and the one rule that finds the weight there and in files."""

import subprocess
import sys

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import fastfw
from fastfw import VerificationError, read_graph, sparsest_cut, verify
from fastfw._files.graphs.given import checked_graph
from fastfw._files.graphs.given_weights import checked_node_weights
from fastfw._files.graphs.reading import Reading

from named_edges import by_name, edges_of

EDGES = [("c", "a", 2), ("a", "b", 3), ("b", "d", 0.5)]
PLAIN = [(u, v, 1) for u, v, _ in EDGES]
MATRIX = nx.to_pandas_adjacency(nx.Graph((u, v, {"weight": w}) for u, v, w in EDGES))


def forms(attributes, folder):
    """One graph with these attributes as objects, and as the files that are written from them."""
    graph = nx.Graph((u, v, attributes(w)) for u, v, w in EDGES)
    yield from (
        graph,
        igraph.Graph.DictList(
            None, nx.to_pandas_edgelist(graph).to_dict("records"), iterative=True
        ),
    )
    for write in nx.write_gml, nx.write_graphml, nx.write_edgelist:
        write(graph, folder / "graph")
        yield folder / "graph"
    yield (frame := nx.to_pandas_edgelist(graph))
    frame.to_csv(folder / "graph")
    yield folder / "graph"


@pytest.mark.parametrize("name", ["weight", "Weight", "value", "count", "combined_score"])
def test_the_weight_is_found_by_its_name(name, tmp_path):
    for form in forms(lambda w: {"km": 7, name: w, "colour": "red"}, tmp_path):
        graph = read_graph(form)
        assert edges_of(graph) == by_name(EDGES)
        assert any("ignored" in note and "'km'" in note for note in graph.notes)


def test_other_numbers_are_noted_and_can_be_named(tmp_path):
    for form in forms(lambda w: {"km": 7, "Trips": w}, tmp_path):
        graph = read_graph(form)
        assert edges_of(graph) == by_name(PLAIN)
        assert any("'Trips'" in note and "weight=" in note for note in graph.notes)
        assert edges_of(read_graph(form, weight="Trips")) == by_name(EDGES)
        assert edges_of(read_graph(form, weight="trips")) == by_name(EDGES)
        with pytest.raises(ValueError, match=r"no (column|attribute) 'miles'; there are .*'km'"):
            read_graph(form, weight="miles")


def test_a_name_wins_over_the_usual_one(tmp_path):
    for form in forms(lambda w: {"weight": -1, "trips": w}, tmp_path):
        assert edges_of(read_graph(form, weight="trips")) == by_name(EDGES)
        assert edges_of(read_graph(form, weight=False)) == by_name(PLAIN)


@pytest.mark.parametrize(
    ("arcs", "weight"),
    [([(0, 1, 2), (1, 0, 2)], 2), ([(0, 1, 2), (1, 0, 3)], 5), ([(0, 1), (1, 0)], 1)],
)
def test_repeats_and_directions(arcs, weight):
    graph = nx.MultiDiGraph()
    graph.add_edges_from((u, v, {"weight": w[0]} if w else {}) for u, v, *w in arcs)
    for form in graph, arcs, igraph.Graph.from_networkx(graph):
        found = read_graph(form)
        assert found.adjacency[0, 1] == weight
        assert any("once" in note or "added" in note for note in found.notes)


@pytest.mark.parametrize(
    "frame",
    [
        MATRIX,
        MATRIX[["d", "c", "b", "a"]],
        MATRIX.reset_index(),
        MATRIX.where(MATRIX > 0),
        MATRIX.reset_index(drop=True),
        MATRIX.astype("Float64"),
        pd.DataFrame(EDGES),
        pd.DataFrame(EDGES, columns=["boss", "worker", "hours"]),
        pd.DataFrame(EDGES, columns=["To", "From", "Weight"]).iloc[:, ::-1].astype("category"),
    ],
)
def test_frames(frame):
    assert edges_of(read_graph(frame)) == by_name(EDGES)


@pytest.mark.parametrize(
    ("source", "edges"),
    [
        ([(1, 2), (2, 3)], [(1, 2, 1), (2, 3, 1)]),
        (list(pd.DataFrame([(1, 2), (2, 3)]).itertuples(index=False)), [(1, 2, 1), (2, 3, 1)]),
        ([(1, 2, 3), (2, 3, 4), (3, 4, 5)], [(1, 2, 3), (2, 3, 4), (3, 4, 5)]),
        ([[1, 2], [2, 3], [3, 4]], [(1, 2, 1), (2, 3, 1), (3, 4, 1)]),
        (
            pd.DataFrame({"a": [1, 2, 3], "b": [2, 3, 1], "km": [5, 6, 7]}),
            [(1, 2, 5), (2, 3, 6), (1, 3, 7)],
        ),
        (np.array([["a", "b"], ["b", "c"]]), [("a", "b", 1), ("b", "c", 1)]),
        ([[1, 2], [2, 3]], [(0, 1, 2)]),
        ([(1, 0.5), (0.5, 1)], [(0, 1, 0.5)]),
        ([(0, 2, 0), (2, 0, 3), (0, 3, 0)], [(0, 1, 2), (1, 2, 3)]),
        (pd.DataFrame([[1, 2], [2, 1]]), [(0, 1, 2)]),
    ],
)
def test_a_few_edges_are_told_from_a_small_matrix(source, edges):
    assert edges_of(read_graph(source)) == by_name(edges)


def test_labels_are_ordered_as_in_a_file():
    assert read_graph([(9, 2), (2, 5), (5, 1)]).labels == [1, 2, 5, 9]
    assert read_graph(EDGES).labels == ["c", "a", "b", "d"]


BIRDS = pd.DataFrame([[1, 0, 2], [0, 3, 1]], ["bog", "fen"], ["wren", "owl", "jay"])


@pytest.mark.parametrize(
    ("source", "weight", "cause"),
    [
        (BIRDS, None, "incidence"),
        (BIRDS.reset_index(), None, "incidence"),
        (BIRDS.iloc[:, :2], None, "incidence"),
        (pd.DataFrame(np.arange(12).reshape(6, 2) / 7), None, "square"),
        (pd.DataFrame({"source": ["a", None], "target": ["b", "c"]}), None, "missing in row 1"),
        ([("a", "b", 1), ("b", "c", "heavy")], None, r"\('b', 'c'\) is not a number"),
        ([("a", "b", np.nan)], None, "NaN"),
        ([("a", ["b"])], None, "hashable"),
        ({("a", "b"): 2}, None, "mapping"),
        (MATRIX, "trips", "no column or attribute 'trips'"),
        (MATRIX.to_numpy(), "trips", "no column or attribute 'trips'"),
        (EDGES, 3, "weight must be the name"),
    ],
)
def test_refusals(source, weight, cause):
    with pytest.raises(ValueError, match=cause):
        read_graph(source, weight=weight)


def test_single_precision_is_symmetric_but_for_rounding(rng, tmp_path):
    counts = rng.random((9, 9), np.float32)
    root = np.sqrt((counts := counts + counts.T).sum(axis=1))
    matrix = counts / root / root[:, None]
    assert (matrix != matrix.T).any()
    sparse.save_npz(tmp_path / "matrix.npz", sparse.csr_array(matrix))
    np.savetxt(tmp_path / "matrix.txt", matrix, "%.8g")
    for form in matrix, pd.DataFrame(matrix), tmp_path / "matrix.npz", tmp_path / "matrix.txt":
        found = read_graph(form).adjacency.toarray()
        assert np.array_equal(found, found.T)
        assert np.allclose(found, matrix * (1 - np.eye(9)), rtol=1e-6, atol=0)
    for uneven in np.float32([[0, 1], [1.001, 0]]), [[0, 1], [1.000001, 0]]:
        with pytest.raises(ValueError, match="not symmetric"):
            read_graph(uneven)


def test_faint_edges_are_noted_only_if_the_graph_hangs_on_them():
    path = [(0, 1, 1), (1, 2, 1e-20), (2, 3, 1)]
    assert "weights differ widely" in checked_graph(path, Reading()).notes[-1]
    assert checked_graph([*path, (0, 3, 1)], Reading()).notes == read_graph(path).notes


def test_only_a_path_passes_on_the_notes_of_its_reading(tmp_path):
    (path := tmp_path / "graph").write_text("a b 2\n")
    assert checked_graph(path, Reading()).notes == read_graph(path).notes != ()
    assert checked_graph(read_graph(path), Reading()).notes == ()


SIZES = {"a": 2, "b": 3, "c": 1, "d": 4}


@pytest.mark.parametrize(
    "given",
    [
        pd.Series(SIZES),
        pd.Series(SIZES | {"other": 9}).to_frame(),
        SIZES.items(),
        pd.Series([1, 2, 3, 4]),
        nx.Graph((node, (node, n)) for node, size in SIZES.items() for n in range(size)).degree,
    ],
)
def test_node_weights_are_matched_by_label(given):
    assert checked_node_weights(given, read_graph(EDGES)).tolist() == [1, 2, 3, 4]


def test_node_weights_of_numbered_nodes():
    graph = read_graph(nx.Graph([(2, 0), (0, 1)]))
    for given in pd.Series([5, 6, 7]), pd.Series({"1": 6, "0": 5, "2": 7}):
        assert checked_node_weights(given, graph).tolist() == [7, 5, 6]


@pytest.mark.parametrize(
    ("index", "cause"), [("abcx", "no weight for node 'd'"), ("abca", "two weights for node 'a'")]
)
def test_a_series_with_other_labels_is_refused(index, cause):
    with pytest.raises(ValueError, match=cause):
        checked_node_weights(pd.Series([1, 2, 3, 4], list(index)), read_graph(EDGES))


def test_a_set_of_node_weights_is_refused():
    with pytest.raises(ValueError, match="no order"):
        checked_node_weights({1, 2, 3, 4}, read_graph(EDGES))


def test_a_cut_is_made_and_verified_by_a_named_weight():
    routes = [(u, v, {"km": 1, "trips": w}) for u, v, w in EDGES]
    cut = sparsest_cut(routes, weight="trips")
    assert verify(routes, cut, weight="trips").sparsity == cut.sparsity == 0.5 / 3
    assert cut.notes == ("weights from the attribute 'trips'", "ignored 1 attribute: 'km'")
    with pytest.raises(VerificationError):
        verify(routes, cut)


@pytest.mark.parametrize("distance", [4, 7, 14])
def test_a_kernel_gets_a_tight_bound_or_else_a_note(distance, rng):
    points = rng.random((8, 2)) + distance * (np.arange(8) < 4)[:, None]
    kernel = np.exp(-np.square(points[:, None] - points).sum(axis=2))
    cut = sparsest_cut(kernel, threads=1)
    assert cut.sparsity == pytest.approx(kernel[:4, 4:].sum() / 16, rel=1e-9, abs=0)
    tight = cut.sparsity_bound >= 0.99 * cut.sparsity
    assert tight != any("weights differ widely" in note for note in cut.notes)
    assert tight or distance > 7


def test_no_optional_library_is_imported():
    code = (
        "import sys, fastfw; fastfw.sparsest_cut([('a', 'b')]); fastfw.kmeans([[0], [1]], 2); "
        "assert not {'pandas', 'igraph', 'networkx'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_two_attributes_that_could_be_the_weight_are_noted_and_ignored():
    graph = nx.Graph([(0, 1, {"count": 3, "capacity": 5}), (1, 2, {"count": 4, "capacity": 1})])
    cut = fastfw.sparsest_cut(graph)
    assert cut.sparsity == 1 / 2
    assert "weight= names the weight" in cut.notes[0]
