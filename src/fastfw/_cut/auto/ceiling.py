"""The best feasible point: a cut, or a repaired matrix where the relaxation is not tight."""

from __future__ import annotations

from fastfw._arrays import EPSILON, Floats
from fastfw._cut.instance import Instance
from fastfw._cut.repair import Repair, repair, repaired_point
from fastfw._cut.rounding import Rounding
from fastfw._points import DensePoint, Point


class Ceiling:
    """Keeps the upper bound."""

    def __init__(self, instance: Instance) -> None:
        self.rounding = Rounding(instance)
        self.repair_seconds = 1e-4 + 2e-10 * instance.order**3
        self._instance = instance
        self._repaired: tuple[Floats, Repair] | None = None

    @property
    def value(self) -> float:
        """In the solver's units."""
        best = self._best_repair()
        return self.rounding.value if best is None else best[1].value

    @property
    def upper_bound(self) -> float:
        """In the user's units."""
        best = self._best_repair()
        return self.rounding.best.value if best is None else best[1].value * self._instance.unit

    @property
    def factor(self) -> Floats | None:
        """The best one offered."""
        return None if self._repaired is None else self._repaired[0]

    def offer(self, factor: Floats) -> None:
        """Repair V V^T, and keep it if it is the best point."""
        x = factor @ factor.T
        found = repair(self._instance, x, factor.shape[1] * EPSILON * float(x.trace()))
        if found.value < self.value:
            self._repaired = factor, found

    def point(self) -> Point:
        """The point that attains the bound."""
        if (best := self._best_repair()) is None:
            return self.rounding.best.point()
        return DensePoint(repaired_point(best[0] @ best[0].T, best[1], self._instance.mass))

    def _best_repair(self) -> tuple[Floats, Repair] | None:
        better = self._repaired is not None and self._repaired[1].value < self.rounding.value
        return self._repaired if better else None
