"""The entry point for general problems."""

import math
from collections.abc import Callable
from functools import partial

from numpy.random import Generator

from fastfw._base.memory import check_bytes, memory_limit
from fastfw._files.atomic import FilePath
from fastfw._methods import H1SFW, Homotopy, HSpiderFW, Method
from fastfw._model.problem import Model
from fastfw._programs.bounds import ProgramBounds
from fastfw._programs.by_correction import CORRECTIVE_BYTES, by_correction
from fastfw._programs.certificate import dual_of_rounds
from fastfw._programs.handover import LARGEST_ORDER, with_handover
from fastfw._programs.model import BYTES_PER_ENTRY, dense_model, factored_model
from fastfw._programs.problem import Problem
from fastfw._programs.result import program_result
from fastfw._programs.rounding import polished
from fastfw._programs.sdpa import SdpaProblem
from fastfw._programs.trace_bound import TraceBoundMonitor
from fastfw._relaxation.by_homotopy import by_homotopy
from fastfw._relaxation.by_rounds import by_rounds
from fastfw._run.application import Application, Monitor, Run, Solver
from fastfw._run.driver import run
from fastfw._run.options import Options
from fastfw._run.result import Result
from fastfw._run.status import Progress


def solve(
    problem: Problem,
    *,
    method: Method = "auto",
    tol: float = 1e-3,
    time_limit: float | None = None,
    max_iter: int | None = None,
    max_epochs: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    warm_start: Result | None = None,
    checkpoint: FilePath | None = None,
) -> Result:
    """Solve a problem, and prove a bound on its optimum where its parts allow.

    Args:
        problem: A `Problem`, or what `read_sdpa` returns.
        method: "auto" takes H-1SFW for a problem with a sampler, and the default method for any
            other.
        tol: Stop when the proven gap is this small, or else when the relative infeasibility and
            the distance from the objective to the proven bound both are.
        warm_start: An earlier result whose x has the same shape. The data may have changed.

    The other keywords are those of `sparsest_cut`. If no limit is given, all methods but the
    default one stop after 20,000 steps, or after 1,000 epochs of a sampler.

    Raises:
        ValueError: An argument is not valid, or a function of yours returned something that is not.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.
    """
    options = Options.among(locals())
    return run(_Solve(problem), options)


class _Solve(Application[Result]):
    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem, Problem):
            kind = type(problem).__name__
            raise ValueError(
                f"problem must be a fastfw.Problem, not {kind}; read_sdpa reads a file"
            )
        size = problem._space.size
        check_bytes(BYTES_PER_ENTRY * size, f"the {size:,} entries of x")
        self._problem = problem
        self._trace_bound: TraceBoundMonitor | None = None

    @property
    def identity(self) -> tuple[str, object]:
        return "problem", self._problem._numbers()

    def check_warm_start(self, earlier: object) -> None:
        if not isinstance(earlier, Result):
            raise ValueError(f"warm_start must be a result, not {type(earlier).__name__}")
        self._problem._space.check_shape("the x of warm_start", earlier.x.shape)

    def start(
        self, options: Options, rng: Generator, earlier: Result | None
    ) -> tuple[Solver[Monitor], Callable[[Run], Result]]:
        problem, memory, tol = self._problem, earlier and earlier._memory, options.tol
        if options.method is None and (factored := factored_model(problem, rng)):
            model, program, length = factored
            bounds = ProgramBounds(problem, model, tol, length)
            bounds.read_dual = partial(dual_of_rounds, program.families, problem._space)
            start = None if earlier is None else earlier._point.factor() / math.sqrt(length)
            solver = by_rounds(program, bounds, start, memory, rng, polished)
            if program.order <= LARGEST_ORDER:
                solver = with_handover(
                    solver,
                    bounds,
                    lambda: by_correction(problem, bounds, bounds.point.matrix(), memory, rng),
                )
        else:
            model = dense_model(problem, rng.spawn(1)[0])
            method, x = options.method or _sampling_method(model, problem), model.domain.start()
            bounds = ProgramBounds(problem, model, tol, None if method else 1.0)
            if earlier is not None:
                x = model.domain.admit(problem._space.received("the x of warm_start", earlier.x))
            if method:
                solver = by_homotopy(method, bounds, x, memory, rng)
            else:
                solver = by_correction(problem, bounds, x, memory, rng)
        if isinstance(problem, SdpaProblem) and (bound := problem.trace_bound) is not None:
            self._trace_bound = TraceBoundMonitor(problem, bound, solver, bounds, rng)
            solver = self._trace_bound.solver
        return solver, partial(program_result, problem, bounds)

    def reported(self, result: Result) -> Result:
        result = self._problem._reported(result)
        return self._trace_bound.reported(result) if self._trace_bound else result


def _sampling_method(model: Model, problem: Problem) -> Homotopy | None:
    """The one that "auto" must take, if there is no exact gradient or too little memory."""
    if model.endless:
        return H1SFW()
    return HSpiderFW() if CORRECTIVE_BYTES * problem._space.size > memory_limit() else None
