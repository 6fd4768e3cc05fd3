"""The lower bound that a concurrent multicommodity flow proves. It holds one cell at a time.

With node weights m that sum to 1, source a must send scale (nu_a + [v is in its zone]) m_v to
each node v, where nu_a is the weight of its zone. If those demands can be met with the congestion
c, the SDP's optimum is at least scale / c. Whatever the flows fail to deliver, and whatever
rounding could hide, is sent along a spanning tree and counted as load.
"""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from fastfw._base.arrays import Bools, Floats, Positions
from fastfw._base.graph import with_short_indices
from fastfw._verify.cells import Cell, checked_cells
from fastfw._verify.claims import SHARE_TOLERANCE, VerificationError, are_indices
from fastfw._verify.roundoff import LARGEST_TERM, LEAST_DOUBLE, ROUNDOFF, SUM_UNDERFLOW, sum_error


class Flows(Protocol):
    """A certificate's flows."""

    sources: NDArray[Any] | None
    flows: Iterable[Any]
    cells: NDArray[Any] | None
    scale: float


def flow_bound(adjacency: Any, mass: Floats, certificate: Flows) -> float:
    """What the flows prove of the SDP's optimum, on a connected graph."""
    d, edges = len(mass), sparse.triu(adjacency, 1, format="csr").sorted_indices().tocoo()
    shares = mass / math.fsum(mass)
    sources, zones, weights, scale = _checked_zones(certificate, shares)
    loads, missing = np.zeros(edges.nnz), np.zeros(d)
    for cell in checked_cells(certificate.flows, sources, zones, edges):
        even, excesses = _even_demands(cell, scale * weights[cell.members])
        surplus, own = cell.delivered - even * shares, _own_surpluses(cell, zones, scale * shares)
        places = np.searchsorted(cell.near, sources[cell.members])
        own[np.arange(len(own)), places] += 2 * scale * weights[cell.members]
        own += np.outer(cell.shares, surplus[cell.near])
        unmet = cell.shares.sum() * np.abs(surplus)
        unmet[cell.near] = np.abs(own).sum(axis=0)
        missing += unmet + np.abs(excesses).sum() * shares
        loads += cell.load

    # A node's balance took one rounding for each edge, and its demand about ten.
    through = np.bincount(edges.row, loads, d) + np.bincount(edges.col, loads, d)
    demanded = 2 * scale * (shares + np.bincount(sources, weights, d))
    missing *= 1 + sum_error(2 * len(sources) + 8)
    missing += ROUNDOFF * ((np.diff(adjacency.indptr) + 6) * through + 16 * demanded)
    missing += len(sources) * (2 * np.diff(adjacency.indptr) + 20) * LEAST_DOUBLE * max(scale, 1.0)
    if (along_tree := _along_tree(edges, shares, missing)) is None:
        return 0.0
    loads += along_tree * (1 + (d + 2) * ROUNDOFF)
    return _per_congestion(scale, loads, edges.data, 2 * len(sources))


def balanced_flow_bound(
    adjacency: Any,
    mass: Floats,
    certificate: Flows,
    min_side: float,
    *,
    at_leaf: bool = False,
    parted: tuple[int, int] | None = None,
) -> float:
    """What the flows prove of every cut with about this share of the mass on each side.

    They need not meet their demands. A cut with the share q parts 2 q (1 - q) of the pairs, and
    each source from some set of nodes, for which its flow has delivered a surplus or too little.

    If the nodes that are parted from their own source weigh z, the zones on the lighter side
    weigh at least q - z. So 1 - 2 q times the extra demand within a zone is enough, and a proof
    `at_leaf` of a branch-and-bound tree asks no more. It may have a last flow, between two nodes
    that the cuts have `parted`.
    """
    d, edges = len(mass), sparse.triu(adjacency, 1, format="csr").sorted_indices().tocoo()
    shares, least = mass / math.fsum(mass), min_side * (1 - SHARE_TOLERANCE)
    sources, zones, weights, scale = _checked_zones(certificate, shares)
    home = scale * (1 - 2 * least if at_leaf else 1)
    loads, terms = np.zeros(edges.nnz), [2 * least * (1 - least) * scale * (1 - 4 * ROUNDOFF)]
    origins = sources if parted is None else np.append(sources, parted[0])
    count = len(origins)
    for cell in checked_cells(certificate.flows, origins, zones, edges):
        loads += cell.load
        if parted is not None and len(sources) in cell.members:
            if len(cell.members) > 1 or cell.shares[0] != 1 or cell.inner.any():
                raise VerificationError(
                    "the flow between the parted nodes must be a cell by itself"
                )
            lacking = float(np.minimum(np.delete(cell.delivered, parted), 0).sum())
            terms += [cell.delivered[parted[1]], lacking * (1 + sum_error(d))]
            continue
        own = _own_surpluses(cell, zones, home * shares)
        terms += _least_surpluses(cell, own, sources, scale * weights[cell.members], shares, least)

    # A node's balance took one rounding for each edge, and its demand about ten.
    through = np.bincount(edges.row, loads, d) + np.bincount(edges.col, loads, d)
    noise = ROUNDOFF * (float((np.diff(adjacency.indptr) + 8) @ through) + 48 * scale)
    proven = math.fsum([*terms, -noise, -count * d * SUM_UNDERFLOW])
    return _per_congestion(max(proven, 0.0), loads, edges.data, 2 * count)


