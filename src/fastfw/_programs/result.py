"""What `solve` returns."""

from dataclasses import dataclass

from fastfw._base.storable import storable
from fastfw._model.points import stretched
from fastfw._programs.bounds import ProgramBounds
from fastfw._programs.certificate import ProgramCertificate, certificate_of
from fastfw._programs.problem import Problem
from fastfw._run.application import Run
from fastfw._run.result import Result
from fastfw._run.status import Status

_ON_TRUST = "converged if your functions are what they claim to be; nothing can prove that"


@storable("result")
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ProgramResult(Result):
    """A solution of a `Problem`.

    Attributes:
        certificate: What `verify` rechecks. It is None under the paper's methods, and if no bound
            from multipliers was proven.
    """

    certificate: ProgramCertificate | None = None


def program_result(problem: Problem, bounds: ProgramBounds, run: Run) -> Result:
    """With x in the user's units."""
    fields, length, certificate = bounds.fields(run), bounds.length, None
    if run.status is Status.CONVERGED and not problem._provable:
        fields["notes"] = (_ON_TRUST,)
    if bounds.dual is not None and problem._provable:
        least, point = bounds.incumbent
        other = stretched(point, length).matrix() if point and least < bounds.upper else None
        certificate = certificate_of(problem, bounds.dual, bounds.model.unit / length, other)
    return ProgramResult(**fields, certificate=certificate, _point=stretched(bounds.point, length))
