"""`verify`, warm starts and checkpoints find a result's nodes by name."""

from dataclasses import replace

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fastfw
from fastfw._files.saved.archive import Saved, read, write

SOLVERS = pytest.mark.parametrize("solver", [fastfw.sparsest_cut, fastfw.balanced_cut])
QUICK = {"threads": 1, "max_iter": 30}


def table(graph, seed=0, repeats=1):
    rng = np.random.default_rng(seed)
    rows = [(f"n{u}", f"n{v}") for u, v in graph.edges] * repeats
    return pd.DataFrame(rows, columns=["source", "target"]).assign(
        weight=rng.uniform(0.1, 3, len(rows))
    )


def shuffled(edges):
    """And each edge in the other direction."""
    return edges.sample(frac=1, random_state=1).rename(
        columns={"source": "target", "target": "source"}
    )


def as_networkx(edges):
    return nx.from_pandas_edgelist(edges, edge_attr="weight")


def as_file(edges):
    edges.to_csv("edges.csv", index=False)
    return "edges.csv"


def sides(result):
    named = set(np.array(result.labels)[result.side])
    return {frozenset(named), frozenset(result.labels) - named}


def on_order(result):
    return [note for note in result.notes if "order" in note]


EDGES = table(nx.grid_2d_graph(4, 7))
FORMS = {
    "table": lambda edges: edges,
    "networkx": as_networkx,
    "igraph": lambda edges: igraph.Graph.TupleList(edges.itertuples(index=False), weights=True),
    "file": as_file,
}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@SOLVERS
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("route", ["warm_start", "checkpoint"])
def test_shuffled_rows_keep_the_cut_and_the_bound(solver, form, route):
    first = solver(EDGES, node_weights="degree", checkpoint="run", **QUICK)
    other, truth = FORMS[form](shuffled(EDGES)), as_networkx(EDGES)
    assert fastfw.verify(other, first).lower_bound >= first.lower_bound > 0
    earlier = {route: first if route == "warm_start" else "run"}
    again = solver(other, node_weights="degree", max_iter=0, threads=1, **earlier)
    assert again.labels == fastfw.read_graph(other).labels != first.labels
    assert sides(again) == sides(first) and not on_order(again)
    assert again.lower_bound == pytest.approx(first.lower_bound, rel=1e-6)
    degrees = [truth.degree(node, "weight") for node in again.labels]
    assert again.node_weights == pytest.approx(degrees)
    assert np.array_equal(again.x[0] > 0, again.side == again.side[0])
    again.save("again")
    for graph in other, EDGES:
        fastfw.verify(graph, fastfw.load("again"))


@SOLVERS
def test_the_papers_methods_go_on_from_the_same_iterate(solver):
    edges, how = table(nx.gnp_random_graph(12, 0.5, seed=1)), {"method": "hcgm", "tol": 0}
    first = solver(edges, checkpoint="run", **how, **QUICK)
    again = solver(shuffled(edges), checkpoint="run", max_iter=0, threads=1, **how)
    order = [first.labels.index(label) for label in again.labels]
    before, after = (run._memory.iterate.x[:12, :12] for run in (first, again))
    assert np.allclose(after, before[np.ix_(order, order)], atol=1e-6)
    assert again._memory.done == 30 and sides(again) == sides(first)


@SOLVERS
def test_a_warm_start_may_have_other_edges(solver):
    first = solver(EDGES, **QUICK)
    other = shuffled(EDGES.drop(index=3))
    again = solver(other, warm_start=first, **QUICK)
    assert again.upper_bound <= first.upper_bound
    fastfw.verify(other, again)


@SOLVERS
def test_a_checkpoint_of_another_graph_is_refused(solver):
    solver(EDGES, checkpoint="run", **QUICK)
    nudged, swapped = EDGES.copy(), EDGES.copy()
    nudged.loc[5, "weight"] *= 1 + 1e-9
    swapped.loc[[5, 6], "weight"] = EDGES.weight[[6, 5]].tolist()
    for other in nudged, swapped, EDGES.drop(index=3), EDGES.assign(weight=4 * EDGES.weight):
        with pytest.raises(ValueError, match="checkpoint of another graph"):
            solver(shuffled(other), checkpoint="run", **QUICK)


