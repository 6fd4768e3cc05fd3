"""Branch and bound on the nodes' sides, for where the flows' relaxation lies below every cut.

The flows' lengths then part some nodes only by a fraction. Fixing such a node's side, either way,
rules those lengths out. See Sensen (2001), and Delling, Fleischman, Goldberg, Razenshteyn and
Werneck (2015).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw._base.arrays import Floats
from fastfw._base.interrupts import while_time_lasts
from fastfw._base.memory import reserve
from fastfw._base.storable import storable
from fastfw._base.work import Work, seconds_for
from fastfw._bounds import settings
from fastfw._bounds.flow.host import Host
from fastfw._bounds.portfolio import DualMethod, Parts, Proof, recalled
from fastfw._bounds.stall import Stall
from fastfw._cuts.balanced.flow.dual import ElasticDual
from fastfw._cuts.balanced.flow.network import Network, ProvenSubproblem
from fastfw._cuts.balanced.flow.proof import on_edges
from fastfw._cuts.balanced.flow.subproblems import relaxed
from fastfw._cuts.balanced.heuristics import Heuristics
from fastfw._cuts.balanced.model import Instance
from fastfw._cuts.balanced.subproblem import BranchingCertificate, Subproblem
from fastfw._cuts.certificate import NO_PROOF


@storable("cases")
class TreeMemory(NamedTuple):
    """The leaves, under the name that files give them, and the edges of their graph."""

    cases: tuple[Subproblem, ...]
    edges: int


@dataclass(eq=False)
class _Leaf:
    network: Network
    proven: ProvenSubproblem
    node: int | None = None  # to branch on, once its flows have done what they can
    sharpness: float | None = None  # of a leaf that was left early


class BranchAndBound(DualMethod):
    """Best first: it works on the weakest leaf. It begins when the flow has ended, as its root."""

    def __init__(
        self,
        instance: Instance,
        heuristics: Heuristics,
        flow: ElasticDual,
        rng: Generator,
        earlier: Parts,
    ) -> None:
        super().__init__(NO_PROOF)
        self._instance, self._heuristics, self._flow, self._rng = instance, heuristics, flow, rng
        self._leaves: list[_Leaf] = []
        self._pieces = self._search()
        tree = recalled(earlier, TreeMemory)
        if tree is not None and tree.edges == instance.adjacency.nnz // 2:
            with while_time_lasts():
                self._resume(tree.cases)

    @property
    def is_ready(self) -> bool:
        return not self._flow.alive

    def step(self) -> Work:
        return self._advance(self._pieces)

    def may_reach(self, target: float) -> bool:
        return self._flow.may_reach(target)

    @property
    def expected(self) -> float:
        return max(self.proof.bound, self._flow.proof.bound)

    def memory(self) -> tuple[TreeMemory, ...]:
        edges = self._instance.adjacency.nnz // 2
        return (TreeMemory(self._subproblems, edges),) if self._leaves else ()

    @property
    def _subproblems(self) -> tuple[Subproblem, ...]:
        return tuple(leaf.proven.subproblem for leaf in self._leaves)

    def _resume(self, leaves: tuple[Subproblem, ...]) -> None:
        if any(len(leaf.cells) != self._instance.order for leaf in leaves):
            return
        pairs = [(self._network(leaf), leaf) for leaf in leaves]
        if all(len(network.edges) == leaf.flows.shape[1] for network, leaf in pairs):
            self._leaves = [_Leaf(network, network.prove(leaf)) for network, leaf in pairs]
            self._publish()

    def _search(self) -> Iterator[Work]:
        if not self._leaves:
            if self._flow.best is None or not self._flow.fits_here:
                return
            self._leaves = [self._root(self._flow.best)]
        room = settings.TREE_BYTES // (each := self._leaves[0].proven.rows.outer.nbytes)
        goal, stall = 0.0, Stall()
        while stall.idle < settings.STALLED_BRANCHINGS:
            goal = self._next_goal() if self.proof.bound >= goal else goal
            leaf, seconds = min(self._leaves, key=lambda leaf: leaf.proven.bound), 0.0
            if leaf.node is None:
                found = yield from relaxed(
                    leaf.network, leaf.proven, leaf.sharpness, goal, self._rng
                )
                leaf.proven = max(leaf.proven, found.proven, key=lambda proven: proven.bound)
                leaf.sharpness, seconds = found.sharpness, found.pass_seconds / 2
                if found.proven.bound < goal:
                    leaf.node = self._branching_node(leaf.proven.subproblem, *found.separations)
            elif (
                leaf.node >= 0
                and (count := len(self._leaves)) < room
                and reserve("tree", count * each)
            ):
                children = [self._child(leaf, leaf.node, side) for side in (False, True)]
                self._leaves = [*(other for other in self._leaves if other is not leaf), *children]
                stall.note(self._heuristics.best.weight - self.expected)
            else:
                return
            self._publish()
            yield Work(0.0, seconds + seconds_for(subproblems=1))

    def _next_goal(self) -> float:
        """The least bound that would be news."""
        goal = (1 + settings.LEAST_GAIN) * (bound := self.expected)
        whole = max(math.ceil(bound), math.floor(goal)) + settings.LEAST_GAIN
        return whole if self._instance.has_whole_edges else goal

    def _branching_node(self, leaf: Subproblem, first: Floats, second: Floats) -> int:
        """One that is costly to cut off alone, and far from both sides. -1 if all are fixed."""
        together, apart = np.minimum(first, 1 - second), np.minimum(second, 1 - first)
        doubts = np.minimum(together / settings.NEARER_SIDE, apart / (1 - settings.NEARER_SIDE))
        scores = (doubts + settings.LEAST_DOUBT) * self._instance.adjacency.sum(axis=1)
        scores[leaf.nodes] = -1
        return int(scores.argmax()) if scores.max() >= 0 else -1

    def _root(self, flows: ProvenSubproblem) -> _Leaf:
        """By symmetry, one node's side is free. It is the source that sends most."""
        whole = flows.subproblem
        anchor = whole.sources[[flows.levels.argmax()]]
        root = whole._replace(nodes=anchor, sides=np.zeros(1, bool), flows=np.asarray(whole.flows))
        network = self._network(root)
        return _Leaf(network, network.prove(root), sharpness=self._flow.sharpness)

    def _child(self, parent: _Leaf, node: int, side: bool) -> _Leaf:
        old = parent.proven.subproblem
        new = old._replace(
            nodes=np.append(old.nodes, np.int32(node)), sides=np.append(old.sides, side)
        )
        network = self._network(new)
        flows = on_edges(parent.proven.rows, parent.network.edges, network.edges).outer
        if len(new.parted) > len(old.parted):
            flows = np.vstack([flows, np.zeros_like(flows[:1])])
        return _Leaf(network, network.prove(new._replace(flows=flows)))

    def _network(self, leaf: Subproblem) -> Network:
        home = 1 - 2 * self._instance.least_share
        return Network(self._instance, self._heuristics.best, leaf.ties, home, Host())

    def _publish(self) -> None:
        bound = min(leaf.proven.bound for leaf in self._leaves)
        self.keep(Proof(bound, BranchingCertificate(cases=self._subproblems)))
