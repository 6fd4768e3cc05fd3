"""A hub's own edges prove its cuts, without a dense matrix or a source for every node."""

import networkx as nx
import pytest

import fastfw

SPIDER = nx.Graph([edge for n in range(2500) for edge in [("hub", n), (n, -n - 1)]])


@pytest.mark.parametrize("graph", [nx.star_graph(4000), nx.windmill_graph(2000, 3), SPIDER])
@pytest.mark.parametrize("weights", [None, "degree"])
def test_a_few_sources_prove_the_sparsest_cut(graph, weights):
    cut = fastfw.sparsest_cut(nx.to_scipy_sparse_array(graph), node_weights=weights, threads=1)
    assert cut.status == "optimal" and len(cut.certificate.sources) < 100


@pytest.mark.parametrize("graph", [nx.star_graph(4000), nx.windmill_graph(2000, 3)])
def test_the_hub_alone_proves_the_balanced_cut(graph):
    adjacency = nx.to_scipy_sparse_array(graph)
    part = fastfw.balanced_cut(adjacency, min_side=0.4, threads=1)
    assert (part.status, part.certificate.sources.tolist()) == ("optimal", [0])
    assert fastfw.verify(adjacency, part).lower_bound == 1601  # each node that is parted from it


def test_every_node_becomes_a_source_where_the_hub_falls_short():
    """The hub proves all but 4 / d of a clique's cut."""
    cut = fastfw.sparsest_cut(nx.to_scipy_sparse_array(nx.windmill_graph(200, 5)), max_iter=40)
    assert cut.status == "optimal" and len(cut.certificate.sources) == 801
