"""The entry point for balanced cuts."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from numpy.random import Generator

from fastfw._bounds.flow.dask.cluster import host_for
from fastfw._bounds.flow.host import Host
from fastfw._bounds.portfolio import Parts, Portfolio
from fastfw._cuts.application import CutApplication
from fastfw._cuts.balanced.balance import check_balance, instance_of
from fastfw._cuts.balanced.heuristics import Cut
from fastfw._cuts.balanced.incumbent import Incumbent
from fastfw._cuts.balanced.paper import paper_bounds
from fastfw._cuts.balanced.portfolio import default_portfolio
from fastfw._cuts.balanced.result import BalancedCutResult
from fastfw._cuts.balanced.start import check_start, with_start
from fastfw._cuts.certificate import Certificate
from fastfw._cuts.heuristics.metis import metis_watched
from fastfw._cuts.relaxation import CutBounds
from fastfw._files.atomic import FilePath
from fastfw._files.graphs.reading import Reading
from fastfw._files.partitions.given import checked_partition
from fastfw._methods import Method
from fastfw._model.points import Point
from fastfw._run.application import Run
from fastfw._run.driver import run
from fastfw._run.options import Options
from fastfw._run.status import Progress


def balanced_cut(
    graph: Any,
    *,
    imbalance: float | None = None,
    min_side: float | None = None,
    start: Any = None,
    method: Method = "auto",
    tol: float = 1e-3,
    time_limit: float | None = None,
    max_iter: int | None = None,
    max_epochs: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    warm_start: BalancedCutResult | None = None,
    checkpoint: FilePath | None = None,
    weight: str | bool | None = None,
    ends: tuple[str | int, str | int] | None = None,
    sep: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    bipartite: bool | None = None,
    largest_component: bool = False,
    format: str | None = None,
    encoding: str | None = None,
    node_weights: Any = None,
    client: Any = None,
) -> BalancedCutResult:
    """Find a light cut that keeps a balance, and prove how far it can be from the lightest.

    Args:
        imbalance: Neither side may weigh more than (1 + imbalance) * ceil(M / 2), where M is the
            total node weight; without the ceil for fractional node weights. That is KaHIP's rule:
            METIS's has no ceil, and can be stricter by one node. The default is 0.03.
        min_side: Instead, the least share of M on each side.
        start: A balanced partition to judge and to improve on: a boolean or 0/1 array, a mapping
            by label, the set of one side's labels, networkx's communities, an igraph clustering,
            or a file as METIS, KaHIP and Scotch write it.
        tol: Stop when the cut is proven to be within this share of the lightest.
        warm_start: An earlier result for the same nodes, which are matched by name. The weights
            and the balance may have changed.
        node_weights: What a node adds to the weight of its side: "unit", "degree", the name of a
            node attribute, or a number for each node, in order or in a mapping by label. By default
            a METIS file's own node weights, and otherwise 1.

    The graph and the other keywords are as for `sparsest_cut`.

    Raises:
        ValueError: An argument is not valid, or no cut keeps the balance.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.
    """
    options, reading = Options.among(locals()), Reading.among(locals())
    check_balance(imbalance, min_side)
    with host_for(client, options) as host, metis_watched():
        balance = imbalance, min_side
        return run(_BalancedCut(graph, reading, node_weights, balance, start, host), options)


class _BalancedCut(CutApplication[BalancedCutResult]):
    function, result_type, takes_own_weights = "balanced_cut", BalancedCutResult, True

    def __init__(
        self,
        graph: Any,
        reading: Reading,
        node_weights: Any,
        balance: tuple[float | None, float | None],
        start: Any,
        host: Host,
    ) -> None:
        super().__init__(graph, reading, node_weights, host)
        self._instance = instance_of(self._graph.adjacency, self._weights, *balance)
        self._balance = (self._instance.min_side,)
        self._start: Cut | None = None
        if start is not None:
            side, notes = checked_partition(start, self._graph)
            self._graph = replace(self._graph, notes=(*self._graph.notes, *notes))
            check_start(self._instance, side)
            self._start = Cut(self._instance, side)

    def reported(self, result: BalancedCutResult) -> BalancedCutResult:
        result = super().reported(result)
        return result if self._start is None else with_start(result, self._start.weight)

    def _first_incumbent(self, options: Options, earlier: BalancedCutResult | None) -> Incumbent:
        given = [cut.side for cut in (self._start, earlier) if cut is not None]
        self._incumbent = Incumbent(self._instance, given, self._graph.labels)
        return self._incumbent

    def _paper_bounds(self, tol: float, rng: Generator) -> CutBounds:
        return paper_bounds(self._incumbent, tol, rng)

    def _portfolio(self, options: Options, rng: Generator, earlier: Parts) -> Portfolio:
        return default_portfolio(self._incumbent, earlier, options, rng, self._host)

    def _result(self, point: Point, certificate: Certificate | None, run: Run) -> BalancedCutResult:
        cut = self._incumbent.heuristics.best
        return BalancedCutResult(
            **run.fields(),
            **self._nodes,
            side=cut.side,
            weight=cut.weight,
            min_side=self._instance.min_side,
            certificate=certificate,
            _point=point,
        )
