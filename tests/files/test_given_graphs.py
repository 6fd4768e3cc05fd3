"""The adjacency that the solvers get, however the user's matrix was stored."""

import numpy as np
import pytest
from scipy import sparse

from fastfw._base.graph import Graph, as_graph, largest_component_of

PATH = [[0, 2, 0], [2, 0, 3], [0, 3, 0]]


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.csc_matrix])
@pytest.mark.parametrize(
    "stored",
    [
        ([2.0, 2, 3, 3], [1, 0, 2, 1], [0, 1, 3, 4]),
        ([2, 2, 3, 3], [1, 0, 2, 1], [0, 1, 3, 4]),
        ([2.0, 3, 2, 3], [1, 2, 0, 1], [0, 1, 3, 4]),
        ([1.0, 1, 1, 1, 3, 3], [1, 1, 0, 0, 2, 1], [0, 2, 5, 6]),
        ([2.0, 0, 2, 3, 0, 3], [1, 2, 0, 2, 0, 1], [0, 2, 4, 6]),
        ([9.0, 2, 2, 3, 3], [0, 1, 0, 2, 1], [0, 2, 4, 5]),
    ],
    ids=["clean", "integers", "unsorted", "duplicates", "zeros", "loop"],
)
def test_the_adjacency_is_a_canonical_copy(kind, stored):
    given = kind(stored, shape=(3, 3))
    found = as_graph(given).adjacency
    assert isinstance(found, sparse.csr_array) and found.dtype == np.float64
    assert (found.indices.tolist(), found.toarray().tolist()) == ([1, 0, 2, 1], PATH)
    assert not np.shares_memory(found.data, given.data)
    assert (given.data.tolist(), given.indices.tolist()) == stored[:2]


@pytest.mark.parametrize(
    ("weights", "cause"),
    [([1, 2], "not symmetric"), ([-1, -1], "negative"), ([np.inf, np.inf], "infinite")],
)
def test_a_canonical_matrix_is_checked_too(weights, cause):
    with pytest.raises(ValueError, match=cause):
        as_graph(sparse.csr_array((weights, [1, 0], [0, 1, 2])))


def test_the_largest_component_keeps_its_order_and_weights(rng):
    upper = np.triu(rng.random((60, 60)) * (rng.random((60, 60)) < 0.03), 1)
    largest = largest_component_of(Graph(sparse.csr_array(upper + upper.T), range(60)))
    reach = np.linalg.matrix_power(np.eye(60) + (upper + upper.T > 0), 60) > 0
    kept = np.flatnonzero(reach[reach.sum(axis=1).argmax()])
    assert largest.labels == kept.tolist() and 2 < len(kept) < 60
    assert np.array_equal(largest.adjacency.toarray(), (upper + upper.T)[np.ix_(kept, kept)])
    assert largest.adjacency.has_canonical_format


@pytest.mark.parametrize("kind", [sparse.csr_array, sparse.coo_array])
def test_indices_have_32_bits_for_the_sake_of_csgraph(kind):
    ends = np.array([[0, 1, 1, 2], [1, 0, 2, 1]], np.int64)
    given = kind(([2.0, 2, 3, 3], tuple(ends)), shape=(4, 4))
    assert given.tocsr().indices.dtype == np.int64
    for graph in as_graph(given), largest_component_of(as_graph(given)):
        assert graph.adjacency.indices.dtype == graph.adjacency.indptr.dtype == np.int32
        assert graph.adjacency.toarray()[:3, :3].tolist() == PATH
