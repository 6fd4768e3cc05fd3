"""Graphs as pymetis, METIS, hMETIS and Scotch take them, and the weights of their nodes."""

from itertools import chain
from types import SimpleNamespace

import igraph
import networkx as nx
import numpy as np
import pytest

from fastfw import read_graph, sparsest_cut
from fastfw._files.graphs.given_weights import chosen_node_weights
from fastfw._files.graphs.node_weights import read_node_weights

SHAPES = {
    "ring": nx.cycle_graph(7),
    "cubic": nx.petersen_graph(),
    "ladder": nx.ladder_graph(4),
    "uneven": nx.gnm_random_graph(11, 16, seed=3),
}
shapes = pytest.mark.parametrize("graph", SHAPES.values(), ids=SHAPES)


def weight(u, v):
    return 20 * (u + v) + 1


def matrix(graph, weighted=False):
    found = nx.to_numpy_array(graph, range(len(graph)))
    return found * np.fromfunction(weight, found.shape) if weighted else found


def dense(source, **keywords):
    return read_graph(source, **keywords).adjacency.toarray()


def own_weights(graph):
    return chosen_node_weights(graph, None, own=True)[1].tolist()


@pytest.fixture
def file(tmp_path):
    def write(rows, name="input.txt"):
        (tmp_path / name).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
        return tmp_path / name

    return write


@shapes
def test_neighbour_lists_in_memory(graph):
    lists = [list(graph[u]) for u in range(len(graph))]
    starts, flat = np.cumsum([0, *map(len, lists)]), list(chain(*lists))
    for given in (
        lists,
        list(map(np.array, lists)),
        [[v + 1 for v in row] for row in lists],
        dict(enumerate(lists)),
        (starts, flat),
        (starts + 1, np.add(flat, 1)),
        {"xadj": starts, "adjncy": flat},
        SimpleNamespace(adj_starts=starts, adjacent=flat),
    ):
        assert np.array_equal(dense(given), matrix(graph))
    weights = [weight(u, v) for u, row in enumerate(lists) for v in row]
    for given in (
        (starts, flat, weights),
        {u: {v: weight(u, v) for v in row} for u, row in enumerate(lists)},
        {u: [(v, weight(u, v)) for v in row] for u, row in enumerate(lists)},
    ):
        assert np.array_equal(dense(given), matrix(graph, weighted=True))


def test_faulty_neighbour_lists():
    one_way = [[1, 2, 3, 4], [2], [], [], [0]]
    with pytest.raises(ValueError, match="format='adjlist'"):
        read_graph(one_way)
    assert read_graph(one_way, format="adjlist").edges == 5
    with pytest.raises(ValueError, match="node 1 lists the neighbour 9"):
        read_graph(([0, 1, 3, 4], [1, 0, 9, 1]))
    with pytest.raises(ValueError, match="DataFrame"):
        read_graph({"from": ["a", "b"], "to": ["b", "c"]})


@shapes
@pytest.mark.parametrize(("colon", "between"), [(": ", " "), (":", ","), (" : ", ", ")])
def test_lists_with_a_colon(file, graph, colon, between):
    lines = [[f"{u}{colon}{between.join(map(str, graph[u]))}"] for u in graph]
    for title in [], [["Who knows whom"]]:
        assert np.array_equal(dense(file(title + lines)), matrix(graph))


def test_a_colon_may_belong_to_names(file):
    assert read_graph(file([("GO:1", "GO:2"), ("GO:2", "GO:3")])).labels == ["GO:1", "GO:2", "GO:3"]
    with pytest.raises(ValueError, match="looks like a weight"):
        read_graph(file([("a:", "b", 2), ("b:", "a", 2)]))


@shapes
@pytest.mark.parametrize("name", ["x.txt", "x.csv", "x.edges"])
def test_metis_under_any_name(file, graph, name):
    size, nodes = (len(graph), graph.size()), range(len(graph))
    rows = [[v + 1 for v in graph[u]] for u in nodes]
    assert np.array_equal(dense(file([size, *rows], name)), matrix(graph))
    heavy = [[u % 2 * 90, *chain(*((v + 1, weight(u, v)) for v in graph[u]))] for u in nodes]
    found = read_graph(file([(*size, "011"), *heavy], name))
    assert np.array_equal(found.adjacency.toarray(), matrix(graph, weighted=True))
    assert found._node_data.attributes["weight"].tolist() == [u % 2 * 90 for u in nodes]
    for faulty in [size, [*rows[0][1:], 1], *rows[1:]], [size, *([v - 1 for v in x] for x in rows)]:
        with pytest.raises(ValueError, match="METIS"):
            read_graph(file(faulty, name))


