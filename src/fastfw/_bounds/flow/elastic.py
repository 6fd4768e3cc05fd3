"""The schedule of a flow that may drop demand: its freedom, momentum, sharpness and scale.

Cells that share a bottleneck trade their levels slowly, the more so the sharper the prices. So
where the levels must move, the prices start smooth and sharpen slowly. On a mesh they hardly need
to, and are tied to the cells' weights until the prices show that this costs something.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._base.arrays import Floats, floats
from fastfw._base.to_core import draw_seed
from fastfw._base.work import Work
from fastfw._bounds.flow.blocks import Blocks
from fastfw._bounds.flow.budget import Budget
from fastfw._bounds.flow.certificate import CellFlows, Indices
from fastfw._bounds.flow.schedule import Schedule, Target, merged

_LEAST_SHARPNESS = 3.0  # times the fourth root of the edges for each one that is cut
_TIED_SHARPNESS = 20.0
_SLOW, _FAST = 1.12, 1.25  # the growth of the sharpness in a pass, as the levels must move or not
_SLOW_MOMENTUM, _FAST_MOMENTUM = 0.8, 0.4
_EVEN = 0.8  # the scale over the sum of the levels, from which they count as even
_SCALE_STEP = 0.1
_IDLE, _IDLE_UPDATES = 0.01, 0.3  # below this share of the mean level, a cell gets fewer updates
_EXTRA_ROUNDS, _OUTSTANDING = 6, 8.0  # for blocks that gain so many times the median
_GREEDY_ROUNDS, _BEARABLE = 24, 0.003  # an overload of this share of the bound waits for a pass
_SAMPLES = 16


class Gap(NamedTuple):
    """What still holds the bound down. They are estimates."""

    smoothing: float  # the share of the long edges' capacity that is not used
    aggregation: float  # the share of the mass that the lengths part from its source
    violation: float  # by what share of the mass the sources' own rows fail, on average


class Demands(NamedTuple):
    """Sources, and what they send."""

    sources: Indices
    zones: Indices
    scale: float
    levels: Floats  # of each source


class ElasticSchedule(Schedule):
    """For cuts with at least the share `least` of the mass on each side.

    Attributes:
        bound: About what the flows proved at the end of the latest pass.
        pace: The least growth of the sharpness in a pass.
    """

    update_cost = 2.5

    def __init__(
        self,
        blocks: Blocks,
        speedup: float,
        least: float,
        home: float,
        cut_edges: int,
        rng: Generator,
    ) -> None:
        super().__init__(blocks, speedup, rng)
        self._least, self._home = least, home
        self.least_sharpness = _LEAST_SHARPNESS * (self._edges / max(cut_edges, 1)) ** 0.25
        self.flow.sharpness = self.least_sharpness
        self.bound, self.pace, self.gap = 0.0, _SLOW, Gap(1.0, 0.0, 0.0)
        self._tied, self._rising, self._passes = False, False, 0

    @property
    def evenness(self) -> float:
        """The share of the levels that the row of all pairs accounts for."""
        return self.flow.scale() / max(float(self.flow.levels().sum()), 1e-300)

    @property
    def is_even(self) -> bool:
        return self.evenness > _EVEN

    def start_evenly(self, target: Target, budget: Budget) -> Iterator[Work]:
        """With cells that can carry the flow of all pairs."""
        self.flow.place(*target, budget.least, budget.is_grouped, draw_seed(self._rng))
        self.flow.make_elastic(self._least, self._home, 1.0, self.flow.weights())
        self._tied = True
        self._begin()
        yield from self.complete()

    def start_from(self, demands: Demands) -> Iterator[Work]:
        """With given sources, each a cell by itself."""
        self._take(demands, np.arange(len(demands.sources), dtype=np.int32))
        self._begin()
        yield from self.complete()

    def resume(self, demands: Demands, flows: CellFlows, parted: Indices) -> None:
        """With their flows too. A last one runs between the `parted` nodes, if there are two."""
        self._take(demands, flows.grouping()[: len(demands.sources)])
        if len(parted):
            self.flow.part(*parted)
        self._begin()
        for _ in self._resume(flows):
            _core.check_alarm()
        self._assess()

    def complete(self) -> Iterator[Work]:
        """Route the cells that have no flow. Trees are crude, so the prices must be smooth."""
        self.flow.sharpness = max(self.least_sharpness, _TIED_SHARPNESS if self._tied else 0.0)
        self.gap, self.is_ready, self._passes = Gap(1.0, 0.0, 0.0), False, 0
        yield from merged(self._route())
        self._assess()
        yield from merged(self._greedy_rounds())
        self._assess()

    def smooth(self, sharpness: float) -> None:
        """So that the levels can move again."""
        self.flow.sharpness = max(min(self.flow.sharpness, sharpness), self.least_sharpness)
        self._tied = False
        self._assess()

    def one_pass(self, finest: float, growing: bool) -> Iterator[Work]:
        """It sharpens down to the `finest` smoothing error. More sources follow if `growing`."""
        momentum = _FAST_MOMENTUM if self.is_even else _SLOW_MOMENTUM
        if self._passes:
            swift = self._rising and self._passes > 2
            self.blocks.change("extrapolate", momentum if swift else 0.0, self._best_scale(growing))
        levels = self.flow.levels()
        due = (levels > _IDLE * levels.mean()) | (self._rng.random(len(levels)) < _IDLE_UPDATES)
        due[self.cells :] = due[levels.argmax()] = True
        gains = np.zeros(len(levels))
        yield from self._update(self._rng.permutation(np.flatnonzero(due)), gains)
        yield from merged(self._extra_updates(gains, float(np.median(gains[due]))))

        if self.gap.smoothing > finest:
            self.flow.sharpness *= max(self.pace, _FAST if self.is_even else _SLOW)
        before = self.bound
        self._assess()
        self._rising, self._passes = self.bound >= before, self._passes + 1
        self._end_pass()
        smoothing, _, violation = self.gap = Gap(*self.flow.decompose_elastic_gap())
        violation /= self._least
        if self._tied and (violation > smoothing / 2 or smoothing < 0.01):
            self.smooth(2 / max(violation, 1e-9))

    def split(self, target: Target) -> Iterator[Work]:
        """Add sources, and unload the edges that their inherited flows overload."""
        self._split(target, samples := 0 if self._tied else _SAMPLES)
        if self.is_wide:
            self._assess()
        yield self.work((samples + self.evenness * self.cells) / 4)
        yield from merged(self._greedy_rounds())

    def _take(self, demands: Demands, cells: Indices) -> None:
        sources, zones, scale, levels = demands
        self.flow.take_cells(sources, zones, cells)
        self.flow.make_elastic(self._least, self._home, scale, floats(np.bincount(cells, levels)))

    def _assess(self) -> None:
        self.bound, self.is_ready = self.flow.assess(self.blocks.measure("values")), True

    def _best_scale(self, growing: bool) -> float:
        """For the levels as they are. New sources will end most of the aggregation error."""
        scale, weights, least = self.flow.scale(), self.flow.weights(), self._least
        if self._tied or scale == 0:
            return scale
        trials = scale * (1 + _SCALE_STEP * np.linspace(-1, 1, 21))
        above = self.flow.levels()[: len(weights)] / weights - trials[:, np.newaxis]
        worths = 0.5 - (0.5 - least) * above / np.hypot(above, self.flow.rounding() * scale)
        lost = self._home * self.gap.aggregation * (0.2 if growing else 1.0)
        return float(np.interp(2 * least * (1 - least) - lost, worths @ weights, trials))

    def _extra_updates(self, gains: Floats, usual: float) -> Iterator[Work]:
        for _ in range(_EXTRA_ROUNDS):
            best = np.argsort(-gains)[: max(2, len(gains) // 8)]
            yield from self._update(best[gains[best] > _OUTSTANDING * usual], gains)

    def _greedy_rounds(self) -> Iterator[Work]:
        """By rerouting alone: what was dropped for a passing overload would be slow to return."""
        trail = [math.inf] * 3
        for _ in range(_GREEDY_ROUNDS):
            overloads = self.blocks.measure("overloads")
            trail.append(overloads.sum())
            if not _BEARABLE < trail[-1] < 0.8 * trail[-4]:
                break
            worst = np.argsort(-overloads)[: max(2, len(overloads) // 8)]
            for batch in self._batches(worst[overloads[worst] >= overloads.max() / 10]):
                self.blocks.update(batch, _core.Freedom.ROUTES)
                yield self.work(len(batch) / 2)

    def _update(self, cells: Any, gains: Floats) -> Iterator[Work]:
        freedom = _core.Freedom.DELIVERIES if self._tied else _core.Freedom.LEVELS
        for batch in self._batches(cells):
            gains[batch] = self.blocks.update(batch, freedom)
            yield self.work(len(batch))
