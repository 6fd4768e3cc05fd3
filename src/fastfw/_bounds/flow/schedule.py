"""What the schedules of a concurrent and of an elastic flow share: their work, in short pieces."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._base.arrays import Bools, Floats
from fastfw._base.to_core import draw_seed
from fastfw._base.work import Work
from fastfw._bounds.flow.blocks import Blocks
from fastfw._bounds.flow.budget import update_seconds
from fastfw._bounds.flow.certificate import Indices, SourceFlows

PIECE_SECONDS = 0.5  # a longer pass is split, so that limits and callbacks get their turn
_CELLS_PER_SPEEDUP = 40  # a cluster's threads need about twenty each to keep busy
# Electrical flows have done most of what they can after so many steps, each this share of a pass.
_ELECTRICAL_STEPS, _ELECTRICAL_SHARE = 6, 0.15
# A wide flow's steps shrink with the sharpness. It starts at this, and a split divides it by that.
WIDE_SHARPNESS, _SPLIT_SMOOTHING = 10.0, 2
# Its sources cost memory, so they grow by a quarter or more only after so many passes, and then
# after so many times as many as at the last such growth.
_FIRST_GROWTH, _GROWTH_SPACING, _GROWTH = 8, 2.5, 1.25
_PROOF_SHARE = 0.1  # of a pass


class Target(NamedTuple):
    """What the cells must allow."""

    side: Bools  # of the cut to be proven
    congestion: float  # that would prove it
    most: int  # sources


class Schedule:
    """Its long operations are generators, which yield the work of each short piece.

    Attributes:
        is_ready: Whether the flow can be proven. An interruption may leave it otherwise.
    """

    update_cost = 1.0  # in block updates that only reroute

    def __init__(self, blocks: Blocks, speedup: float, rng: Generator) -> None:
        self.blocks, self.flow, self.is_ready = blocks, blocks.flow, False
        self.sources = self.cells = self._passes_taken = 0
        self._growth_due: float = _FIRST_GROWTH
        self._speedup, self._rng, self._graphs = speedup, rng, 1.0
        self._nodes, self._edges = self.flow.size()

    @property
    def is_wide(self) -> bool:
        """Whether the sources share their flows, each of which then fills many edges of the cut."""
        return not self.flow.are_apart()

    @property
    def may_grow(self) -> bool:
        return not self.is_wide or self._passes_taken >= self._growth_due

    @property
    def has_every_node(self) -> bool:
        return self.sources == self._nodes

    @property
    def proof_seconds(self) -> float:
        return self.work(_PROOF_SHARE * self.cells).seconds

    @property
    def flow_seconds(self) -> float:
        """What it costs to update one flow over the whole graph."""
        speedup = min(self._speedup, max(1.0, self.cells / _CELLS_PER_SPEEDUP))
        return self.update_cost * update_seconds(self._nodes, self._edges) / speedup

    def work(self, updates: float) -> Work:
        """The cost of so many block updates."""
        flows = updates * self._graphs
        return Work(2 * flows * self._edges, flows * self.flow_seconds)

    def distances(self, count: int) -> Floats:
        """From so many random nodes, under the mean lengths."""
        return self.flow.distances(count, draw_seed(self._rng))

    def _begin(self) -> None:
        self._count()
        self.blocks.begin()

    def _count(self) -> None:
        self.sources, self.cells = len(self.flow.cells()), len(self.flow.weights())
        self._graphs = self.flow.entries() / self.flow.blocks() / self._edges  # in a mean block

    def _route(self) -> Iterator[Work]:
        """The cells without a flow, in lots.

        Each lot is routed as if it were the last, so that the early ones spread out too.
        """
        order, was_ready = self._routing_order(), self.is_ready
        self.is_ready = was_ready and not self.is_wide
        for lot in np.split(order, [len(order) // share // 2 * 2 for share in (8, 4, 2)]):
            for batch in self._batches(lot):
                self.blocks.route(batch)
                yield self.work(len(batch) / self.update_cost)
        if self.is_wide:
            for _ in range(_ELECTRICAL_STEPS):
                self.blocks.change("electrify")
                yield self.work(_ELECTRICAL_SHARE * self.cells / self.update_cost)
            self.blocks.change("conserve")
        self.is_ready = was_ready

    def _routing_order(self) -> Any:
        return self._rng.permutation(np.setdiff1d(np.arange(self.cells), self.blocks.held()))

    def _resume(self, flows: SourceFlows) -> Iterator[Work]:
        for cell, (outer, inner) in enumerate(flows.by_cell()):
            self.blocks.resume(cell, outer, inner)
            yield self.work(1)

    def _split(self, target: Target, samples: int = 0) -> None:
        self.is_ready, before = False, self.sources
        if self.is_wide:
            self.flow.sharpness = max(self.flow.sharpness / _SPLIT_SMOOTHING, WIDE_SHARPNESS)
        try:
            self.blocks.split(*target, samples, draw_seed(self._rng))
        finally:  # after a loss, the other workers have the new cells
            self._count()
        if self.sources >= _GROWTH * before:
            self._growth_due = _GROWTH_SPACING * self._passes_taken
        self.is_ready = True

    def _batches(self, cells: Any) -> Iterator[Indices]:
        threads = _core.thread_count() * math.ceil(self._speedup)
        size = threads * math.ceil(PIECE_SECONDS / self.work(1).seconds)
        return self.blocks.batches(cells.astype(np.int32), size)

    def _end_pass(self) -> None:
        self._passes_taken += 1
        self.flow.renew_mean_lengths(self.blocks.take_summed_lengths())


def merged(pieces: Iterator[Work]) -> Iterator[Work]:
    """The same work in fewer pieces, where they are short."""
    evaluations = seconds = 0.0
    for piece in pieces:
        evaluations, seconds = evaluations + piece.evaluations, seconds + piece.seconds
        if seconds >= PIECE_SECONDS:
            yield Work(evaluations, seconds)
            evaluations = seconds = 0.0
    if seconds:
        yield Work(evaluations, seconds)
