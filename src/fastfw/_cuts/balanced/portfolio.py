"""The default method for a balanced cut: which methods make up its portfolio, and its effort."""

import math
from functools import partial

from numpy.random import Generator

from fastfw._bounds import settings
from fastfw._bounds.flow.budget import update_seconds
from fastfw._bounds.flow.host import Host
from fastfw._bounds.portfolio import DualMethod, Parts, Portfolio
from fastfw._cuts.balanced.branch_and_bound import BranchAndBound
from fastfw._cuts.balanced.components import ByComponents
from fastfw._cuts.balanced.enumeration import Enumeration
from fastfw._cuts.balanced.flow.dual import ElasticDual
from fastfw._cuts.balanced.incumbent import Incumbent
from fastfw._cuts.balanced.relaxation import BYTES_PER_PAIR, Relaxation
from fastfw._cuts.sdp_dual import SdpDual
from fastfw._run.options import Options


def default_portfolio(
    incumbent: Incumbent, earlier: Parts, options: Options, rng: Generator, host: Host
) -> Portfolio:
    """Of the whole graph, or of one of its components."""
    instance, heuristics, tol = incumbent.instance, incumbent.heuristics, options.tol
    effort = settings.EFFORT_UPDATES * update_seconds(instance.order, instance.adjacency.nnz // 2)
    effort = min(max(effort, settings.LEAST_EFFORT), settings.MOST_EFFORT)
    methods: list[DualMethod] = [Enumeration(instance)]
    if not methods[0].alive:
        if instance.outlying >= (1 if host.is_cluster else settings.OUTLYING):
            portfolio = partial(default_portfolio, options=options, rng=rng, host=Host())
            methods = [ByComponents(instance, portfolio, earlier)]
        else:
            flow = ElasticDual(instance, heuristics, tol, effort, rng, earlier, host)
            methods = [flow, BranchAndBound(instance, heuristics, flow, rng, earlier)]
        relaxation = partial(Relaxation, instance, incumbent, tol, rng.spawn(1)[0])
        methods.insert(1, SdpDual(relaxation, instance.adjacency, BYTES_PER_PAIR, earlier, rng))
    return Portfolio(
        methods,
        incumbent,
        tol,
        search=partial(incumbent.search, rng),
        effort=math.inf if options.has_limit else effort,
        horizon=max(effort, options.time_limit or 0.0),
    )
