"""A graph, and the balance that its cuts must keep."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from fastfw._base.arrays import Bools, Floats, exact_total
from fastfw._base.to_core import core_sparse

# A side may fall short of its share by this much of it, since 0.1 is no exact tenth.
SHARE_TOLERANCE = 1e-12
_WEIGHTLESS = 1e-30  # of a side's least weight


class Instance:
    """In the user's units.

    Attributes:
        min_side: The share of the node weight that each side must have.
        imbalance: What that was made from, if it was.
        least_share: No cut that keeps the balance has a smaller share on a side.
        least: The least weight of a side. It is a whole number if the node weights are.
    """

    def __init__(
        self, adjacency: Any, node_weights: Floats, min_side: float, imbalance: float | None = None
    ) -> None:
        self.adjacency, self.node_weights, self.min_side = adjacency, node_weights, min_side
        self.imbalance, self.order = imbalance, len(node_weights)
        self.total = exact_total(node_weights)
        self.least_share = min_side * (1 - 2 * SHARE_TOLERANCE)
        least = min_side * self.total * (1 - SHARE_TOLERANCE)
        self.least = float(math.ceil(least)) if are_whole(node_weights) else least

    @cached_property
    def edges(self) -> Any:
        """The core's copy of the adjacency matrix."""
        return core_sparse(self.adjacency)

    @cached_property
    def positive_weights(self) -> Floats:
        """For the searches and flows, which divide by them. No side's weight shows the change."""
        return np.maximum(self.node_weights, _WEIGHTLESS * self.least)

    def lighter_weight(self, side: Bools) -> float:
        """The node weight of a cut's lighter side."""
        return min(exact_total(self.node_weights[part]) for part in (side, ~side))

    def is_balanced(self, side: Bools) -> bool:
        return self.lighter_weight(side) >= self.least

    def rounded_up(self, bound: float) -> float:
        """With whole-number edge weights, every cut weighs a whole number."""
        return float(math.ceil(bound)) if self.has_whole_edges else bound

    @cached_property
    def outlying(self) -> float:
        """The node weight outside the heaviest component, over a side's least."""
        components = connected_components(self.adjacency, directed=False)[1]
        return float(np.sort(np.bincount(components, self.node_weights))[:-1].sum()) / self.least

    @cached_property
    def has_whole_edges(self) -> bool:
        return are_whole(self.adjacency.data)


def are_whole(weights: Floats) -> bool:
    """Whether they are whole numbers, and small enough to be summed exactly."""
    return bool((weights == np.rint(weights)).all() and weights.sum() < 2.0**53)
