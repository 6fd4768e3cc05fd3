"""What the makers of a format or a library mean by their parallel edges, masks and labels."""

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import io, sparse

from fastfw import read_graph

from named_edges import by_name, edges_of

PATH = np.array([[0, 2, 0], [2, 0, 3], [0, 3, 0.0]])


def dense(source, **keywords):
    return read_graph(source, **keywords).adjacency.toarray()


@pytest.fixture
def read(tmp_path):
    def read(text, **keywords):
        (tmp_path / "input").write_text(text)
        return read_graph(tmp_path / "input", **keywords)

    return read


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_parallel_edges_add_up(kind, rng, tmp_path):
    graph = nx.empty_graph(5, kind)
    graph.add_edges_from(
        pair for pair in rng.integers(5, size=(40, 2)).tolist() if len({*pair}) > 1
    )
    counts = nx.to_numpy_array(graph.to_undirected())
    assert counts.max() > 2
    nx.write_gml(graph, tmp_path / "gml")
    nx.write_graphml(graph, tmp_path / "graphml")
    files = tmp_path / "gml", tmp_path / "graphml"
    for given in graph, graph.edges, igraph.Graph.from_networkx(graph), *files:
        assert np.array_equal(dense(given), counts)
        assert np.array_equal(dense(given, weight=False), counts > 0)


@pytest.mark.parametrize("kind", [np.array, np.ndarray.tolist, sparse.coo_array, sparse.csc_matrix])
def test_the_pattern_of_any_matrix(kind):
    for values in 7 * np.eye(3) - PATH, 1j * PATH, np.triu(PATH), np.where(PATH, np.nan, 0):
        assert np.array_equal(dense(kind(values), weight=False), PATH > 0)


def test_infinite_lengths_are_no_edges_of_a_pattern():
    lengths = np.where(PATH + np.eye(3), PATH, np.inf)
    assert np.array_equal(dense(lengths, weight=False), PATH > 0)


def test_masked_cells_are_no_edges():
    masked = np.ma.masked_equal(np.where(PATH, PATH, -1), -1)
    for given in masked, list(masked):
        assert np.array_equal(dense(given), PATH)
        assert read_graph(given).notes == ("no edge for 5 masked cells",)
    with pytest.raises(ValueError, match="masked"):
        read_graph(np.ma.masked_equal([[1, 2], [2, 3], [3, 0]], 0), format="edgelist")


def test_the_diagonal_may_be_negative(tmp_path):
    rates = PATH - np.diag(PATH.sum(axis=1))
    io.mmwrite(tmp_path / "sparse.mtx", sparse.coo_array(rates))
    io.mmwrite(tmp_path / "dense.mtx", rates)
    io.savemat(tmp_path / "rates.mat", {"A": rates})
    np.savetxt(tmp_path / "table", rates)
    nx.write_weighted_edgelist(graph := nx.from_numpy_array(rates), tmp_path / "edges")
    for given in rates, sparse.csr_array(rates), graph, *tmp_path.iterdir():
        assert np.array_equal(dense(given), PATH)


@pytest.mark.parametrize(
    "more", [{"pen": {"tip": {}, "weight": 9}}, {"say": "a, 'weight': 9"}, {"all": [{"weight": 9}]}]
)
def test_only_an_edges_own_weight_counts(read, more):
    lines = f"a b { ({'weight': 2} | more) }\nb c {(more | {'weight': 3})}\nc d {more}\n"
    assert edges_of(read(lines)) == by_name([("a", "b", 2), ("b", "c", 3), ("c", "d", 1)])


def test_weights_that_are_used_are_noted():
    graph = nx.from_numpy_array(PATH)
    for given in graph, igraph.Graph.from_networkx(graph), list(graph.edges(data="weight")):
        assert read_graph(given, weight=None).notes[0].startswith("weights from")


def test_lengths_are_called_so(read):
    assert "lengths" in read("p sp 2 1\na 1 2 5\n").notes[-1]
    assert "lengths" not in " ".join(read("p max 2 1\na 1 2 5\n").notes)


def test_pajek_relations_and_signed_neighbours(read):
    text = '*Vertices 3\n*Arcs :1 "buys"\n1 2 4\n*Arcslist :2 "sues"\n2 -3\n*Edges :1\n1 3 5\n'
    assert "joined 2 relations: 'buys', 'sues'; weight='buys' takes one" in read(text).notes
    assert edges_of(read(text, weight="buys")) == by_name([(1, 2, 4), (1, 3, 5)])
    assert edges_of(read(text, weight="sues")) == by_name([(2, 3, 1)])


@pytest.mark.parametrize("label", ["{}", "<y:Shape><y:NodeLabel>{}</y:NodeLabel></y:Shape>"])
def test_graphml_labels(read, label):
    def labels(ids, names):
        data = [f'<data key="k">{label.format(name)}</data>' for name in names]
        nodes = "".join(f'<node id="{id}">{x}</node>' for id, x in zip(ids, data, strict=True))
        key = f'<key id="k" for="node" attr.name="{"label" if label == "{}" else "look"}"/>'
        return read(f"<graphml>{key}<graph>{nodes}</graph></graphml>").labels

    assert labels("73", "ba") == labels(["n0", "n1"], "ba") == ["b", "a"]
    assert labels("73", "aa") == [3, 7]
    assert labels("xy", "ba") == ["x", "y"]
