"""The truth about small cuts, in rational arithmetic, and results that claim otherwise."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import networkx as nx
import numpy as np

rational = np.vectorize(Fraction, otypes=[object])


def whole(numbers):
    """Integers, and the denominator that they share."""
    fractions = rational(numbers)
    denominator = math.lcm(*(number.denominator for number in fractions.flat))
    return np.vectorize(int, otypes=[object])(fractions * denominator), denominator


def pairs(mass):
    """The SDP's objective over the sparsity."""
    return rational(mass).sum() ** 2 / 2


def sparsity(adjacency, mass, side):
    weight, mass = rational(adjacency)[side][:, ~side].sum(), rational(mass)
    return weight / (mass[side].sum() * mass[~side].sum())


def every_cut(adjacency, mass):
    """Each cut's weight, and its sides' masses, as integers in some unit.

    Each node but the last doubles the list: cut n has node v on its first side if n has bit v.
    """
    weights, sizes = whole(adjacency)[0], whole(mass)[0]
    cut = inside = np.zeros(1, object)
    for node, row in enumerate(weights[:-1]):
        joined = np.zeros(1, object)
        for weight in row[:node]:
            joined = np.r_[joined, joined + weight]
        cut, inside = np.r_[cut, cut + row.sum() - 2 * joined], np.r_[inside, inside + sizes[node]]
    return cut, inside, sizes.sum() - inside


def least_sparsity(adjacency, mass):
    cut, inside, outside = every_cut(adjacency, mass)
    products = inside * outside
    best, *others = np.flatnonzero(products)
    for n in others:
        if cut[n] * products[best] < cut[best] * products[n]:
            best = n
    return sparsity(adjacency, mass, best >> np.arange(len(mass)) & 1 == 1)


def cut_weight(adjacency, side):
    return rational(adjacency)[side][:, ~side].sum()


def lighter_share(mass, side):
    mass = rational(mass)
    return min(mass[side].sum(), mass[~side].sum()) / mass.sum()


def share_for(mass, imbalance):
    """The least share of a side under KaHIP's rule, with the imbalance as it is written."""
    total = rational(mass).sum()
    half = math.ceil(total / 2) if (mass % 1 == 0).all() else total / 2
    return 1 - (1 + Fraction(str(imbalance))) * half / total


def least_weight(adjacency, mass, share):
    """Of the cuts that have this share of the mass on each side. None if there is no such cut."""
    cut, inside, outside = every_cut(adjacency, mass)
    lighter, share = np.minimum(inside, outside), Fraction(share)
    kept = (lighter * share.denominator >= share.numerator * (inside + outside)) & (lighter > 0)
    return Fraction(cut[kept].min(), whole(adjacency)[1]) if kept.any() else None


def semidefinite(matrix):
    """By Bareiss's elimination, whose pivots have the signs of Gauss's."""
    rest, previous = whole(matrix)[0], 1
    while len(rest):
        pivot, row, rest = rest[0, 0], rest[0, 1:], rest[1:, 1:]
        if pivot < 0 or (pivot == 0 and any(row)):
            return False
        if pivot:
            rest, previous = (pivot * rest - np.outer(row, row)) // previous, pivot
    return True


def proves(adjacency, mass, certificate, bound):
    """Whether <L + sum y A, X> is at least the bound on every X that meets the equality."""
    if certificate.sources is not None:
        congestion = flow_congestion(adjacency, mass, certificate)
        return Fraction(bound) * congestion <= Fraction(certificate.scale)
    mass, slack = rational(mass), -rational(adjacency)
    slack -= np.diag(slack.sum(axis=1))
    rows = zip(certificate.triples.tolist(), certificate.multipliers.tolist(), strict=True)
    for (i, j, k), y in rows:
        for a, b, sign in (i, j, 1), (j, k, 1), (i, k, -1), (j, j, -1):
            slack[a, b] += sign * Fraction(y) / 2
            slack[b, a] += sign * Fraction(y) / 2
    spread = mass.sum() * np.diag(mass) - np.outer(mass, mass)
    return bound <= 0 or semidefinite(slack - Fraction(bound) / pairs(mass) * spread)


def flow_congestion(adjacency, mass, certificate):
    """When what the flows fail to deliver is sent along the heaviest spanning tree."""
    shares, edges = rational(mass) / rational(mass).sum(), np.argwhere(np.triu(adjacency)).tolist()
    tree = nx.empty_graph(len(mass))
    for number, (u, v) in sorted(enumerate(edges), key=lambda edge: -adjacency[*edge[1]]):
        if not nx.has_path(tree, u, v):
            tree.add_edge(u, v, number=number)
    loads, leaves_first = 0, list(nx.bfs_edges(tree, 0))[::-1]
    for source, flow in enumerate(map(rational, certificate.flows)):
        own = certificate.cells == source
        needs = Fraction(certificate.scale) * (shares[own].sum() + own.astype(object)) * shares
        needs[certificate.sources[source]] -= needs.sum()
        for (u, v), amount in zip(edges, flow, strict=True):
            needs[u] += amount
            needs[v] -= amount
        for parent, child in leaves_first:
            needs[parent] += needs[child]
            flow[tree.edges[parent, child]["number"]] += needs[child] * (
                1 if parent < child else -1
            )
        loads = loads + np.abs(flow)
    return max(load / Fraction(adjacency[u, v]) for load, (u, v) in zip(loads, edges, strict=True))


def price(adjacency, mass, x):
    """The objective at x, once it is scaled to meet the equality. Infinite if it is infeasible."""
    x, mass = rational(x), rational(mass)
    distances = whole(np.add.outer(x.diagonal(), x.diagonal()) - x - x.T)[0]
    triangles = all(
        distances[i, k] <= distances[i, j] + distances[j, k]
        for i, j, k in permutations(range(len(x)), 3)
    )
    if not (triangles and semidefinite(np.add.outer(distances[0], distances[0]) - distances)):
        return math.inf
    return (rational(adjacency) * distances).sum() * pairs(mass) / (mass @ distances @ mass)


def below(exact):
    """The largest double that is less."""
    return float(exact) if float(exact) < exact else math.nextafter(float(exact), -math.inf)


def above(exact):
    return -below(-exact)


def restated(result, *, x=None, **claims):
    """With these claims, and with every figure that follows from them altered to match."""
    lower = claims.get("lower_bound", result.lower_bound)
    upper = claims.get("upper_bound", result.upper_bound)
    matching = {"objective": upper, "gap": (upper - lower) / (abs(upper) or 1e-300), "history": ()}
    if "lower_bound" in claims and hasattr(result, "sparsity_bound"):
        matching["sparsity_bound"] = 0.0
    altered = replace(result, **matching | claims)
    if x is not None:
        object.__setattr__(altered, "x", x)
    return altered
