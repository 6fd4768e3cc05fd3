"""A certificate's flows, cell by cell: each is checked, and reduced to loads and deliveries.

A source's flow is its share of its cell's outer flow, plus its own inner flow. Flows that do not
come in cells are each a cell of one source, with no inner flow.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from fastfw._base.arrays import Floats, Positions, floats
from fastfw._verify.claims import VerificationError, are_indices, checked_numbers
from fastfw._verify.roundoff import LARGEST_TERM


class Cell(NamedTuple):
    """What its flows come to."""

    members: Positions  # places among the sources
    shares: Floats  # of the outer flow, for each of them
    load: Floats  # of all of their flows together
    delivered: Floats  # by the outer flow, at each node
    near: Positions  # the members' zones and sources, and all nodes that their inner flows touch
    inner: Floats  # what each member's inner flow delivers to each of those


def checked_cells(flows: Any, sources: Positions, zones: Positions, edges: Any) -> Iterator[Cell]:
    """Each source must be in exactly one. `edges` is the graph's upper triangle."""
    d, seen = edges.shape[0], np.zeros(len(sources), int)
    try:
        given = flows.by_cell() if getattr(flows, "inner", None) else ((f, None) for f in flows)
        for number, (outer, inner) in enumerate(given):
            members, shares, rows, columns, amounts = _checked_inner(
                inner, number, len(sources), edges.nnz
            )
            np.add.at(seen, members, 1)
            if seen[members].max() > 1:
                raise ValueError("one has two")
            flow = _checked_amounts(outer, edges.nnz)
            load = math.fsum(shares) * np.abs(flow)
            np.add.at(load, columns, np.abs(amounts))
            is_near = np.isin(zones, members)
            tails, heads = edges.row[columns], edges.col[columns]
            is_near[tails] = is_near[heads] = is_near[sources[members]] = True
            near, places = np.flatnonzero(is_near), np.cumsum(is_near) - 1
            size, firsts = len(members) * len(near), rows * len(near)
            own = np.bincount(firsts + places[heads], amounts, size).astype(float)
            own -= np.bincount(firsts + places[tails], amounts, size)
            delivered = floats(np.bincount(edges.col, flow, d) - np.bincount(edges.row, flow, d))
            yield Cell(members, shares, load, delivered, near, own.reshape(len(members), -1))
        if not seen.all():
            raise ValueError("one has none")
    except (ValueError, TypeError, IndexError, AttributeError) as error:
        raise VerificationError(
            f"the certificate needs a flow along the edges for each source: {error}"
        ) from None


def _checked_inner(inner: Any, number: int, sources: int, edges: int) -> tuple[Any, ...]:
    """The members and their shares, and then the row, the edge and the amount of each entry."""
    if inner is None:
        inner = [number], [1.0], [0, 0], np.empty(0, int), np.empty(0)
    members, shares, starts, columns, amounts = map(np.asarray, inner)
    if members.ndim != 1 or not len(members) or not are_indices(members, sources):
        raise ValueError("a cell's members are not among them")
    shares = checked_numbers(shares, members.shape, "a cell's shares")
    if not 0 <= shares.min() <= shares.max() <= 2:
        raise ValueError("a share of an outer flow is out of range")
    rows = np.repeat(np.arange(len(members)), np.diff(starts))
    if starts[0] != 0 or rows.shape != columns.shape or not are_indices(columns, edges):
        raise ValueError("an inner flow is not along the edges")
    amounts = _checked_amounts(amounts, len(rows))
    # The allowance for rounding counts on one term for each edge.
    keys = np.sort(rows * edges + columns)
    if (keys[1:] == keys[:-1]).any():
        raise ValueError("an inner flow lists an edge twice")
    return members.astype(np.int64), shares, rows, columns, amounts


def _checked_amounts(given: Any, count: int) -> Floats:
    amounts = checked_numbers(given, (count,), "one")
    if np.abs(amounts).max(initial=0.0) > LARGEST_TERM:
        raise ValueError("one is too large to add up")
    return amounts
