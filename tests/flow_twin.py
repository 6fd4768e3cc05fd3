"""What a flow certificate proves, by dense linear algebra and by linear programming."""

import numpy as np
from scipy import optimize, sparse


def incidence(adjacency):
    """A row for each edge of the upper triangle, and the edges' capacities."""
    tails, heads = np.nonzero(np.triu(adjacency))
    return np.eye(len(adjacency))[heads] - np.eye(len(adjacency))[tails], adjacency[tails, heads]


def demands(mass, sources, cells):
    """A row for each source."""
    shares, members = mass / mass.sum(), cells == np.arange(len(sources))[:, np.newaxis]
    rows = ((members @ shares)[:, np.newaxis] + members) * shares
    rows[np.arange(len(sources)), sources] -= rows.sum(axis=1)
    return rows


def bound(adjacency, mass, certificate):
    """Of the SDP's optimum. The flows must meet their demands."""
    edges, capacities = incidence(adjacency)
    flows = np.array(list(certificate.flows))
    wanted = certificate.scale * demands(mass, certificate.sources, certificate.cells)
    np.testing.assert_allclose(flows @ edges, wanted, atol=1e-12 * certificate.scale)
    return certificate.scale / (np.abs(flows).sum(axis=0) / capacities).max()


def least_congestion(adjacency, wanted):
    """With a variable for each source and direction of each edge."""
    edges, capacities = incidence(adjacency)
    count, size = len(wanted), len(capacities)
    balance = sparse.kron(sparse.eye_array(count), edges.T)
    return optimize.linprog(
        np.r_[np.zeros(2 * count * size), 1],
        A_ub=sparse.hstack([sparse.eye_array(size)] * 2 * count + [-capacities[:, None]]),
        b_ub=np.zeros(size),
        A_eq=sparse.hstack([balance, -balance, np.zeros((wanted.size, 1))]),
        b_eq=wanted.ravel(),
    ).fun


def cut_bound(adjacency, mass, certificate, min_side):
    """What flows prove of balanced cuts: each source's least surplus is a linear program."""
    matrix, capacities = incidence(adjacency)
    flows, shares = np.array(list(certificate.flows), float), mass / mass.sum()
    wanted = certificate.scale * demands(mass, certificate.sources, certificate.cells)
    total = 2 * min_side * (1 - min_side) * certificate.scale
    for source, surplus in zip(certificate.sources, flows @ matrix - wanted, strict=True):
        ranges = [(0, int(node != source)) for node in range(len(mass))]
        size = np.abs(surplus).max() or 1.0
        total += (
            size
            * optimize.linprog(
                surplus / size, [shares, -shares], [1 - min_side, -min_side], bounds=ranges
            ).fun
        )
    return total / (np.abs(flows).sum(axis=0) / capacities).max()
