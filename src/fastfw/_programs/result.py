"""What `solve` returns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fastfw._base.storable import storable
from fastfw._model.interfaces import STREAM_EPOCH
from fastfw._model.points import stretched
from fastfw._programs.bounds import ProgramBounds
from fastfw._programs.certificate import ProgramCertificate, certificate_of
from fastfw._programs.problem import Problem
from fastfw._run.application import Run, State
from fastfw._run.result import Result
from fastfw._run.status import Status
from fastfw.constraints import Stream
from fastfw.objectives import Expectation


@storable("result")
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ProgramResult(Result):
    """A solution of a `Problem`.

    Attributes:
        certificate: What `verify` rechecks. It is None under the paper's methods, and with a
            function of the user's.
    """

    certificate: ProgramCertificate | None = None


def program_result(problem: Problem, bounds: ProgramBounds, run: Run) -> Result:
    """With x in the user's units."""
    fields, length, certificate = bounds.fields(run), bounds.length, None
    fields["notes"] = (*fields.get("notes", ()), *_caveats(problem, run))
    if run.method == "auto" and problem._provable:
        least, point = bounds.incumbent
        other = stretched(point, length).matrix() if point and least < bounds.upper else None
        certificate = certificate_of(problem, bounds.dual, bounds.model.unit / length, other)
    return ProgramResult(**fields, certificate=certificate, _point=stretched(bounds.point, length))


def _caveats(problem: Problem, run: Run) -> Iterator[str]:
    """What the figures of a problem with the user's functions do not show."""
    last, draws = run.history[-1], f"{STREAM_EPOCH:,} draws, which depend on the seed"
    if run.status is Status.CONVERGED and not problem._provable:
        yield "converged if your functions are what they claim to be; nothing can prove that"
    if last.epochs and not last.iterations and run.method == "h-spider-fw":
        yield (
            "no step was taken: the whole run went into the first gradient, whose draws grow as "
            "1 / beta0^2; raise beta0 or the limit"
        )
    if isinstance(problem.objective, Expectation) and not math.isnan(last.objective):
        yield f"the objective is an estimate from {draws}"
    if any(isinstance(family, Stream) for family in problem.constraints):
        yield (
            f"a Stream's infeasibility is an estimate from {draws}; x may lie well outside "
            "constraints that are seldom drawn"
        )


def with_kept_proofs(result: Result, kept: Result, own: State, maximize: bool) -> Result:
    """A resumed run's x stays its own. The certificate takes what proves a checkpoint's bounds."""
    lower = kept if result.lower_bound > own.lower_bound else result
    upper = kept if result.upper_bound < own.upper_bound else result
    by_multipliers, by_point = (upper, lower) if maximize else (lower, upper)
    certificate = getattr(by_multipliers, "certificate", None)
    if certificate is not None:
        point = getattr(getattr(by_point, "certificate", None), "point", None)
        point = kept.x if point is None and by_point is kept else point
        certificate = replace(certificate, point=point)
    assert isinstance(result, ProgramResult)
    return replace(result, certificate=certificate)
