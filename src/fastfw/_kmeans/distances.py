"""Squared distances, a block at a time, so that a run can end in between."""

import numpy as np
from scipy.spatial.distance import cdist

from fastfw import _core
from fastfw._base.arrays import Floats

_BLOCK = 20_000_000  # differences: about a fiftieth of a second


def squared_distances(rows: Floats, columns: Floats | None = None) -> Floats:
    """From each of some points to each of others, or else of the same. It may be cancelled."""
    others = rows if columns is None else columns
    distances = np.empty((len(rows), len(others)))
    step = max(1, _BLOCK // (len(others) * (others.shape[1] + 8)))
    for first in range(0, len(rows), step):
        _core.check_alarm()
        block, left = slice(first, first + step), first if columns is None else 0
        distances[block, left:] = cdist(rows[block], others[left:], "sqeuclidean")
        distances[block, :left] = distances[:left, block].T if left else 0.0
    return distances
