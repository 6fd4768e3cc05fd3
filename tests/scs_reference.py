"""Whole SDPs, given straight to SCS. The benchmarks use them too."""

import numpy as np
import scs
from scipy import sparse
from scipy.spatial.distance import cdist

from twins import all_triples, laplacian


class Variable:
    """A symmetric matrix as SCS holds it: the upper triangle, stretched off the diagonal."""

    def __init__(self, d):
        self.d, self.upper = d, np.triu_indices(d)
        self.size = len(self.upper[0])
        self.place = np.zeros((d, d), dtype=int)
        self.place[self.upper] = self.place[self.upper[::-1]] = np.arange(self.size)
        self.stretch = np.where(np.equal(*self.upper), 1, np.sqrt(2))

    def packed(self, matrix):
        return matrix[self.upper] * self.stretch

    def rows(self, *terms):
        """Each term is a coefficient, and the two indices of its entry in each row."""
        entries = np.column_stack([self.place[i, k] for _, i, k in terms])
        values = np.array([coefficient for coefficient, _, _ in terms]) / self.stretch[entries]
        starts = len(terms) * np.arange(len(entries) + 1)
        return sparse.csr_array(
            (values.ravel(), entries.ravel(), starts), (len(entries), self.size)
        )

    def triangles(self, triples):
        i, j, k = triples.T
        return self.rows((1, i, j), (1, j, k), (-1, i, k), (-1, j, j))

    def solve(self, cost, equal, at_most, eps, **settings):
        """The constraints are lists of rows with their right-hand sides."""
        blocks = [*equal, *at_most, (-sparse.eye_array(self.size), 0)]
        data = {
            "A": sparse.csc_matrix(sparse.vstack([sparse.csr_array(rows) for rows, _ in blocks])),
            "b": np.concatenate([np.full(rows.shape[0], end, float) for rows, end in blocks]),
            "c": self.packed(cost),
        }
        z, inequalities = (sum(rows.shape[0] for rows, _ in some) for some in (equal, at_most))
        cone = {"z": z, "l": inequalities, "s": [self.d]}
        return scs.solve(data, cone, eps_abs=eps, eps_rel=eps, verbose=False, **settings)


def solve_with_scs(adjacency, eps, mass=None, **settings):
    """SCS's `info` on the sparsest-cut SDP, whose "pobj" is the optimum."""
    d, x = len(adjacency), Variable(len(adjacency))
    mass = np.ones(d) if mass is None else mass / mass.mean()
    spread = x.packed(d * np.diag(mass) - np.outer(mass, mass))[np.newaxis], d * d / 2
    triangles = x.triangles(all_triples(d)), 0
    return x.solve(laplacian(adjacency), [spread], [triangles], eps, **settings)["info"]


def bisection_by_scs(adjacency, mass, spread):
    """The optimum with all four kinds of triangle, if the sides' weights differ by `spread`."""
    d, x = len(adjacency), Variable(len(adjacency))
    nodes, (i, j, k) = np.arange(d), all_triples(d).T
    at_most = [
        (x.packed(np.outer(mass, mass))[np.newaxis], spread**2),
        (x.triangles(all_triples(d)), 0),
        (x.rows((-1, i, j), (-1, j, k), (-1, i, k)), 1),
    ]
    diagonal = x.rows((1, nodes, nodes)), 1
    return x.solve(laplacian(adjacency) / 4, [diagonal], at_most, 1e-7)["info"]["pobj"]


def kmeans_by_scs(points, k, eps, weights=None, **settings):
    """Yields the optimum of the basic SDP, and then after each round of violated rows.

    A round adds all violated pair rows, and the 40 d most violated triangles.
    """
    d, x = len(points), Variable(len(points))
    weights = np.ones(d) if weights is None else weights
    nodes, cost = np.arange(d), cdist(points, points, "sqeuclidean") * np.outer(weights, weights)
    unit = cost.mean()
    sums = x.rows(*((weights[n], nodes, np.full(d, n)) for n in nodes))
    equal = [(sums, 1), (x.packed(np.diag(weights))[np.newaxis], k)]
    at_most = [(x.rows((-1, *np.triu_indices(d, 1))), 0)]
    while True:
        solution = x.solve(cost / unit, equal, at_most, eps, **settings)
        yield solution["info"]["dobj"] * unit
        matrix = (solution["x"] / x.stretch)[x.place]
        least = 10 * eps * matrix.max()
        i, j = np.nonzero(matrix - matrix.diagonal()[:, np.newaxis] > least)
        triples = _most_violated(matrix, least, 40 * d)
        if not len(i) + len(triples):
            return
        at_most += [(x.rows((1, i, j), (-1, i, i)), 0), (x.triangles(triples), 0)]


def _most_violated(matrix, least, count):
    triples, sizes = [], []
    for j, row in enumerate(matrix):
        values = np.triu(row[:, np.newaxis] + row - matrix - row[j], 1)
        i, k = np.nonzero(values > least)
        triples.append(np.column_stack([i, np.full_like(i, j), k]))
        sizes.append(values[i, k])
    return np.vstack(triples)[np.argsort(-np.concatenate(sizes))[:count]]
