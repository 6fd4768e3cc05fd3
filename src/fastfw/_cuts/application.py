"""What every kind of cut does: with its graph and earlier results, and to pick its solver."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

import fastfw._cuts.old_files  # noqa: F401
from fastfw._bounds.flow.budget import check_flow_fits
from fastfw._bounds.flow.host import Host
from fastfw._bounds.portfolio import Parts, Portfolio
from fastfw._cuts.certificate import Certificate
from fastfw._cuts.earlier import check_same_count, node_matches
from fastfw._cuts.heuristics.metis import metis_notes
from fastfw._cuts.relaxation import CutBounds, Incumbent, paper_solver
from fastfw._cuts.result import TwoSidedResult
from fastfw._files.graphs.given import checked_graph, notes_for_result
from fastfw._files.graphs.given_weights import chosen_node_weights
from fastfw._files.graphs.reading import Reading
from fastfw._files.saved.checkpoint import Match
from fastfw._model.constraints.triangles import Triangles
from fastfw._model.points import Point
from fastfw._run.application import Application, Monitor, Run, Solver, solved
from fastfw._run.options import Options
from fastfw._run.status import Status

AnyCut = TypeVar("AnyCut", bound=TwoSidedResult)


class CutApplication(Application[AnyCut]):
    """A kind of cut adds its incumbent, its relaxations and its result.

    Attributes:
        function: The name of its entry point, which returns a `result_type`.
        takes_own_weights: Whether a partitioner's file has the default node weights.
    """

    function: str
    result_type: type[AnyCut]
    takes_own_weights: bool

    def __init__(self, graph: Any, reading: Reading, node_weights: Any, host: Host) -> None:
        self._host = host
        checked = checked_graph(graph, reading)
        self._graph, given = chosen_node_weights(checked, node_weights, own=self.takes_own_weights)
        self._weights = np.ones(self._graph.nodes) if given is None else given
        self._nodes: dict[str, Any] = {"labels": self._graph.labels, "node_weights": given}
        self._balance: tuple[float, ...] = ()  # what else states the problem

    @property
    def identity(self) -> tuple[str, object]:
        noun = "graph or balance" if self._balance else "graph"
        return noun, (self._graph.adjacency, self._weights, *self._balance)

    def check_warm_start(self, earlier: object) -> None:
        if not isinstance(earlier, self.result_type):
            raise ValueError(f"warm_start must be a result of {self.function}, not {type(earlier)}")
        check_same_count(earlier, self._graph)

    def matches(self, earlier: Any) -> Iterator[Match]:
        return node_matches(earlier, self._graph, self._weights, *self._balance)

    def reported(self, result: AnyCut) -> AnyCut:
        notes = notes_for_result(self._graph, tight=result.status is Status.OPTIMAL)
        return replace(result, notes=(*notes, *metis_notes(), *result.notes, *self._host.notes))

    def start(
        self, options: Options, rng: Generator, earlier: AnyCut | None
    ) -> tuple[Solver[Monitor], Callable[[Run], AnyCut]]:
        incumbent = self._first_incumbent(options, earlier)
        if incumbent.upper_bound == 0:
            zero = solved(options, 0.0, 0.0, 0.0)
            return zero, lambda ended: self._result(incumbent.point(), Certificate(), ended)
        if options.method is not None:
            bounds = self._paper_bounds(options.tol, rng)
            paper = paper_solver(options.method, bounds, earlier, rng)
            return paper, lambda ended: self._result(bounds.solution(), None, ended)
        check_flow_fits(self._graph.nodes, self._graph.edges)
        portfolio = self._portfolio(options, rng, self._remembered(earlier) if earlier else ())

        def result(ended: Run) -> AnyCut:
            cut = self._result(incumbent.point(), portfolio.certificate, ended)
            return replace(cut, notes=portfolio.notes(ended.status))

        return portfolio.solver(Triangles(self._graph.nodes).count), result

    def _remembered(self, earlier: AnyCut) -> Parts:
        return earlier._memory if type(earlier._memory) is tuple else ()

    @abstractmethod
    def _first_incumbent(self, options: Options, earlier: AnyCut | None) -> Incumbent:
        """It is at least as good as the earlier cut, if that is allowed."""

    @abstractmethod
    def _paper_bounds(self, tol: float, rng: Generator) -> CutBounds:
        """The relaxation that the paper's methods get."""

    @abstractmethod
    def _portfolio(self, options: Options, rng: Generator, earlier: Parts) -> Portfolio:
        """An earlier run's bound counts once it is proven again, for this problem."""

    @abstractmethod
    def _result(self, point: Point, certificate: Certificate | None, run: Run) -> AnyCut:
        """For the incumbent's cut. The point is the SDP's X."""
