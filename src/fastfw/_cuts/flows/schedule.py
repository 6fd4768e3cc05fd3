"""What the schedules of both kinds of landmark flow share: their work, in short pieces."""

import math
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._base.work import Work
from fastfw._cuts.flows.budget import turn_seconds
from fastfw._cuts.flows.host import Host
from fastfw._cuts.flows.tree_flows import Indices

PIECE_SECONDS = 0.5  # a longer pass is split, so that limits and callbacks get their turn
_LANDMARKS_PER_SPEEDUP = 40  # a cluster's threads need about twenty each to keep busy

AnyFlow = TypeVar("AnyFlow", bound=_core.LandmarkFlow)


class Schedule(Generic[AnyFlow]):
    """Its long operations are generators, which yield the work of each short piece."""

    sharpness: float
    turn_cost = 1.0  # in turns of a flow that only reroutes

    def __init__(self, flow: AnyFlow, host: Host, rng: Generator) -> None:
        self.flow, self._host, self._rng = flow, host, rng
        self._nodes, self._edges = flow.size()
        self._turn_seconds = turn_seconds(self._nodes, self._edges)

    @property
    def landmarks(self) -> int:
        return len(self.flow.weights())

    @property
    def has_every_node(self) -> bool:
        return self.landmarks == self._nodes

    def work(self, turns: float) -> Work:
        """The cost of so many landmarks' turns."""
        speedup = min(self._host.speedup, max(1.0, self.landmarks / _LANDMARKS_PER_SPEEDUP))
        seconds = self.turn_cost * self._turn_seconds / speedup
        return Work(2 * turns * self._edges, turns * seconds)

    def _route(self) -> Iterator[Work]:
        """The landmarks without a flow, in lots.

        Each lot is routed as if it were the last, so that the early ones spread out too.
        """
        order = self._routing_order()
        for lot in np.split(order, [len(order) // share // 2 * 2 for share in (8, 4, 2)]):
            for piece in self._pieces(lot):
                self.flow.route(piece, self.sharpness)
                yield self.work(len(piece) / self.turn_cost)

    def _routing_order(self) -> Any:
        return self._rng.permutation(np.setdiff1d(np.arange(self.landmarks), self.flow.held()))

    @property
    def _piece_size(self) -> int:
        """In turns."""
        threads = _core.thread_count() * math.ceil(self._host.speedup)
        return threads * math.ceil(PIECE_SECONDS / self.work(1).seconds)

    def _pieces(self, landmarks: Any) -> Iterator[Indices]:
        return self._host.pieces(self.flow, landmarks.astype(np.int32), self._piece_size)

    def _end_pass(self) -> None:
        self.flow.renew_mean_lengths(self.flow.take_summed_lengths())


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
