"""Bounds for a graph whose components cannot be dealt out evenly.

Take the heaviest few, of total weight L, and let u be the most that the lighter of two groups of
them can weigh. A cut that takes less than the share p from each has a side below u + p (L - u),
plus all the other components. If that is too little for the balance, then some component is cut
with the share p on each side.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from fastfw import _core
from fastfw._base.arrays import Floats, floats
from fastfw._base.interrupts import while_time_lasts
from fastfw._base.storable import storable
from fastfw._base.work import Work
from fastfw._bounds.flow.certificate import Indices
from fastfw._bounds.portfolio import DualMethod, Parts, Portfolio, Proof
from fastfw._cuts.balanced.incumbent import Incumbent
from fastfw._cuts.balanced.model import Instance
from fastfw._cuts.balanced.subset_sum import split
from fastfw._cuts.certificate import NO_PROOF, Certificate
from fastfw._files.text.fields import counted

_MOST_SUMS = 2**21  # of groups of components that are listed, for the solver and for `verify`
_MARGIN = 1e-9  # of a share: far more than the rounding in those sums


@storable("component")
class Component(NamedTuple):
    """A proof about the graph on these nodes, in this order, for the share `min_side`."""

    nodes: Indices
    min_side: float
    certificate: Certificate


@storable("certificate by components")
@dataclass(frozen=True, eq=False, repr=False)
class CertificateByComponents(Certificate):
    """Every cut that keeps the balance cuts one of them by its share, so the least bound holds."""

    components: tuple[Component, ...] = ()

    def __repr__(self) -> str:
        return f"Certificate(proofs for {counted(len(self.components), 'component')})"


@storable("component memory")
class ComponentMemory(NamedTuple):
    """The default method's state, for the graph on these nodes in this order."""

    nodes: Indices
    state: Parts


class _Part(NamedTuple):
    nodes: Indices
    min_side: float
    method: Portfolio | None  # None if only one of its nodes has weight, so that no cut shares it


class ByComponents(DualMethod):
    """Always works on the component with the weakest bound."""

    def __init__(
        self,
        instance: Instance,
        method: Callable[[Incumbent, Parts], Portfolio],
        earlier: Parts,
    ) -> None:
        super().__init__(NO_PROOF)
        self._instance, self._method = instance, method
        parts = (part for part in earlier if isinstance(part, ComponentMemory))
        self._earlier = {int(known.nodes.min()): known for known in parts}
        self._parts: list[_Part] = []  # all of them, or none yet
        self._pieces = self._search()
        if self._earlier:
            with while_time_lasts():
                self._parts = self._heaviest_parts()
                self.conclude()

    def step(self) -> Work:
        work = self._advance(self._pieces)
        self._publish()
        return work

    def conclude(self) -> None:
        try:
            for method in self._methods:
                method.conclude()
        finally:
            self._publish()

    @property
    def closing_seconds(self) -> float:
        return sum(method.closing_seconds for method in self._methods)

    def memory(self) -> tuple[ComponentMemory, ...]:
        known = (ComponentMemory(n, method.memory()) for n, _, method in self._parts if method)
        return tuple(known) or tuple(self._earlier.values())

    @property
    def _methods(self) -> list[Portfolio]:
        return [part.method for part in self._parts if part.method]

    def _heaviest_parts(self) -> list[_Part]:
        instance = self._instance
        labels = connected_components(instance.adjacency, directed=False)[1]
        weights = floats(np.bincount(labels, instance.node_weights))
        heaviest = np.argsort(-weights, kind="stable")
        count, share = _forced_share(weights[heaviest], instance.least_share * instance.total)
        groups = (np.flatnonzero(labels == label).astype(np.int32) for label in heaviest[:count])
        return [self._part(nodes, share) for nodes in groups]

    def _search(self) -> Iterator[Work]:
        self._parts = self._parts or self._heaviest_parts()
        works = {method: method.works() for method in self._methods}
        while works:
            weakest = min(works, key=lambda method: method.state.lower_bound)
            if weakest.state.gap <= 0 or (work := next(works[weakest], None)) is None:
                return
            yield work

    def _part(self, nodes: Indices, share: float) -> _Part:
        """If its node weights allow no cut with that share, the bound for a smaller one holds."""
        _core.check_alarm()
        whole, state = self._instance, Parts()
        known = self._earlier.get(int(nodes[0]))
        if known is not None and np.array_equal(np.sort(known.nodes), nodes):
            nodes, state = known
        adjacency = whole.adjacency[nodes][:, nodes].sorted_indices()
        if np.count_nonzero(weights := whole.node_weights[nodes]) < 2:
            return _Part(nodes, share, None)
        instance = Instance(adjacency, weights, share)
        side = split(weights, instance.least).part
        if not instance.is_balanced(side):
            side = np.arange(len(nodes)) == weights.argmax()
            share = min(share, instance.lighter_weight(side) / instance.total)
            instance = Instance(adjacency, weights, share)
        return _Part(nodes, share, self._method(Incumbent(instance, [side]), state))

    def _publish(self) -> None:
        bound = min((method.state.lower_bound for method in self._methods), default=0.0)
        if bound > self.proof.bound:
            components = tuple(
                Component(nodes, share, method.certificate if method else Certificate())
                for nodes, share, method in self._parts
            )
            self.proof = Proof(bound, CertificateByComponents(components=components))


def _forced_share(weights: Floats, least: float) -> tuple[int, float]:
    """How many of these falling weights to take for the largest p, and that p."""
    best, sums, listed = (0, 0.0), np.zeros(1), 0
    others = np.r_[np.cumsum(weights[::-1])[::-1], 0.0]
    for count, weight in enumerate(weights.tolist(), 1):
        if weight == 0 or (listed := listed + 2 * len(sums)) > _MOST_SUMS:
            break
        sums = np.unique(np.r_[sums, sums + weight])
        taken = math.fsum(weights[:count])
        lighter = float(np.minimum(sums, taken - sums).max())
        share = (least - others[count] - lighter) / (taken - lighter) - _MARGIN
        if share > best[1] + _MARGIN:
            best = count, float(share)
    return best
