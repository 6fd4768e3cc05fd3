"""The edges that a cut crosses."""

from typing import Any

import numpy as np

from fastfw._base.arrays import Bools, Floats


def crossing_weights(adjacency: Any, side: Bools) -> Floats:
    """The weight of each, once."""
    rim = np.flatnonzero(side & (adjacency @ ~side > 0))
    ends = adjacency.indptr[rim + 1]
    counts = ends - adjacency.indptr[rim]
    arcs = np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum())
    weights: Floats = adjacency.data[arcs[~side[adjacency.indices[arcs]]]]
    return weights
