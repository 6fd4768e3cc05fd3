"""How much of the flows each worker's memory has room for."""

import math
from collections.abc import Collection, Mapping

from fastfw._bounds.flow.dask.fitness import Means


class Rooms:
    """Of the workers that are on the cluster, fit, and large enough for the graph.

    Attributes:
        means: Theirs, by address.
        too_small: The addresses of those that have been left out.
    """

    def __init__(self, fit: Mapping[str, Means]) -> None:
        self.means = dict(fit)
        self.too_small: set[str] = set()
        self._fixed_bytes, self._entry_bytes = 0, 1

    def suit(self, fixed_bytes: int, entry_bytes: int) -> None:
        """To a graph, of which each worker holds a copy, and to its kind of flow.

        Raises:
            ValueError: No worker can hold the graph.
        """
        is_new = fixed_bytes != self._fixed_bytes
        self._fixed_bytes, self._entry_bytes = fixed_bytes, entry_bytes
        if is_new and self.means:
            if (limit := self._limit(largest := max(self.means, key=self._limit))) < fixed_bytes:
                raise ValueError(
                    f"each worker needs about {fixed_bytes / 1e9:,.2f} GB of memory for the graph, "
                    f"and {largest} has {limit / 1e9:,.2f} GB"
                )
            self._leave_out_small(self.means)

    def admit(self, joined: Mapping[str, Means]) -> None:
        self.means |= joined
        self._leave_out_small(joined)

    def entries(self, address: str) -> float:
        """Numbers in its blocks: they may take half of what the graph and all else leave."""
        left = self._limit(address) - self.means[address].used_bytes - self._fixed_bytes
        return max(left, 0) / 2 / self._entry_bytes

    @property
    def all_entries(self) -> float:
        return sum(map(self.entries, self.means))

    def _leave_out_small(self, addresses: Collection[str]) -> None:
        for address in [at for at in addresses if self._limit(at) < self._fixed_bytes]:
            self.too_small.add(address)
            del self.means[address]

    def _limit(self, address: str) -> float:
        """Its own, or its share of a machine that it has neighbours on."""
        means = self.means[address]
        neighbours = sum(other.machine == means.machine for other in self.means.values())
        return min(means.own_bytes or math.inf, means.machine_bytes / neighbours)
