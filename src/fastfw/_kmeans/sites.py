"""The distinct points that carry weight. Some best clustering keeps each one's copies together."""

import numpy as np
from numpy.typing import NDArray

from fastfw._base.arrays import Floats, power_of_two


class Sites:
    """In the order of their first appearance.

    Attributes:
        given, given_weights: All points, with copies and those without weight.
        site_of: For each of them; -1 if it has no weight.
        first: For each site, the first point that lies there.
        weights: The sum of its copies' weights, over `unit`. Their mean is from 1 to 2.
    """

    def __init__(self, points: Floats, weights: Floats | None) -> None:
        self.given = points
        self.given_weights = np.ones(len(points)) if weights is None else weights
        held = np.flatnonzero(self.given_weights)
        numbers: dict[bytes, int] = {}
        self.site_of: NDArray[np.intp] = np.full(len(points), -1)
        self.site_of[held] = [  # adding 0 gives -0 the bytes of 0
            numbers.setdefault(row.tobytes(), len(numbers)) for row in points[held] + 0.0
        ]
        self.first: NDArray[np.intp] = held[np.unique(self.site_of[held], return_index=True)[1]]
        self.points: Floats = points[self.first]
        sums = np.bincount(self.site_of[held], self.given_weights[held])
        self.unit = power_of_two(float(sums.mean()) / 2)
        self.weights: Floats = sums / self.unit
        self.most_copies = int(np.bincount(self.site_of[held]).max())

    def __len__(self) -> int:
        return len(self.first)

    def spread(self, rows: Floats) -> Floats:
        """A row for each point, from one for each site. A point without weight gets zeros."""
        return np.vstack([rows, np.zeros(rows.shape[1])]).take(self.site_of, axis=0)
