"""A way to raise the lower bound, as the default method sees it."""

import math
from abc import ABC, abstractmethod
from typing import Any

from fastfw._base.arrays import Floats
from fastfw._base.work import Work
from fastfw._cuts.certificate import Certificate

FRESH_SECONDS = 0.1  # nobody follows the progress more closely, so no sooner proof need report it


class DualMethod(ABC):
    """Works in the solver's units, and counts its time as `Work` does.

    Attributes:
        estimate: What its best multipliers are expected to prove.
        direction: A guess at the eigenvector that goes with them.
        untried: Whether they have changed since the last attempt to prove that.
        seconds: The time spent.
        step_seconds: The time that the next measurable progress will take.
        reach: More than this it is not expected to prove, however long it runs.
        alive: Whether more steps could help.
    """

    usual_steps: int  # how many measurements a graph that suits this method takes
    patience: int  # how many may pass without the gap shrinking by a tenth

    def __init__(self, step_seconds: float) -> None:
        self.estimate = -math.inf
        self.direction: Floats | None = None
        self.untried = False
        self.seconds = 0.0
        self.step_seconds = step_seconds
        self.reach = math.inf
        self.alive = True
        self._trail: list[tuple[float, float]] = []  # seconds and gap, at each measurement

    @abstractmethod
    def step(self) -> Work:
        """Work for a short while."""

    @abstractmethod
    def certificate(self) -> Certificate:
        """The best multipliers, in the user's units."""

    @abstractmethod
    def memory(self) -> Any:
        """What a later run needs to carry on, as plain arrays and numbers."""

    @property
    def certificate_rows(self) -> float:
        """Roughly how long the certificate is."""
        return 0

    @property
    def next_seconds(self) -> float:
        """What giving it another turn commits the run to."""
        return self.step_seconds

    def measure(self, upper: float, latest: float = -math.inf) -> None:
        """Note the gap, and give up if it has stopped closing. `latest` may beat the estimate."""
        self._trail.append((self.seconds, max(1 - max(self.estimate, latest) / upper, 1e-12)))
        self.alive = self.alive and not self.stuck(self.patience)

    def forget(self) -> None:
        """The measurements so far, when a better upper bound has made them moot."""
        self._trail.clear()

    def stuck(self, measurements: int) -> bool:
        """Whether so many measurements have failed to shrink the gap by a tenth."""
        gaps = [gap for _, gap in self._trail]
        return len(gaps) > measurements and (
            min(gaps[-measurements:]) > 0.9 * min(gaps[:-measurements])
        )

    def forecast(self, tol: float) -> float:
        """The time left until the gap reaches `tol`, if it closes at the rate of late."""
        if len(self._trail) < min(self.usual_steps, 4):
            return (self.usual_steps - len(self._trail)) * self.step_seconds
        (then, earlier), (now, gap) = self._trail[(len(self._trail) - 1) // 2], self._trail[-1]
        if gap >= earlier:
            return math.inf
        digits = max(math.log(gap / max(tol, 1e-12)), 0.0)
        return self.step_seconds + (now - then) * digits / math.log(earlier / gap)
