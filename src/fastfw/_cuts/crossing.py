"""The edges that a cut crosses."""

from typing import Any

import numpy as np

from fastfw._base.arrays import Bools, Floats


def crossing_weights(adjacency: Any, side: Bools) -> Floats:
    """The weight of each, once."""
    leaving = np.repeat(side, np.diff(adjacency.indptr)) & ~side[adjacency.indices]
    weights: Floats = adjacency.data[leaving]
    return weights
