"""The whole sparsest-cut SDP, given straight to SCS. The benchmarks use it too."""

import numpy as np
import scs
from scipy import sparse

from twins import all_triples, laplacian


def solve_with_scs(adjacency, eps, mass=None, **settings):
    """SCS's `info`, whose "pobj" is the optimum."""
    d = len(adjacency)
    mass = np.ones(d) if mass is None else mass / mass.mean()
    rows, columns = np.triu_indices(d)
    place = np.zeros((d, d), dtype=int)
    place[rows, columns] = place[columns, rows] = np.arange(len(rows))
    stretch = np.where(rows == columns, 1, np.sqrt(2))  # SCS's variable is the stretched triangle

    i, j, k = all_triples(d).T
    entries = np.column_stack([place[i, j], place[j, k], place[i, k], place[j, j]]).ravel()
    values = np.tile([1, 1, -1, -1], len(i)) / stretch[entries]
    triangles = sparse.csr_array((values, entries, 4 * np.arange(len(i) + 1)), (len(i), len(rows)))
    spread = (d * np.diag(mass) - np.outer(mass, mass))[rows, columns] * stretch

    matrix = sparse.vstack([spread[np.newaxis], triangles, -sparse.eye_array(len(rows))])
    data = {
        "A": sparse.csc_matrix(matrix),
        "b": np.r_[d * d / 2, np.zeros(len(i) + len(rows))],
        "c": laplacian(adjacency)[rows, columns] * stretch,
    }
    cone = {"z": 1, "l": len(i), "s": [d]}
    return scs.solve(data, cone, eps_abs=eps, eps_rel=eps, verbose=False, **settings)["info"]
