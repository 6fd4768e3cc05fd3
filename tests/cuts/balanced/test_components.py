"""Bounds for graphs that are not connected, and for those small enough to try every cut."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import fastfw
from fastfw import VerificationError, balanced_cut

import exact_cuts as exact

union = nx.disjoint_union_all
RINGS = nx.to_scipy_sparse_array(union([nx.cycle_graph(30)] * 3 + [nx.path_graph(2)]))


@pytest.mark.parametrize(
    ("graph", "imbalance", "lightest"),
    [
        (union([nx.cycle_graph(50)] * 5), 0.03, 2),
        (union([nx.ladder_graph(30)] * 3 + [nx.empty_graph(4)]), 0.03, 2),
        (union([nx.cycle_graph(5)] * 21), 0, 2),
        (union([nx.cycle_graph(80), nx.empty_graph(50)]), 0.03, 2),
        (union([nx.ladder_graph(40), nx.ladder_graph(20)]), 0.03, 2),
    ],
)
def test_some_component_must_be_cut(graph, imbalance, lightest):
    part = balanced_cut(graph, imbalance=imbalance, threads=1)
    assert (part.status, part.weight, part.lower_bound) == ("optimal", lightest, lightest)
    assert part.certificate.components
    assert fastfw.verify(graph, part).lower_bound == lightest


def test_a_heavy_lone_node_needs_no_proof():
    graph, mass = union([nx.empty_graph(1), *[nx.cycle_graph(30)] * 2]), np.r_[30, np.ones(60)]
    part = balanced_cut(graph, node_weights=mass, threads=1)
    assert part.weight == fastfw.verify(graph, part).lower_bound == 2


def test_the_components_must_leave_no_way_out():
    part = balanced_cut(RINGS, threads=1)
    first, *others = part.certificate.components
    for components, cause in [
        (others, "spare"),
        ([first._replace(min_side=0.45), *others], "spare"),
        ([first, first, *others], "overlap"),
        ([first._replace(nodes=first.nodes + 90), *others], "not a set"),
        ([first._replace(certificate=fastfw.Certificate()), *others], "proves a lower_bound of 0"),
    ]:
        false = replace(part, certificate=replace(part.certificate, components=tuple(components)))
        with pytest.raises(VerificationError, match=cause):
            fastfw.verify(RINGS, false)


def test_their_proofs_and_states_follow_the_nodes_names(tmp_path):
    table = nx.to_pandas_edgelist(union([nx.ladder_graph(20)] * 3)).map("n{}".format)
    shuffled = table.sample(frac=1, random_state=1)
    first = balanced_cut(table, checkpoint=tmp_path / "run", threads=1)
    resumed = balanced_cut(shuffled, checkpoint=tmp_path / "run", max_iter=0)
    warm = balanced_cut(shuffled, warm_start=first, max_iter=2, threads=1)
    for part in first, resumed, warm:
        assert fastfw.verify(shuffled, part).lower_bound == part.lower_bound == 2


@pytest.mark.parametrize("seed", range(4))
def test_a_complete_search_is_optimal(seed):
    rng = np.random.default_rng(seed)
    upper = np.triu(rng.random((15, 15)) * (rng.random((15, 15)) < 0.4), 1)
    adjacency, mass = upper + upper.T, rng.integers(1, 30, 15)
    part = balanced_cut(adjacency, node_weights=mass, imbalance=0, max_iter=1)
    lightest = exact.least_weight(adjacency, mass, exact.share_for(mass, 0))
    assert part.status == "optimal" and part.weight == pytest.approx(float(lightest), rel=1e-14)
    assert part.lower_bound <= fastfw.verify(adjacency, part).lower_bound <= lightest
    with pytest.raises(VerificationError, match="proves a lower_bound"):
        fastfw.verify(adjacency, exact.restated(part, lower_bound=exact.above(lightest)))


def test_nobody_tries_every_cut_of_a_large_graph():
    tried = balanced_cut(nx.path_graph(4)).certificate
    with pytest.raises(VerificationError, match="every cut of 92 nodes"):
        fastfw.verify(RINGS, replace(balanced_cut(RINGS, threads=1), certificate=tried))
