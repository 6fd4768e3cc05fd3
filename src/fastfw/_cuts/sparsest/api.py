"""The entry point for sparsest cut."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from numpy.random import Generator
from scipy.sparse.csgraph import breadth_first_order

from fastfw._base.checks import check_choice
from fastfw._base.interrupts import while_time_lasts
from fastfw._base.memory import BYTES_PER_PAIR, check_fits
from fastfw._bounds.flow.dask.cluster import host_for
from fastfw._bounds.flow.host import Host
from fastfw._bounds.portfolio import Parts, Portfolio, recalled
from fastfw._cuts.application import CutApplication
from fastfw._cuts.certificate import Certificate
from fastfw._cuts.heuristics.metis import metis_watched
from fastfw._cuts.sdp_dual import SdpDual
from fastfw._cuts.sparsest.flow.dual import ConcurrentDual
from fastfw._cuts.sparsest.heuristics import Cut, component_cut
from fastfw._cuts.sparsest.incumbent import Incumbent
from fastfw._cuts.sparsest.model import FORMULATIONS, Instance, heaviest_needed
from fastfw._cuts.sparsest.relaxation import PaperRelaxation, Relaxation, start_from_flow
from fastfw._cuts.sparsest.result import CutResult
from fastfw._cuts.sparsest.spectral import SpectralDual
from fastfw._files.atomic import FilePath
from fastfw._files.graphs.reading import Reading
from fastfw._methods import Method
from fastfw._model.points import FactoredPoint, Point
from fastfw._run.application import Monitor, Run, Solver, solved
from fastfw._run.driver import run
from fastfw._run.options import Options
from fastfw._run.status import Progress


def sparsest_cut(
    graph: Any,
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
    warm_start: CutResult | None = None,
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
    formulation: str = "folded",
    client: Any = None,
) -> CutResult:
    """Find a sparse cut, and prove how far it can be from the sparsest.

    Args:
        graph: A `Graph`, a file's path, a networkx or igraph graph, a DataFrame, a list of edges,
            or a symmetric array or scipy.sparse matrix. Self-loops are ignored.
        method: "auto", "h-1sfw", "h-spider-fw", "shcgm" or "hcgm", or an object such as `H1SFW`.
        tol: Stop when the proven relative gap is this small.
        time_limit: Return within about a second of this many seconds.
        max_iter: Stop after this many steps.
        max_epochs: Stop after this many times as many evaluations as there are constraints.
            The paper's methods stop after 1,000 if no limit is given.
        seed: The same seed and number of threads give the same result. None draws a seed.
        threads: By default, as many as OpenMP would use.
        callback: Called with a `Progress` after each step. A true return stops the run.
        progress: Draw a progress bar on standard error.
        warm_start: An earlier result for the same nodes, which are matched by name. The weights
            may have changed.
        checkpoint: A file to save the run in now and then, and to resume from if it exists.
        weight: The column or attribute that holds the edge weights. By default it is told by its
            name. False gives every edge the weight 1.
        ends: The two columns of an edge's nodes, by title or by number from 1.
        sep: What separates a file's columns: a punctuation mark, "tab" or "space".
        header: Whether the first row of a table names its columns.
        comments: Whether the lines of a table that start with #, % or // are comments.
        bipartite: Whether the two columns hold two kinds of nodes, so that user 1 is not item 1.
        largest_component: Keep only the connected component with the most nodes.
        format: The format of a file or the layout of a list, as in `read_graph`.
        encoding: The encoding of a text file without a byte-order mark.
        node_weights: What a node adds to the size of its side: 1 by default, "degree" for the
            normalized cut, the name of a node attribute, or a number for each node, in order or in
            a mapping by label.
        formulation: "paper" makes the paper's methods penalize the SDP's equality as it is
            published, instead of meeting it exactly.
        client: A `dask.distributed.Client`, whose workers share out the flow's sources.

    Raises:
        ValueError: An argument is not valid.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.
    """
    options, reading = Options.among(locals()), Reading.among(locals())
    check_choice("formulation", formulation, FORMULATIONS)
    if options.method is None and formulation != "folded":
        raise ValueError(f"formulation={formulation!r} needs one of the paper's methods")
    with host_for(client, options) as host, metis_watched():
        return run(_SparsestCut(graph, reading, node_weights, formulation, host), options)


class _SparsestCut(CutApplication[CutResult]):
    function, result_type, takes_own_weights = "sparsest_cut", CutResult, False

    def __init__(
        self, graph: Any, reading: Reading, node_weights: Any, formulation: str, host: Host
    ) -> None:
        super().__init__(graph, reading, node_weights, host)
        self._formulation = formulation

    def start(
        self, options: Options, rng: Generator, earlier: CutResult | None
    ) -> tuple[Solver[Monitor], Callable[[Run], CutResult]]:
        adjacency = self._graph.adjacency
        if len(breadth_first_order(adjacency, 0, return_predecessors=False)) == self._graph.nodes:
            return super().start(options, rng, earlier)
        cut, zero = component_cut(adjacency, self._weights), solved(options, 0.0, 0.0, 0.0)
        return zero, partial(self._result_of, cut, cut.point(), Certificate())

    def _remembered(self, earlier: CutResult) -> Parts:
        return earlier.certificate, *super()._remembered(earlier)

    def _first_incumbent(self, options: Options, earlier: CutResult | None) -> Incumbent:
        given = self._graph.adjacency, self._weights
        if options.method is not None:
            check_fits(self._graph.nodes)
        heaviest = math.inf if options.method else heaviest_needed(*given)
        self._instance = Instance(*given, heaviest=heaviest)
        self._incumbent = Incumbent(self._instance)
        if earlier is not None:
            self._incumbent.heuristics.take(earlier.side)
        return self._incumbent

    def _paper_bounds(self, tol: float, rng: Generator) -> PaperRelaxation:
        self._incumbent.sweep_eigenvectors(rng)
        own = rng.spawn(1)[0]
        bounds = PaperRelaxation(self._instance, self._incumbent, tol, own, self._formulation)
        with while_time_lasts():
            bounds.prove_again(Certificate())  # the spectral bound
        return bounds

    def _portfolio(self, options: Options, rng: Generator, earlier: Parts) -> Portfolio:
        instance, incumbent, tol = self._instance, self._incumbent, options.tol
        flow = ConcurrentDual(instance, incumbent, tol, rng, earlier, self._host)
        relaxation = partial(Relaxation, instance, incumbent, tol, rng.spawn(1)[0])
        head_start = partial(start_from_flow, flow, instance, incumbent)
        sdp = SdpDual(relaxation, instance.adjacency, BYTES_PER_PAIR, earlier, rng, head_start)
        if (repaired := recalled(earlier, FactoredPoint)) and sdp.claim():
            with while_time_lasts():
                incumbent.offer(repaired)
        return Portfolio((flow, sdp, SpectralDual(instance, incumbent, rng)), incumbent, tol)

    def _result(self, point: Point, certificate: Certificate | None, run: Run) -> CutResult:
        return self._result_of(self._incumbent.heuristics.best, point, certificate, run)

    def _result_of(
        self, cut: Cut, point: Point, certificate: Certificate | None, run: Run
    ) -> CutResult:
        return CutResult(
            **run.fields(),
            **self._nodes,
            side=cut.side,
            sparsity=cut.sparsity,
            sparsity_bound=run.history[-1].lower_bound / cut.pairs,
            certificate=certificate,
            _point=point,
        )
