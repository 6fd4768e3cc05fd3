"""`fastfw verify`."""

from __future__ import annotations

import argparse
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from fastfw import (
    BalancedCutResult,
    CutResult,
    Graph,
    KMeansResult,
    Result,
    Verification,
    VerificationError,
    load,
    read_sdpa,
    verify,
)
from fastfw._base.graph import largest_component_of
from fastfw._cli.bisect import weight_bound_row
from fastfw._cli.cluster import flagged_points
from fastfw._cli.graph_flags import add_graph_flags, flagged_graph, graph_rows
from fastfw._cli.output import Line, bound_row, print_table, rounded
from fastfw._files.text.fields import counted

# The flags that only one kind of input has.
_FLAGS = {
    "a cut": ("largest_component", "unweighted", "weight", "format"),
    "clusters": ("columns", "header", "sample_weight"),
    "an SDP's solution": ("trace_bound",),
}


class _Report(NamedTuple):
    found: Verification
    rows: list[Line]
    keys: dict[str, Any]  # of the JSON


def add_command(commands: Any) -> None:
    """Add this command to the parser's subcommands."""
    summary = "recheck a saved result and its proof, without the solver"
    parser = commands.add_parser("verify", help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=_run)
    add_graph_flags(parser, "FILE", "the graph, the points or the SDPA file that was solved")
    parser.add_argument("result", metavar="RESULT", help="from --save or --checkpoint")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    add = parser.add_argument_group("as for `fastfw cluster` and `fastfw solve`").add_argument
    add("--columns", help="the points' coordinates")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the table has titles")
    add("--sample-weight", metavar="COLUMN|FILE", help="the points' weights")
    add("--trace-bound", type=float, metavar="T", help="a number above the trace of a solution")


def _run(parsed: argparse.Namespace) -> None:
    result = load(parsed.result)
    if isinstance(result, CutResult | BalancedCutResult):
        report = _of_cut(parsed, result)
    elif isinstance(result, KMeansResult):
        report = _of_clusters(parsed, result)
    else:
        report = _of_solution(parsed, result)
    if parsed.json:
        figures = {
            name: None if isinstance(value, float) and math.isinf(value) else value
            for name, value in asdict(report.found).items()
        }
        print(json.dumps({"verified": True, **figures, **report.keys}, allow_nan=False))
    else:
        print_table([*report.rows, ("status", "verified")])


def _of_cut(parsed: argparse.Namespace, result: CutResult | BalancedCutResult) -> _Report:
    _check_flags(parsed, "a cut")
    graph = flagged_graph(parsed)
    if graph.nodes > len(result.labels) == (largest := largest_component_of(graph)).nodes:
        graph = largest
    weighted = not parsed.unweighted and (graph.adjacency.data != 1).any()
    with _rejecting(parsed, "--unweighted or --weight" if weighted else None):
        found = verify(_in_the_order_of(result, graph), result)
    keys = {"nodes": graph.nodes, "edges": graph.edges, "notes": graph.notes}
    measure = "" if result.node_weights is None else ", with the result's node weights"
    if isinstance(result, CutResult):
        sparsity = found.sparsity or 0.0
        rows = [
            ("sparsity", f"{sparsity:.6g}{measure}"),
            bound_row(result.sparsity_bound, sparsity, "no cut is more than {}% sparser"),
        ]
    else:
        keys |= {"weight": result.weight, "min_side": result.min_side}
        rows = [
            ("weight", f"{result.weight:.10g}"),
            ("balance", f"at least {100 * result.min_side:.6g}% on each side{measure}"),
            weight_bound_row(result),
        ]
    return _Report(found, [*graph_rows(graph), *rows], keys)


def _of_clusters(parsed: argparse.Namespace, result: KMeansResult) -> _Report:
    _check_flags(parsed, "clusters")
    points = flagged_points(parsed)
    with _rejecting(parsed, "--columns, --header or --sample-weight"):
        found = verify(points.values, result)
    count, features = points.values.shape
    rows = [
        ("points", f"{count:,}, with {counted(features, 'coordinate')}"),
        *(("", note) for note in points.notes),
        ("inertia", f"{result.inertia:.6g}"),
        bound_row(result.inertia_bound, result.inertia, "no clustering is more than {}% tighter"),
    ]
    keys = {"inertia": result.inertia, "points": count, "features": features, "notes": points.notes}
    return _Report(found, rows, keys)


def _of_solution(parsed: argparse.Namespace, result: Result) -> _Report:
    _check_flags(parsed, "an SDP's solution")
    problem = read_sdpa(parsed.file, trace_bound=parsed.trace_bound)
    with _rejecting(parsed, "--trace-bound"):
        found = verify(problem, result)
    bound = f"{rounded(result.upper_bound, 7, up=True)}, proven: no solution is higher"
    rows = [("bound", "proven: there is no solution" if result.status == "infeasible" else bound)]
    rows += [("assuming", assumption) for assumption in getattr(found, "assumptions", ())]
    return _Report(found, rows, {"blocks": problem.blocks})


def _check_flags(parsed: argparse.Namespace, kind: str) -> None:
    for name in (name for other, names in _FLAGS.items() if other != kind for name in names):
        if getattr(parsed, name) not in (None, False):
            flag = f"--{name.replace('_', '-')}"
            raise ValueError(f"{parsed.result} holds {kind}, to which {flag} does not apply")


@contextmanager
def _rejecting(parsed: argparse.Namespace, flags: str | None) -> Iterator[None]:
    try:
        yield
    except VerificationError as error:
        hint = f"; repeat {flags} if the result was made with it" if flags else ""
        raise VerificationError(f"{parsed.result} is rejected: {error}{hint}") from None


def _in_the_order_of(result: CutResult | BalancedCutResult, graph: Graph) -> Graph:
    """Nodes are matched by name, unless the cut was made from a matrix, which has none."""
    if len(result.labels) != graph.nodes or list(result.labels) == list(graph.labels):
        return graph
    place = dict(zip(map(str, graph.labels), range(graph.nodes), strict=True))
    order = np.array([place.get(str(label), -1) for label in result.labels])
    if np.array_equal(np.sort(order), np.arange(graph.nodes)):
        return Graph(graph.adjacency[order][:, order].sorted_indices(), result.labels)
    if list(result.labels) != list(range(graph.nodes)):
        raise VerificationError("its nodes do not have the names of the graph's")
    return graph
