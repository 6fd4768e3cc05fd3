"""`fastfw cut`."""

from __future__ import annotations

import argparse
from functools import partial
from itertools import compress
from typing import Any

from fastfw import CutResult, Graph, read_graph, sparsest_cut
from fastfw._cli.output import Line, abridged, bound_row, print_json, print_table, status_row
from fastfw._cli.solving import add_solver_flags, run_solver
from fastfw._cut.instance import FORMULATIONS
from fastfw._io import FORMATS
from fastfw._io.fields import counted
from fastfw._io.node_weights import read_node_weights


def add_command(commands: Any) -> None:
    """Add this command to the parser's subcommands."""
    summary = "find a sparse cut of a graph, and prove how good it is"
    parser = commands.add_parser("cut", help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=_run)
    parser.add_argument("file", metavar="FILE", help="a graph, or - for standard input")
    add = parser.add_argument_group("the graph").add_argument
    add("--largest-component", action="store_true", help="keep only the largest connected part")
    add("--unweighted", action="store_true", help="ignore the file's edge weights")
    add(
        "--node-weights",
        metavar="degree|FILE",
        help="weigh the sides by degree (normalized cut), or by a file with a node's name and "
        "weight on each line, or with only the weights, in the nodes' order",
    )
    add("--format", choices=FORMATS, help="default: told from the content and the name")
    add("--encoding", help="of a text file that is neither Unicode nor Windows-1252")
    add(
        "--formulation",
        choices=FORMULATIONS,
        default="folded",
        help="'paper' makes the paper's methods penalize the SDP's equality, as published",
    )
    add_solver_flags(parser)


def _run(parsed: argparse.Namespace) -> None:
    graph = read_graph(
        parsed.file,
        largest_component=parsed.largest_component,
        weighted=not parsed.unweighted,
        format=parsed.format,
        encoding=parsed.encoding,
    )
    weights = parsed.node_weights
    if weights not in (None, "degree"):
        weights = read_node_weights(weights, graph.labels, parsed.encoding)
    solver = partial(sparsest_cut, graph, node_weights=weights, formulation=parsed.formulation)
    run_solver(solver, parsed, partial(_print_json if parsed.json else _print_summary, graph))


def _print_json(graph: Graph, result: CutResult) -> None:
    print_json(
        result,
        sparsity=result.sparsity,
        sparsity_bound=result.sparsity_bound,
        nodes=graph.nodes,
        edges=graph.edges,
        side=list(compress(graph.labels, result.side)),
        notes=graph.notes,
    )


def _print_summary(graph: Graph, result: CutResult) -> None:
    names = [str(label) for label in compress(graph.labels, result.side)]
    crossing = graph.adjacency[result.side][:, ~result.side]
    sizes = f"{len(names):,} against {graph.nodes - len(names):,} nodes"
    measure = "" if result.node_weights is None else ", with the sides measured by node weight"
    print_table(
        [
            ("graph", f"{graph.nodes:,} nodes, {counted(graph.edges, 'edge')}"),
            *(("", note) for note in graph.notes),
            (
                "cut",
                f"{sizes}, across {counted(crossing.nnz, 'edge')} of weight {crossing.sum():g}",
            ),
            ("side", abridged(names)),
            ("sparsity", f"{result.sparsity:.6g}{measure}"),
            *_verdict(result),
        ]
    )


def _verdict(result: CutResult) -> list[Line]:
    if result.sparsity == 0:
        return [
            ("bound", "0"),
            ("status", f"{result.status}: the graph is disconnected, so a cut of no edge exists"),
            ("", "add --largest-component to cut its largest connected part"),
        ]
    claim = "no cut is more than {}% sparser"
    rows = [bound_row(result.sparsity_bound, result.sparsity, claim), status_row(result)]
    shortfall = 1 - result.sparsity_bound / result.sparsity
    if result.status == "optimal" and shortfall > 2 * result.gap + 1e-9:
        rows.append(("", "the relaxation is solved, but its optimum lies below this cut"))
    return rows