@SOLVERS
def test_a_checkpoint_with_only_its_hash_resumes_in_any_order(solver):
    first = solver(EDGES, checkpoint="run", **QUICK)
    for edges in EDGES, shuffled(EDGES):
        write("old", Saved(first, read("run", object).fingerprint[:64]))
        again = solver(edges, checkpoint="old", max_iter=0)
        assert "resumed from old" in again.notes and sides(again) == sides(first)


@SOLVERS
def test_a_checkpoint_allows_for_the_rounding_of_repeated_edges(solver):
    edges = table(nx.cycle_graph(8), repeats=300)
    graphs = [fastfw.read_graph(rows) for rows in (edges, shuffled(edges))]
    assert set(graphs[0].adjacency.data) != set(graphs[1].adjacency.data)
    solver(edges, checkpoint="run", **QUICK)
    again = solver(shuffled(edges), checkpoint="run", max_iter=0)
    assert "resumed from run" in again.notes
    fastfw.verify(shuffled(edges), again)


def test_verify_allows_for_the_rounding_of_repeated_edges():
    for seed in range(6):
        edges = table(nx.cycle_graph(8), seed, repeats=300)
        for solver in fastfw.sparsest_cut, fastfw.balanced_cut:
            result = solver(edges, **QUICK)
            found = fastfw.verify(shuffled(edges), result)
            assert found.lower_bound >= result.lower_bound * (1 - 1e-12)
    false = replace(result, upper_bound=result.upper_bound * (1 - 5e-13))
    with pytest.raises(fastfw.VerificationError, match="does not attain"):
        fastfw.verify(edges, false)


@SOLVERS
def test_numbers_match_their_digits(solver):
    graph = nx.relabel_nodes(nx.lollipop_graph(5, 5), lambda node: 3 * node + 2)
    first = solver(graph, **QUICK)
    spelled = nx.Graph([(str(u), str(v)) for u, v in list(graph.edges)[::-1]])
    assert fastfw.verify(spelled, first).notes == ()
    again = solver(spelled, warm_start=first, max_iter=0)
    assert again.lower_bound == pytest.approx(first.lower_bound, rel=1e-6)


@SOLVERS
def test_a_matrix_is_matched_by_position_or_by_number(solver):
    graph = nx.Graph(sorted(nx.lollipop_graph(6, 6).edges, key=lambda e: (5 * e[0] + e[1]) % 7))
    for nodes in list(graph), sorted(graph):
        matrix = nx.to_numpy_array(graph, nodes)
        for one, other in (graph, matrix), (matrix, graph):
            first = solver(one, **QUICK)
            assert bool(on_order(fastfw.verify(other, first))) == (nodes != sorted(graph))
            again = solver(other, warm_start=first, max_iter=0)
            assert again.lower_bound == pytest.approx(first.lower_bound, rel=1e-6)


@SOLVERS
@pytest.mark.parametrize("labels", [list("stuvwxyz"), list("aabbccdd"), list("abcdefgx")])
def test_other_names_are_matched_by_position_with_a_note(solver, labels):
    adjacency = nx.to_scipy_sparse_array(nx.lollipop_graph(4, 4))
    first = solver(fastfw.Graph(adjacency, list("abcdefgh")), checkpoint="run", **QUICK)
    other = fastfw.Graph(adjacency, labels)
    assert on_order(fastfw.verify(other, first))
    for earlier in {"warm_start": first}, {"checkpoint": "run"}:
        again = solver(other, max_iter=0, **earlier)
        assert on_order(again) and again.labels == labels
        assert again.upper_bound == first.upper_bound


@SOLVERS
def test_a_cut_that_is_false_by_name_is_rejected(solver):
    first = solver(EDGES, **QUICK)
    with pytest.raises(fastfw.VerificationError):
        fastfw.verify(EDGES, replace(first, labels=first.labels[1:] + first.labels[:1]))


@SOLVERS
def test_a_result_of_the_largest_component(solver):
    edges = [*nx.path_graph("abcd").edges, *nx.cycle_graph("wxyz").edges, ("p", "q")]
    first = solver(edges, largest_component=True, **QUICK)
    assert first.labels == list("abcd")
    assert "kept the largest" in fastfw.verify(edges[::-1], first, largest_component=True).notes[0]
    with pytest.raises(fastfw.VerificationError, match="largest_component=True"):
        fastfw.verify(edges, first)
    with pytest.raises(fastfw.VerificationError, match="and the graph 5"):
        fastfw.verify([*edges, ("z", "v")], first, largest_component=True)
    with pytest.raises(ValueError, match="largest_component=True"):
        solver(edges, warm_start=first)
