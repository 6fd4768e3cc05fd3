"""The search for a sparser cut, when the flow starts and when it stops short of the best."""

from collections.abc import Callable
from collections.abc import Generator as Pieces

from numpy.random import Generator

from fastfw._base.work import Work, seconds_for
from fastfw._bounds.flow.concurrent import ConcurrentSchedule
from fastfw._cuts.sparsest.heuristics import Heuristics
from fastfw._cuts.sparsest.model import Instance

MULTILEVEL_NODES = 2000  # on fewer, sweeps find the cut before a partitioner has started


class FlowSearch:
    """Tries the cheapest ways first, and stops at the first that succeeds."""

    def __init__(self, instance: Instance, heuristics: Heuristics, rng: Generator) -> None:
        self.is_large = instance.order >= MULTILEVEL_NODES
        self._arcs, self._heuristics, self._rng = instance.adjacency.nnz, heuristics, rng
        self._metis_seconds = 0.0

    def partition(self, when_idle: Callable[[], object] = lambda: None) -> Work:
        """One batch of multilevel cuts. The first thread to run out of them calls `when_idle`."""
        self._heuristics.partition(self._rng, when_idle)
        seconds = seconds_for(multilevel_batches=1, multilevel_arcs=self._arcs)
        self._metis_seconds += seconds
        return Work(0.0, seconds)

    def run(
        self, schedule: ConcurrentSchedule, widely: bool, metis_seconds: float
    ) -> Pieces[Work, None, bool]:
        """Whether there was a sparser cut.

        Args:
            schedule: Its lengths are swept.
            widely: Whether to go on to wide corridors and to METIS.
            metis_seconds: METIS is left out if it has had so much time already.
        """
        heuristics, value = self._heuristics, self._heuristics.value
        count = min(max(4, schedule.cells // 8), 16)
        halfway = (value + 1 / schedule.flow.congestion()) / 2
        heuristics.sweep(schedule.distances(count), enough=halfway)
        yield Work(0.0, schedule.work(2 * count).seconds)
        if widely and heuristics.value == value:
            heuristics.widen()
            if self.is_large and self._metis_seconds < metis_seconds and heuristics.value == value:
                yield self.partition()
                heuristics.widen()
        return heuristics.value < value