def _per_congestion(amount: float, loads: Floats, capacities: Floats, flows: int) -> float:
    """Rounded down. Each load is a sum over so many flows."""
    with np.errstate(over="ignore"):
        congestion = float((loads / capacities).max(initial=0.0)) + SUM_UNDERFLOW
    return amount / congestion * (1 - (flows + 8) * ROUNDOFF)


def _even_demands(cell: Cell, demands: Floats) -> tuple[float, Floats]:
    """What its members ask for each unit of share, and each one's part of that less its own."""
    total = math.fsum(demands)
    return total, cell.shares * total - demands


def _own_surpluses(cell: Cell, zones: Positions, home: Floats) -> Floats:
    """What each inner flow delivers near home, less the extra demand of its own zone."""
    is_own: Bools = zones[cell.near] == cell.members[:, np.newaxis]
    return cell.inner - is_own * home[cell.near]


def _least_surpluses(
    cell: Cell, own: Floats, sources: Positions, demands: Floats, shares: Floats, least: float
) -> list[float]:
    """No more than each member's surplus on any set without it, of a share from `least` to 1 - it.

    Any price for a unit of share gives such a bound. Each member takes its part of one price, so
    that away from home they all lack the same, in proportion.
    """
    even, excesses = _even_demands(cell, demands)
    surplus, homes = cell.delivered - even * shares, sources[cell.members]
    total = surplus.copy()
    total[cell.near] += own.sum(axis=0)
    price = _best_price(np.delete(total, homes), np.delete(shares, homes), least)
    surplus -= price * shares
    near = np.minimum(np.outer(cell.shares, surplus[cell.near]) + own, 0)
    near[np.arange(len(near)), np.searchsorted(cell.near, homes)] = surplus[cell.near] = 0
    below = near.sum(axis=1) + cell.shares * np.minimum(surplus, 0).sum()
    prices = cell.shares * price + excesses
    noise = sum_error(len(shares) + 4) * -below + 16 * ROUNDOFF * cell.shares * (abs(price) + even)
    terms: list[float] = (np.minimum(least * prices, (1 - least) * prices) + below - noise).tolist()
    return terms


def _best_price(values: Floats, shares: Floats, least: float) -> float:
    """It is a quantile of the values for each unit of share."""
    short = float(shares[values < 0].sum())
    if least <= short <= 1 - least or not shares.any():
        return 0.0
    positive = shares[shares > 0]
    with np.errstate(over="ignore"):
        rates = values[shares > 0] / positive
    order = np.argsort(rates)
    place = np.searchsorted(np.cumsum(positive[order]), min(max(short, least), 1 - least))
    return float(rates[order.take(place, mode="clip")].clip(-LARGEST_TERM, LARGEST_TERM))


def _checked_zones(given: Flows, shares: Floats) -> tuple[Positions, Positions, Floats, float]:
    """The sources, each node's zone, each zone's weight, and the scale."""
    sources, cells = np.asarray(given.sources), np.asarray(given.cells)
    if sources.ndim != 1 or not are_indices(sources, len(shares)):
        raise VerificationError("a source is not a node of the graph")
    if cells.shape != shares.shape or not are_indices(cells, len(sources)):
        raise VerificationError("the cells must give each node to one of the sources")
    if not (isinstance(given.scale, Real) and 0 <= given.scale <= LARGEST_TERM):
        raise VerificationError(f"the scale of the flows is {given.scale!r}")
    cells = cells.astype(np.int64)
    ends = np.cumsum(np.bincount(cells, minlength=len(sources)))[:-1]
    weights = [math.fsum(part) for part in np.split(shares[np.argsort(cells)], ends)]
    return sources.astype(np.int64), cells, np.array(weights), float(given.scale)


def _along_tree(edges: Any, shares: Floats, amounts: Floats) -> Floats | None:
    """Each edge's load if every node's amount travels to one root. None if there is no tree.

    Any tree would do. The heaviest, rooted in the middle of the node weights, costs the least.
    """
    d, heaviest_first = len(shares), np.argsort(-edges.data, kind="stable")
    ranks = np.empty(edges.nnz)
    ranks[heaviest_first] = np.arange(1, edges.nnz + 1)
    ranked = with_short_indices(sparse.csr_array((ranks, edges.coords), (d, d)))
    tree = minimum_spanning_tree(ranked).tocoo()
    if tree.nnz < d - 1:
        return None
    order, parents = breadth_first_order(tree, 0, directed=False)
    middle = order[_subtree_sums(order, parents, shares)[order] > 0.5][-1]
    order, parents = breadth_first_order(tree, middle, directed=False)
    children = np.where(parents[tree.row] == tree.col, tree.row, tree.col)
    loads = np.zeros(edges.nnz)
    branches = heaviest_first[tree.data.astype(np.int64) - 1]
    loads[branches] = _subtree_sums(order, parents, amounts)[children]
    return loads


def _subtree_sums(order: NDArray[Any], parents: NDArray[Any], values: Floats) -> Floats:
    sums = values.tolist()
    for node, parent in zip(order[:0:-1].tolist(), parents[order[:0:-1]].tolist(), strict=True):
        sums[parent] += sums[node]
    return np.array(sums)