@shapes
@pytest.mark.parametrize("flags", ["", "1", "10", "11"])
def test_hmetis(file, graph, flags):
    on_nets, on_nodes = flags in ("1", "11"), len(flags) == 2
    nets = [[weight(u, v)] * on_nets + [v + 1, u + 1] for u, v in graph.edges]
    rows = [(graph.size(), len(graph), flags), *nets, *([u + 1] for u in sorted(graph) if on_nodes)]
    found = read_graph(file(rows, "cells.hgr"))
    assert np.array_equal(found.adjacency.toarray(), matrix(graph, on_nets))
    if on_nodes:
        assert own_weights(read_graph(file(rows))) == list(range(1, len(graph) + 1))
    else:
        with pytest.raises(ValueError, match="'hmetis'"):
            read_graph(file(rows))


def test_hmetis_nets_add_up_and_a_hypergraph_is_refused(file):
    assert dense(file([(2, 2), (1, 2), (2, 1)], "x.hgr"))[0, 1] == 2
    nets = [(1, 2, 3), (3, 4, 5), (5, 6, 1)]
    for rows in [(3, 6), *nets], [("p hs", 6, 3), *nets]:
        with pytest.raises(ValueError, match="hypergraph"):
            read_graph(file(rows))


@pytest.mark.parametrize("base", [0, 1])
@pytest.mark.parametrize("flags", [f"{n:03b}" for n in range(8)])
def test_scotch(file, base, flags):
    graph, (labelled, on_arcs, on_nodes) = SHAPES["uneven"], map(int, flags)
    name = [100 - u if labelled else u + base for u in range(11)]
    rows = [
        [name[u]] * labelled
        + [u + 1] * on_nodes
        + [len(graph[u]), *chain(*([weight(u, v)] * on_arcs + [name[v]] for v in graph[u]))]
        for u in range(11)
    ]
    head = [[0], (11, 32), (base, flags)]
    found, order = read_graph(file(head + rows)), np.argsort(name)
    assert found.labels == sorted(name)
    assert np.array_equal(found.adjacency.toarray(), matrix(graph, on_arcs)[order][:, order])
    assert not on_nodes or own_weights(found) == (order + 1).tolist()
    with pytest.raises(ValueError, match=r"Scotch.*declares 11 nodes, but the file has 10"):
        read_graph(file(head + rows[:-1]))


def test_node_weights_by_an_attributes_name(tmp_path):
    graph = nx.Graph([(9, 4), (4, 6)])
    graph.add_node(5)
    nx.set_node_attributes(graph, sizes := {9: 1, 4: 2, 6: 3, 5: 4}, "weight")
    nx.write_gml(graph, tmp_path / "gml")
    nx.write_graphml(graph, tmp_path / "graphml")
    twin = igraph.Graph(
        4, [(0, 1), (1, 2)], vertex_attrs={"name": [*sizes], "weight": [1, 2, 3, 4]}
    )
    for given in graph, twin, tmp_path / "gml", tmp_path / "graphml":
        part = read_graph(given, largest_component=True)
        weights = chosen_node_weights(part, "weight", own=False)[1]
        assert weights.tolist() == [sizes[label] for label in part.labels]
        assert "node_weights='weight'" in chosen_node_weights(part, None, own=True)[0].notes[-1]
        with pytest.raises(ValueError, match="not 'mass'; the nodes have"):
            chosen_node_weights(part, "mass", own=False)
    del graph.nodes[6]["weight"]
    with pytest.raises(ValueError, match="node 6 lacks the attribute 'weight'"):
        sparsest_cut(graph, node_weights="weight")


def test_a_sparsest_cut_says_that_it_ignores_a_files_node_weights(file):
    path = file([(3, 2, 10), (5, 2), (1, 1, 3), (1, 2)], "x.graph")
    for given in path, read_graph(path):
        assert any("node weights ignored" in note for note in sparsest_cut(given).notes)
    assert sparsest_cut(path, node_weights="weight").node_weights.tolist() == [5, 1, 1]


def test_node_weights_for_the_whole_input_serve_its_largest_component(file):
    part = read_graph([("x", "y"), ("a", "b"), ("b", "c")], largest_component=True)
    for given in [9, 9, 1, 2, 3], [1, 2, 3]:
        assert chosen_node_weights(part, given, own=False)[1].tolist() == [1, 2, 3]
        found, by_name = read_node_weights(file(zip(given)), part.labels, None, part._whole)
        assert (found.tolist(), by_name) == ([1, 2, 3], False)
