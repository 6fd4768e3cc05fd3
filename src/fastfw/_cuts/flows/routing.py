"""The schedule of a landmark flow: whose turn it is, how sharp the lengths are, and splitting."""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._base.arrays import Bools, Floats
from fastfw._base.to_core import draw_seed
from fastfw._base.work import Work
from fastfw._cuts.flows.budget import Budget
from fastfw._cuts.flows.host import Host
from fastfw._cuts.flows.schedule import Schedule, merged
from fastfw._cuts.flows.tree_flows import Indices

_BLUNTEST = 20.0
_SHARPNESS_TIMES_GAP = 2.5  # the soft maximum then costs about half of the gap
_MOST_TURNS = 6  # of one landmark in a pass
_RELIEFS = 12
_FIRST_RELIEFS, _LEAP = 4, 0.93  # more follow while each leaves at most this of the congestion,
_CLOSING = 0.7  # or at most this of the way to the goal


class Survey(NamedTuple):
    """What still adds to the congestion, in shares of it. They are estimates."""

    blur: float  # the soft maximum is too blunt
    excess: float  # the flows have not settled
    detours: float  # the cells are too large

    def blames_blur(self, gap: float) -> bool:
        """Whether the blur, which alone is not sampled, accounts for nearly all of this gap."""
        return self.blur > 0.8 * gap


class Target(NamedTuple):
    """The cut to be proven, and the congestion that would prove it."""

    side: Bools
    congestion: float


class Routing(Schedule[_core.Flow]):
    """For a flow that meets every demand."""

    def __init__(self, flow: _core.Flow, host: Host, rng: Generator) -> None:
        super().__init__(flow, host, rng)
        # An empty edge's length is (2 / sharpness)^4 of a full one's. All together must be little.
        self.sharpness = self._first_sharpness = max(_BLUNTEST, 4 * self._edges**0.25)
        self._excesses: Floats | None = None  # of each landmark at its latest turn

    def place(self, target: Target, budget: Budget) -> None:
        """The first landmarks, which have no flow yet."""
        self.flow.place(*target, budget.least, budget.most, draw_seed(self._rng))

    def complete(self, target: Target) -> Iterator[Work]:
        """Route the landmarks that have no flow. Trees are crude, so the prices must be blunt."""
        self.sharpness, self._excesses = self._first_sharpness, None
        yield from merged(self._route())
        # A whisker's landmark sends half of the flow across its cut, which one tree cannot spread.
        yield from merged(self._first_reliefs(target))

    def resume(self, sources: Indices, cells: Indices, flows: Iterable[Any]) -> Iterator[Work]:
        """Or adapt earlier flows along the same edges, whatever their demands were."""
        self.flow.resume(sources, cells)
        yield from merged(self._adapt(flows))

    def one_pass(self, goal: float) -> Iterator[Work]:
        """It ends early if the congestion is down to the goal."""
        turns = self._draw_turns()
        if self._excesses is None:
            self._excesses = np.zeros(self.landmarks)
        for piece in self._pieces(turns):
            excesses = self.flow.improve(piece, self.sharpness, goal)
            self._excesses[piece[: len(excesses)]] = excesses
            yield self.work(len(excesses))
            if len(excesses) < len(piece) or self.flow.congestion() <= goal:
                return

    def survey(self) -> Survey:
        """Of the pass that has just ended."""
        samples = min(max(3, self.landmarks // 16) | 1, 15)
        self._end_pass()
        costs = self.flow.flow_lengths(self.flow.mean_lengths())
        return Survey(*self.flow.survey(costs, samples, draw_seed(self._rng)))

    def sharpen(self, gap: float, survey: Survey, futile: bool) -> None:
        """As the gap closes, or if the blur holds it open. Too stiff a potential stalls steps.

        `futile` says that the last pass gained next to nothing.
        """
        blur, excess, detours = survey
        wanted = _SHARPNESS_TIMES_GAP / max(gap, 1e-9)
        # On roads the blur can cost so much of the gap that following the gap alone would creep.
        creeping = survey.blames_blur(gap) and blur > max(excess / 8, 4 * detours)
        if creeping or blur > max(detours, excess / 2 if futile else max(excess, gap / 2)):
            wanted = max(wanted, 1.5 * self.sharpness)
        elif not (futile and excess > 8 * blur):
            wanted = max(wanted, self.sharpness)
        self.sharpness = min(max(wanted, self.sharpness / 2, _BLUNTEST), 4 * self.sharpness, 1e9)

    def suit_sharpness(self, gap: float) -> None:
        """For a flow that starts close to the cut."""
        self.sharpness = max(self.sharpness, _SHARPNESS_TIMES_GAP / max(gap, 1e-6))

    def split(self, target: Target, most: int) -> Iterator[Work]:
        """Add landmarks, and relieve the edges that their inherited flows overload."""
        before, self._excesses = self.flow.congestion(), None
        self.flow.split(*target, most, draw_seed(self._rng))
        yield self.work(self.landmarks / 2)
        yield from merged(self._relieve(before * (1 + 1 / self.sharpness), _RELIEFS))

    def _routing_order(self) -> Any:
        """Light cells come last, and even out what the heavy ones have left."""
        order = super()._routing_order()
        return order[np.argsort(-self.flow.weights()[order], kind="stable")]

    def _draw_turns(self) -> Any:
        """As many as there are landmarks, and more of them for those with more to gain."""
        count = self.landmarks
        if self._excesses is None or not self._excesses.any():
            return self._rng.permutation(count)
        gains, blame = np.sqrt(self._excesses), self.flow.costs(4 * self.sharpness)
        odds = 0.1 / count + 0.6 * gains / gains.sum() + 0.3 * blame / blame.sum()
        turns = count * odds + self._rng.random(count)
        turns = np.minimum(turns, _MOST_TURNS).astype(int)
        landmarks = np.repeat(np.arange(count), turns)
        earlier = np.arange(len(landmarks)) - np.repeat(np.cumsum(turns) - turns, turns)
        times = (earlier + self._rng.random(count)[landmarks]) / turns[landmarks]
        whole_batches = max(len(times) - len(times) % _core.thread_count(), min(len(times), 4))
        return landmarks[np.argsort(times)[:whole_batches]]

    def _adapt(self, flows: Iterable[Any]) -> Iterator[Work]:
        for landmark, flow in enumerate(flows):
            self.flow.resume_flow(landmark, np.asarray(flow, float) / (np.abs(flow).max() or 1))
            yield self.work(1)

    def _first_reliefs(self, target: Target) -> Iterator[Work]:
        """They may get close to the cut, where blunt prices would hold them up."""
        for work in self._relieve(target.congestion * (1 + 1e-6), _FIRST_RELIEFS):
            self.suit_sharpness(1 - target.congestion / self.flow.congestion())
            yield work

    def _relieve(self, goal: float, rounds: int) -> Iterator[Work]:
        """Give turns to the few landmarks whose flows cost far more than their share."""
        trail = [math.inf] * 3
        for done in range(_RELIEFS):
            trail.append(self.flow.congestion())
            if not goal < trail[-1] < 0.99 * trail[-4]:
                break
            closes_in = trail[-1] - goal <= _CLOSING * (trail[-2] - goal)
            if done >= rounds and not (closes_in or trail[-1] <= _LEAP * trail[-2]):
                break
            left = 2 * max(1, self.landmarks // 16)
            while left > 0:
                asked = min(left, self._piece_size)
                taken = self.flow.relieve(asked, self.sharpness, goal)
                yield self.work(taken)
                left = left - asked if taken >= asked else 0
