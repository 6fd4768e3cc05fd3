"""How a warm start or a checkpoint is matched to a graph's nodes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from fastfw._base.arrays import Floats
from fastfw._base.graph import Graph
from fastfw._base.names import Pairing, pairings
from fastfw._cuts.crossing import crossing_weights
from fastfw._cuts.renumbering import renumbered
from fastfw._files.saved.checkpoint import Match


def check_same_count(earlier: Any, graph: Graph) -> None:
    """Of a warm start's nodes."""
    if len(earlier.side) != graph.nodes:
        advice = "; repeat largest_component=True if it was made with that"
        raise ValueError(
            f"warm_start has {len(earlier.side)} nodes, and the graph {graph.nodes}"
            + advice * (len(earlier.side) < graph.nodes)
        )


def node_matches(earlier: Any, graph: Graph, mass: Floats, *rest: object) -> Iterator[Match]:
    """The likeliest first. The problem is stated by the edges, the node weights and the rest."""
    if len(getattr(earlier, "labels", ())) != graph.nodes or not hasattr(earlier, "side"):
        return
    ways = pairings(earlier.labels, graph.labels)
    if len(ways) > 1 and not ways[1].defies_names:
        # Numbers may be names or mere positions. In the wrong order, a cut is no longer light.
        ways.sort(key=lambda way: crossing_weights(graph.adjacency, _side(earlier, way)).sum())
    for way in ways:
        result: Callable[[], Any] = partial(_as_it_is, earlier, graph)
        if way.places is not None:
            result = partial(renumbered, earlier, way.places, graph.labels, graph.adjacency, mass)
        notes = (f"the earlier result's nodes are matched {way.doubt}",) if way.doubt else ()
        yield Match(partial(_problem, way, graph, mass, rest), result, notes)


def _side(earlier: Any, way: Pairing) -> Any:
    return earlier.side if way.places is None else earlier.side[way.places.argsort()]


def _problem(way: Pairing, graph: Graph, mass: Floats, rest: tuple[object, ...]) -> object:
    return way.as_earlier(graph.adjacency), way.as_earlier(mass), *rest


def _as_it_is(earlier: Any, graph: Graph) -> Any:
    return replace(earlier, labels=graph.labels)
