"""The triangle inequalities that a low-rank method is working on."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._arrays import Floats, draw_seed
from fastfw._model.factored import Effort

_NEW_PER_NODE = 40
_QUALITY = 0.3  # a new row is violated by at least this share of the worst with the same ends
_MAX_ROWS = 4_000_000  # 80 MB
_SCAN_BUDGET = 6e9  # add-and-min pairs: a whole pass, up to 2,300 nodes


class TriangleWorkingSet:
    """Holds at most `capacity` rows between rounds."""

    def __init__(self, order: int, capacity: int = _MAX_ROWS) -> None:
        self.term = _core.WorkingSet(order)
        self._order = order
        self._capacity = capacity
        self._separator = _core.Separator(order)

    def __len__(self) -> int:
        return len(self.term)

    def grow(self, factor: Floats, rng: Generator) -> Effort:
        d = self._order
        # The separator takes middle nodes that are neighbours in its order, so shuffle them. It
        # scans the pairs of the first few nodes: there, favour outliers, whose triangles matter.
        ends = d if d**3 / 2 <= _SCAN_BUDGET else max(96, int(_SCAN_BUDGET / d**2))
        odds = np.einsum("ij,ij->i", factor, factor) if ends < d else np.ones(d)
        nodes = np.argsort(rng.exponential(size=d) / (odds + odds.mean() / 4)).astype(np.int32)
        self._separator.scan(factor[nodes], ends)
        self.term.insert(nodes[self._separator.draw(_NEW_PER_NODE * d, _QUALITY, draw_seed(rng))])
        scanned = ends * (d - (ends + 1) / 2) * (d - 2)
        return Effort(scanned, 7e-11 * scanned + 1e-8 * d**2 + 3e-7 * _NEW_PER_NODE * d)

    def update(self, factor: Floats, sigma: float) -> float:
        return self.term.update(factor, sigma, self._capacity)
