"""The schedule of a flow that may drop demand: its freedom, momentum, sharpness and scale.

Landmarks that share a bottleneck trade their levels slowly, the more so the sharper the prices. So
where the levels must move, the prices start blunt and sharpen slowly. On a mesh they hardly need
to, and are tied to the cells' weights until the prices show that this costs something.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._base.arrays import Bools, Floats
from fastfw._base.row_file import Rows
from fastfw._base.to_core import draw_seed
from fastfw._base.work import Work
from fastfw._cuts.flows.host import Host
from fastfw._cuts.flows.schedule import Schedule, merged
from fastfw._cuts.flows.tree_flows import Indices

_BLUNTEST = 3.0  # times the fourth root of the edges for each one that is cut
_BLUNTEST_TIED = 20.0
_SLOW, _FAST = 1.12, 1.25  # the growth of the sharpness in a pass, as the levels must move or not
_SLOW_MOMENTUM, _FAST_MOMENTUM = 0.8, 0.4
_EVEN = 0.8  # the scale over the sum of the levels, from which they count as even
_SCALE_STEP = 0.1
_IDLE, _IDLE_TURNS = 0.01, 0.3  # below this share of the mean level, a landmark gets fewer turns
_EXTRA_ROUNDS, _OUTSTANDING = 6, 8.0  # for landmarks that gain so many times the median
_RELIEFS, _BEARABLE = 24, 0.003  # an overload of this share of the bound is left to the next pass
_SAMPLES = 16


class Survey(NamedTuple):
    """What still holds the bound down; see `_core.ElasticFlow.survey`."""

    blur: float
    leak: float
    violation: float


class Offers(NamedTuple):
    """Landmarks, and what they offer."""

    sources: Indices
    cells: Indices
    scale: float
    levels: Floats


class ElasticRouting(Schedule[_core.ElasticFlow]):
    """For cuts with at least the share `least` of the mass on each side.

    Attributes:
        bound: About what the flows proved at the end of the latest pass.
        pace: The least growth of the sharpness in a pass.
    """

    turn_cost = 2.5

    def __init__(
        self,
        flow: _core.ElasticFlow,
        host: Host,
        least: float,
        home: float,
        cut_edges: int,
        rng: Generator,
    ) -> None:
        super().__init__(flow, host, rng)
        self._least, self._home = least, home
        self.bluntest = self.sharpness = _BLUNTEST * (self._edges / max(cut_edges, 1)) ** 0.25
        self.bound, self.pace = 0.0, _SLOW
        self.survey = Survey(1.0, 0.0, 0.0)
        self.is_ready = False  # to be proven
        self._tied, self._rising, self._passes = False, False, 0

    @property
    def evenness(self) -> float:
        """The share of the levels that the row of all pairs accounts for."""
        return self.flow.scale() / max(float(self.flow.levels().sum()), 1e-300)

    @property
    def is_even(self) -> bool:
        return self.evenness > _EVEN

    def start_evenly(self, side: Bools, congestion: float, least: int, most: int) -> Iterator[Work]:
        """With cells that can carry the flow of all pairs."""
        self.flow.place(side, congestion, least, most, draw_seed(self._rng))
        self._tied, self.sharpness = True, max(self.sharpness, _BLUNTEST_TIED)
        self._offer(1.0, self.flow.weights())
        yield from self._first_flows()

    def start_from(self, offers: Offers) -> Iterator[Work]:
        """With given landmarks."""
        self.flow.resume(offers.sources, offers.cells)
        self._offer(offers.scale, offers.levels)
        yield from self._first_flows()

    def resume(self, offers: Offers, flows: Rows, parted: Indices) -> None:
        """With their flows too. A last one runs between the `parted` nodes, if there are two."""
        self.flow.resume(offers.sources, offers.cells)
        self._offer(offers.scale, offers.levels)
        for landmark in range(len(offers.sources)):
            self.flow.resume_flow(landmark, flows[landmark])
        if len(parted):
            self.flow.resume_crossing(parted[0], parted[1], flows[-1])
        self._assess()

    def complete(self) -> Iterator[Work]:
        """Route the landmarks that have lost their flows. The prices must be blunt again."""
        self.sharpness = max(self.bluntest, _BLUNTEST_TIED if self._tied else 0.0)
        self.survey, self.is_ready, self._passes = Survey(1.0, 0.0, 0.0), False, 0
        yield from self._first_flows()

    def blunten(self, sharpness: float) -> None:
        """So that the levels can move again."""
        self.sharpness, self._tied = max(min(self.sharpness, sharpness), self.bluntest), False
        self._assess()

    def one_pass(self, finest_blur: float, growing: bool) -> Iterator[Work]:
        """A turn for each landmark. `growing` says that there will be more of them."""
        momentum = _FAST_MOMENTUM if self.is_even else _SLOW_MOMENTUM
        if self._passes:
            swift = self._rising and self._passes > 2
            self.flow.extrapolate(momentum if swift else 0.0, self._best_scale(growing))
        levels, count = self.flow.levels(), self.landmarks
        due = (levels > _IDLE * levels.mean()) | (self._rng.random(len(levels)) < _IDLE_TURNS)
        due[count:] = due[levels.argmax()] = True
        gains = np.zeros(len(levels))
        yield from self._turns(self._rng.permutation(np.flatnonzero(due)), gains)
        yield from merged(self._extra_turns(gains, float(np.median(gains[due]))))

        if self.survey.blur > finest_blur:
            self.sharpness *= max(self.pace, _FAST if self.is_even else _SLOW)
        before = self.bound
        self._assess()
        self._rising, self._passes = self.bound >= before, self._passes + 1
        self._end_pass()
        blur, _, violation = self.survey = Survey(*self.flow.survey())
        violation /= self._least
        if self._tied and (violation > blur / 2 or blur < 0.01):
            self.blunten(2 / max(violation, 1e-9))

    def split(self, side: Bools, most: int) -> Iterator[Work]:
        """Add landmarks, and relieve the edges that their inherited flows overload."""
        leak_weight = 4 * self._home * self.evenness
        samples = 0 if self._tied else _SAMPLES
        self.flow.split(side, most, leak_weight, samples, draw_seed(self._rng))
        yield self.work((samples + self.evenness * self.landmarks) / 4)
        yield from merged(self._relieve())

    def _offer(self, scale: float, levels: Floats) -> None:
        self.flow.offer(self._least, 1 - self._least, self._home, scale, levels)

    def _first_flows(self) -> Iterator[Work]:
        yield from merged(self._route())
        self._assess()
        yield from merged(self._relieve())
        self._assess()

    def _assess(self) -> None:
        self.bound, self.is_ready = self.flow.assess(self.flow.values(), self.sharpness), True

    @property
    def _rounding(self) -> float:
        """Of the kinks in what the levels are worth."""
        return min(0.2, 5 / self.sharpness)

    def _best_scale(self, growing: bool) -> float:
        """For the levels as they are. New landmarks will stop most of what the cells leak."""
        scale, weights, least = self.flow.scale(), self.flow.weights(), self._least
        if self._tied or scale == 0:
            return scale
        trials = scale * (1 + _SCALE_STEP * np.linspace(-1, 1, 21))
        above = self.flow.levels()[: len(weights)] / weights - trials[:, np.newaxis]
        worths = 0.5 - (0.5 - least) * above / np.hypot(above, self._rounding * scale)
        leak = self._home * self.survey.leak * (0.2 if growing else 1.0)
        return float(np.interp(2 * least * (1 - least) - leak, worths @ weights, trials))

    def _extra_turns(self, gains: Floats, usual: float) -> Iterator[Work]:
        for _ in range(_EXTRA_ROUNDS):
            best = np.argsort(-gains)[: max(2, len(gains) // 8)]
            yield from self._turns(best[gains[best] > _OUTSTANDING * usual], gains)

    def _relieve(self) -> Iterator[Work]:
        """By rerouting alone: what was dropped for a passing overload would be slow to return."""
        trail = [math.inf] * 3
        for _ in range(_RELIEFS):
            charges = self.flow.overcharges()
            trail.append(charges.sum())
            if not _BEARABLE < trail[-1] < 0.8 * trail[-4]:
                break
            dearest = np.argsort(-charges)[: max(2, len(charges) // 8)]
            for piece in self._pieces(dearest[charges[dearest] >= charges.max() / 10]):
                self.flow.improve(piece, _core.Freedom.ROUTES, 0.0)
                yield self.work(len(piece) / 2)

    def _turns(self, landmarks: Any, gains: Floats) -> Iterator[Work]:
        freedom = _core.Freedom.DELIVERIES if self._tied else _core.Freedom.LEVELS
        for piece in self._pieces(landmarks):
            gains[piece] = self.flow.improve(piece, freedom, self._rounding)
            yield self.work(len(piece))
