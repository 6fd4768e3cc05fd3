"""The fields that every result has."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fastfw._base.arrays import Floats
from fastfw._files.atomic import FilePath
from fastfw._files.saved.archive import Saved, read, write
from fastfw._model.points import Point
from fastfw._run.plot import plot
from fastfw._run.status import Progress, Status


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """What a run found, in the user's units.

    Attributes:
        status: Why it ended.
        method: "auto" for the default method, or the name of the one that ran.
        objective: The objective at `x`.
        infeasibility: The Euclidean norm of the constraints' distances at `x`.
        lower_bound: The optimum is proven to be at least this,
        upper_bound: and at most this.
        gap: (upper_bound - lower_bound) / |upper_bound|, where 1e-300 stands in for a 0.
        iterations: The steps taken.
        epochs: The method's constraint evaluations, over the number of constraints.
        seconds: The time of the whole call.
        history: The run at each review, and at its end.
        notes: What else one should know before using it.
    """

    status: Status
    method: str
    objective: float
    infeasibility: float
    lower_bound: float
    upper_bound: float
    gap: float
    iterations: int
    epochs: float
    seconds: float
    history: tuple[Progress, ...]
    notes: tuple[str, ...] = ()
    _point: Point
    _memory: Any  # what the method wants back in a warm start

    @cached_property
    def x(self) -> Floats:
        """The solution. A matrix that the method held as a factor is formed on first use."""
        return self._point.matrix()

    def plot(self, *, against: str = "epochs", optimum: float | None = None) -> Any:
        """Draw the run's convergence, and return the matplotlib figure; see `fastfw.plot`."""
        return plot([self], against=against, optimum=optimum)

    def save(self, path: FilePath) -> None:
        """Write everything to a file for `fastfw.load`. An old file is replaced atomically."""
        write(path, Saved(self))

    def __repr__(self) -> str:
        return (
            f"Result(status='{self.status}', objective={self.objective:.6g}, "
            f"infeasibility={self.infeasibility:.2g}, lower_bound={self.lower_bound:.6g}, "
            f"upper_bound={self.upper_bound:.6g}, iterations={self.iterations}, "
            f"seconds={self.seconds:.3g}{f', notes={self.notes}' if self.notes else ''})"
        )


def load(path: FilePath) -> Any:
    """The result in a saved file or a checkpoint, of the class that its solver returns.

    No code in a file is ever run. Its claims are not checked either: `verify` does that.

    Raises:
        ValueError: The file is of another kind, or damaged.
    """
    return read(path, Result).result
