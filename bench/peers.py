"""How people cut graphs without a proof. Each function returns one side."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

IMBALANCE = 0.03


def run(peer: Callable[[Any], np.ndarray], adjacency: Any) -> tuple[float, np.ndarray]:
    """Its seconds, without those of importing it, and its side."""
    peer(sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(50, 50), format="csr"))
    start = time.perf_counter()
    side = peer(adjacency)
    return time.perf_counter() - start, side


def metis(adjacency: Any, imbalance: float = IMBALANCE, seed: int = -1) -> np.ndarray:
    import pymetis

    graph = pymetis.CSRAdjacency(adjacency.indptr.astype(int), adjacency.indices.astype(int))
    options = pymetis.Options(ufactor=round(1000 * imbalance), seed=seed)
    return np.array(pymetis.part_graph(2, graph, options=options)[1]) == 1


def kahip(
    adjacency: Any, imbalance: float = IMBALANCE, seed: int = 0, mode: str = "ECO"
) -> np.ndarray:
    """In this mode, or in its variant for social graphs."""
    import kahip

    number = getattr(kahip, mode + "SOCIAL" * _is_small_world(adjacency))
    nodes, edges = [1] * adjacency.shape[0], [1] * adjacency.nnz
    starts, ends = adjacency.indptr.tolist(), adjacency.indices.tolist()
    parts = kahip.kaffpa(nodes, starts, edges, ends, 2, imbalance, True, seed, number)[1]
    return np.array(parts) == 1


def spectral_sweep(adjacency: Any) -> np.ndarray:
    """The sparsest threshold of the Fiedler vector."""
    d, laplacian = adjacency.shape[0], csgraph.laplacian(adjacency).tocsc()
    start = np.random.default_rng(0).standard_normal((d, 2))
    if _is_small_world(adjacency):  # its factors would be dense
        jacobi = sparse.diags_array(1 / laplacian.diagonal())
        with warnings.catch_warnings(action="ignore"):
            values, vectors = linalg.lobpcg(
                laplacian, start, M=jacobi, Y=np.ones((d, 1)), largest=False, tol=1e-5, maxiter=500
            )
        fiedler = vectors[:, values.argmin()]
    else:
        values, vectors = linalg.eigsh(laplacian, 2, sigma=-1e-9, v0=start[:, 0], tol=1e-6)
        fiedler = vectors[:, values.argmax()]
    ranks, edges = fiedler.argsort().argsort(), sparse.triu(adjacency, format="coo")
    first, last = np.sort(ranks[np.array(edges.coords)], axis=0)
    weights = np.cumsum(np.bincount(first, edges.data, d) - np.bincount(last, edges.data, d))[:-1]
    sizes = np.arange(1, d)
    return ranks <= (weights / sizes / (d - sizes)).argmin()


def _is_small_world(adjacency: Any) -> bool:
    return bool(csgraph.dijkstra(adjacency, indices=0, unweighted=True).max() < 25)
