"""The schedule of a flow that meets every demand: which blocks to update, and how sharply."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._base.to_core import draw_seed
from fastfw._base.work import Work
from fastfw._bounds.flow.blocks import Blocks
from fastfw._bounds.flow.budget import Budget
from fastfw._bounds.flow.certificate import Indices, SourceFlows
from fastfw._bounds.flow.schedule import WIDE_SHARPNESS, Schedule, Target, merged

_LEAST_SHARPNESS = 20.0
_SHARPNESS_TIMES_GAP = 2.5  # the soft maximum then costs about half of the gap
_WIDE_SHARPNESS_TIMES_GAP, _WIDE_PACE = 2.0, 1.3  # and its growth while it holds the gap open
_MOST_UPDATES = 6  # of one block in a pass
_GREEDY_ROUNDS, _GREEDY_UPDATES = 12, 4  # and those of one block in such a round
_FIRST_ROUNDS, _LEAP = 4, 0.93  # more follow while each leaves at most this of the congestion,
_CLOSING = 0.7  # or at most this of the way to the goal
_NOTABLE = 0.05  # of the largest surcharge


class Gap(NamedTuple):
    """What still adds to the congestion, in shares of it. They are estimates."""

    smoothing: float  # the soft maximum is not sharp enough
    aggregation: float  # the zones are too large
    excess: float  # the flows have not settled

    def blames_smoothing(self, gap: float) -> bool:
        """Whether that error, which alone is not sampled, accounts for nearly all of this gap."""
        return self.smoothing > 0.8 * gap


class ConcurrentSchedule(Schedule):
    def __init__(self, blocks: Blocks, speedup: float, rng: Generator) -> None:
        super().__init__(blocks, speedup, rng)
        self._excesses: Floats | None = None  # of each block at its latest update

    def place(self, target: Target, budget: Budget) -> None:
        """The first cells, which have no flow yet."""
        self.flow.place(*target, budget.least, budget.is_grouped, draw_seed(self._rng))
        self._begin()

    def complete(self, target: Target) -> Iterator[Work]:
        """Route the cells that have no flow. Trees are crude, so the prices must be smooth."""
        self.flow.sharpness, self._excesses = self._first_sharpness, None
        self.is_ready = True
        yield from merged(self._route())
        # A whisker's source sends half of the flow across its cut, which one tree cannot spread.
        if not self.is_wide:
            yield from merged(self._first_greedy_rounds(target))

    def resume(self, sources: Indices, zones: Indices, flows: SourceFlows) -> Iterator[Work]:
        """Or adapt earlier flows along the same edges, whatever their demands were."""
        self.flow.take_cells(sources, zones, flows.grouping())
        self._begin()
        self.flow.sharpness, self.is_ready = self._first_sharpness, True
        yield from merged(self._resume(flows))

    def one_pass(self, goal: float) -> Iterator[Work]:
        """It ends early if the congestion is down to the goal."""
        order = self._draw_order()
        if self._excesses is None:
            self._excesses = np.zeros(self.cells)
        yield from self._update(order, goal, self._excesses)

    def decompose_gap(self) -> Gap:
        """Of the pass that has just ended."""
        samples = min(max(3, self.cells // 16) | 1, 15)
        self._end_pass()
        costs = self.blocks.measure("costs_under", self.flow.mean_lengths())
        parts = Gap(*self.flow.decompose_gap(costs, samples, draw_seed(self._rng)))
        # Sharing an outer flow loses about as much again as the zones do, and falls with that.
        return parts._replace(aggregation=parts.aggregation * (2 if self.is_wide else 1))

    def sharpen(self, gap: float, parts: Gap, futile: bool) -> None:
        """As the gap closes, or if smoothing holds it open. Too stiff a potential stalls steps.

        `futile` says that the last pass gained next to nothing.
        """
        (smoothing, aggregation, excess), now = parts, self.flow.sharpness
        if self.is_wide:  # trees say nothing of its excess
            is_due = futile or parts.blames_smoothing(gap)
            paced = now * (_WIDE_PACE * max(smoothing / max(gap, 1e-9), 1) if is_due else 1)
            self.flow.sharpness = min(
                max(paced, _WIDE_SHARPNESS_TIMES_GAP / max(gap, 1e-9)), 2 * now, 1e9
            )
            return
        wanted = _SHARPNESS_TIMES_GAP / max(gap, 1e-9)
        # On roads it can cost so much of the gap that following the gap alone would creep.
        creeping = parts.blames_smoothing(gap) and smoothing > max(excess / 8, 4 * aggregation)
        if creeping or smoothing > max(aggregation, excess / 2 if futile else max(excess, gap / 2)):
            wanted = max(wanted, 1.5 * now)
        elif not (futile and excess > 8 * smoothing):
            wanted = max(wanted, now)
        self.flow.sharpness = min(max(wanted, now / 2, _LEAST_SHARPNESS), 4 * now, 1e9)

    def suit_sharpness(self, gap: float) -> None:
        """For a flow that starts close to the cut."""
        self.flow.sharpness = max(self.flow.sharpness, _SHARPNESS_TIMES_GAP / max(gap, 1e-6))

    def split(self, target: Target) -> Iterator[Work]:
        """Add sources, and unload the edges that their inherited flows overload."""
        before, self._excesses = self.flow.congestion(), None
        self._split(target)
        yield self.work(self.cells / 2)
        goal = before * (1 + 1 / self.flow.sharpness)
        yield from merged(self._greedy_rounds(goal, _GREEDY_ROUNDS))

    @property
    def _first_sharpness(self) -> float:
        """An empty edge's length is (2 / sharpness)^4 of a full one's. All must sum to little."""
        return WIDE_SHARPNESS if self.is_wide else max(_LEAST_SHARPNESS, 4 * self._edges**0.25)

    def _routing_order(self) -> Any:
        """Light cells come last, and even out what the heavy ones have left."""
        order = super()._routing_order()
        return order[np.argsort(-self.flow.weights()[order], kind="stable")]

    def _update(self, order: Any, goal: float, excesses: Floats) -> Iterator[Work]:
        for batch in self._batches(order):
            found = self.blocks.update(batch, _core.Freedom.ROUTES, goal)
            excesses[batch[: len(found)]] = found
            yield self.work(len(found))
            if len(found) < len(batch) or self.flow.congestion() <= goal:
                return

    def _draw_order(self) -> Any:
        """As many updates as there are cells, and more of them for those with more to gain."""
        count = self.cells
        if self._excesses is None or not self._excesses.any() or self.is_wide:
            return self._rng.permutation(count)
        gains, blame = (
            np.sqrt(self._excesses),
            self.blocks.measure("costs", 4 * self.flow.sharpness),
        )
        odds = 0.1 / count + 0.6 * gains / gains.sum() + 0.3 * blame / blame.sum()
        updates = np.minimum(count * odds + self._rng.random(count), _MOST_UPDATES).astype(int)
        cells = np.repeat(np.arange(count), updates)
        earlier = np.arange(len(cells)) - np.repeat(np.cumsum(updates) - updates, updates)
        times = (earlier + self._rng.random(count)[cells]) / updates[cells]
        whole_batches = max(len(times) - len(times) % _core.thread_count(), min(len(times), 4))
        return cells[np.argsort(times)[:whole_batches]]

    def _first_greedy_rounds(self, target: Target) -> Iterator[Work]:
        """They may get close to the cut, where smooth prices would hold them up."""
        for work in self._greedy_rounds(target.congestion * (1 + 1e-6), _FIRST_ROUNDS):
            self.suit_sharpness(1 - target.congestion / self.flow.congestion())
            yield work

    def _greedy_rounds(self, goal: float, fewest: int) -> Iterator[Work]:
        """Gauss-Southwell: update the few blocks whose flows cost far more than their share."""
        trail, weights = [math.inf] * 3, self.flow.weights()
        for done in range(_GREEDY_ROUNDS):
            trail.append(self.flow.congestion())
            if not goal < trail[-1] < 0.99 * trail[-4]:
                break
            closes_in = trail[-1] - goal <= _CLOSING * (trail[-2] - goal)
            if done >= fewest and not (closes_in or trail[-1] <= _LEAP * trail[-2]):
                break
            costs = self.blocks.measure("costs", self.flow.sharpness)
            surcharges = costs - np.median(costs / weights) * weights
            notable = max(np.count_nonzero(surcharges >= _NOTABLE * surcharges.max()), 2)
            chosen = np.tile(np.argsort(-surcharges, kind="stable")[:notable], _GREEDY_UPDATES)
            yield from self._update(chosen[: 2 * max(1, self.cells // 16)], goal, costs)
