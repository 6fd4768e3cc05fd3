"""How people cut graphs without a proof. Each gets a careful user's settings, and ten seeds."""

import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

Try = Callable[[Any], np.ndarray]

SEEDS = range(1, 11)  # METIS treats 0 as 1
_IMBALANCE = 0.03
# A sparsest cut may have any balance, so each try aims at another share for the lighter side.
_SHARES = 0.5, 0.4, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 0.003, 0.001


def run(tries: list[Try], adjacency: Any) -> tuple[float, list[np.ndarray]]:
    """Their processor seconds, without those of importing, and their sides that are cuts."""
    tries[0](sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(50, 50), format="csr"))
    start = time.process_time()
    sides = [one(adjacency) for one in tries]
    return time.process_time() - start, [side for side in sides if 0 < side.sum() < len(side)]


def balanced_tries(imbalance: float, least_share: float = 0.5) -> dict[str, list[Try]]:
    """METIS stays near the share that it aims at, so a loose balance gives it several."""
    shares = np.linspace(0.5, least_share, len(SEEDS), endpoint=False).tolist()
    return {
        "METIS": [
            partial(metis, seed, share, (1 + imbalance) / 2 / (1 - share) - 1, recursive)
            for seed, share in zip(SEEDS, shares, strict=True)
            for recursive in (True, False)
        ],
        "KaHIP": [partial(kahip, seed, imbalance, "STRONG") for seed in SEEDS],
    }


def sparsest_tries() -> dict[str, list[Try]]:
    aims = list(zip(SEEDS, _SHARES, strict=True))
    return {
        "METIS": [partial(metis, seed, share, _IMBALANCE, True) for seed, share in aims],
        "KaHIP": [
            partial(kahip, seed, max(1 - 2 * share, _IMBALANCE), "ECO") for seed, share in aims
        ],
        "spectral": [spectral_sweep],
    }


def metis(seed: int, share: float, imbalance: float, recursive: bool, adjacency: Any) -> np.ndarray:
    """As `gpmetis -ncuts=10`, by recursive bisection or by the k-way routine."""
    import pymetis

    graph = pymetis.CSRAdjacency(adjacency.indptr.astype(int), adjacency.indices.astype(int))
    options = pymetis.Options(ufactor=round(1000 * imbalance), seed=seed, ncuts=10)
    settings = {"tpwgts": [1 - share, share], "recursive": recursive, "options": options}
    return np.array(pymetis.part_graph(2, graph, **settings)[1]) == 1


def kahip(seed: int, imbalance: float, mode: str, adjacency: Any) -> np.ndarray:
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
