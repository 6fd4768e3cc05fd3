"""A mesh of tetrahedra that fills a solid with three uneven lobes.

Usage: python examples/solid_mesh.py NODES > solid.edges
"""

import sys

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay

_CENTRES = np.array([[-1.0, 0.0, 0.0], [0.55, 0.25, 0.1], [1.35, -0.45, 0.55]])
_RADII = np.array([0.95, 0.85, 0.6])


def _is_inside(points: np.ndarray) -> np.ndarray:
    distances = np.linalg.norm(points[:, np.newaxis] - _CENTRES, axis=2)
    return ((_RADII / distances) ** 4).sum(axis=1) > 1


def solid_mesh(nodes: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """About so many points, from a shaken grid, and a row of four of them for each tetrahedron."""
    step = (7.8 / nodes) ** (1 / 3)
    grid = np.mgrid[-2.4:2.4:step, -1.5:1.5:step, -1.5:1.5:step].reshape(3, -1).T
    points = grid + np.random.default_rng(seed).uniform(-0.3, 0.3, grid.shape) * step
    points = points[_is_inside(points)]
    elements = Delaunay(points).simplices
    return points, elements[np.ptp(points[elements], axis=1).max(axis=1) < 2.2 * step]


def nodal_graph(elements: np.ndarray) -> sparse.csr_array:
    """Two nodes are adjacent if they share an element."""
    tails, heads = (elements[:, corners].ravel() for corners in np.nonzero(1 - np.eye(4)))
    return (sparse.csr_array((np.ones(len(tails)), (tails, heads))) > 0).astype(float)


if __name__ == "__main__":
    edges = sparse.triu(nodal_graph(solid_mesh(int(sys.argv[1]))[1]), format="coo")
    np.savetxt(sys.stdout, np.column_stack(edges.coords), fmt="%d")
