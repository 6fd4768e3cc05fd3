"""Plain NumPy versions of what the package computes, and truths found by other means."""

import itertools

import numpy as np
from scipy import linalg

from fastfw import _core


def gram(d, rng, rank=4):
    points = rng.standard_normal((d, rank))
    x = points @ points.T
    return (x + x.T) / 2


def laplacian(adjacency):
    return np.diag(adjacency.sum(axis=1)) - adjacency


def triples_in(ends, middles, other_ends):
    i, j, k = (axis.ravel() for axis in np.meshgrid(ends, middles, other_ends, indexing="ij"))
    return np.column_stack([i, j, k])[(i < k) & (j != i) & (j != k)]


def all_triples(d):
    return triples_in(range(d), range(d), range(d))


def drawn_triples(d, seed, count, edge=None):
    """The triples that the core's samplers cover."""
    if edge is None:
        return np.array([_core.draw_triple(d, seed, n) for n in range(count)])
    corners = (_core.draw_tile(d, edge, seed, n) for n in range(count))
    return np.vstack([triples_in(*(range(a, min(a + edge, d)) for a in at)) for at in corners])


def triangle_values(x, triples):
    i, j, k = triples.T
    return x[i, j] + x[j, k] - x[i, k] - x[j, j]


def triangle_adjoint(d, triples, multipliers):
    i, j, k = np.asarray(triples, dtype=np.int64).reshape(-1, 3).T
    total = np.zeros((d, d))
    for rows, columns, sign in ((i, j, 1), (j, k, 1), (i, k, -1), (j, j, -1)):
        np.add.at(total, (rows, columns), sign * multipliers)
    return (total + total.T) / 2


def penalty_gradient(x, triples):
    return triangle_adjoint(len(x), triples, np.maximum(triangle_values(x, triples), 0))


def lowest_centred(matrix, mass=None):
    """The least u^T A u, and its u, with sum m u = 0 and sum m u^2 = 1."""
    mass = np.ones(len(matrix)) if mass is None else mass
    basis = linalg.null_space(mass[np.newaxis])
    values, vectors = linalg.eigh(basis.T @ matrix @ basis, (basis.T * mass) @ basis)
    return values[0], basis @ vectors[:, 0]


def sparsity(adjacency, side, mass=None):
    mass = np.ones(len(side)) if mass is None else mass
    return adjacency[side][:, ~side].sum() / (mass[side].sum() * mass[~side].sum())


def brute_force_sparsity(adjacency, mass=None):
    d = len(adjacency)
    mass = np.ones(d) if mass is None else mass
    sides = (np.arange(1, 2 ** (d - 1))[:, np.newaxis] >> np.arange(d)) & 1
    weights = ((sides @ adjacency) * (1 - sides)).sum(axis=1)
    return (weights / ((sides @ mass) * ((1 - sides) @ mass))).min()


def random_graph(d, rng, orders=None):
    """Connected, of random density, with weights that spread over so many orders of magnitude."""
    present = np.tril(rng.random((d, d)) < rng.random() ** 2, -1)
    for node in range(1, d):
        present[node, rng.integers(node)] = True
    orders = rng.choice([0, 0, 1, 6]) if orders is None else orders
    weights = present * 10 ** (orders * rng.random((d, d)))
    return weights + weights.T


def outer(factor):
    return factor @ factor.T


def inertia(points, labels):
    return sum(
        ((points[labels == c] - points[labels == c].mean(0)) ** 2).sum() for c in set(labels)
    )


def brute_force_inertia(points, k):
    labels = np.array(list(itertools.product(range(k), repeat=len(points) - 1)))
    members = np.pad(labels, ((0, 0), (1, 0)))[:, np.newaxis] == np.arange(k)[:, np.newaxis]
    distances = ((points[:, np.newaxis] - points) ** 2).sum(axis=2)
    within = ((members @ distances) * members).sum(axis=2) / np.maximum(members.sum(axis=2), 1)
    return within.sum(axis=1).min() / 2
