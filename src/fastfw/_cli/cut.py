"""`fastfw cut`."""

import argparse
from functools import partial
from itertools import compress
from typing import Any

from fastfw import CutResult, Graph, sparsest_cut
from fastfw._cli.graph_flags import (
    add_graph_flags,
    crossing_row,
    graph_rows,
    weighted_graph,
)
from fastfw._cli.output import Line, abridged, bound_row, print_json, print_table, status_row
from fastfw._cli.pictures import draw_cut
from fastfw._cli.scheduler import add_scheduler_flag, flagged_client
from fastfw._cli.solving import Reporters, add_solver_flags, run_solver
from fastfw._cli.spreadsheet import write_csv
from fastfw._cuts.sparsest.model import FORMULATIONS


def add_command(commands: Any) -> None:
    """Add this command to the parser's subcommands."""
    summary = "find a sparse cut of a graph, and prove how good it is"
    parser = commands.add_parser("cut", help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=_run)
    add_graph_flags(parser, "FILE")
    add = parser.add_argument_group("the problem").add_argument
    add(
        "--node-weights",
        metavar="degree|NAME|FILE",
        help="weigh the sides by degree (normalized cut), by this attribute of the nodes, or by a "
        "file with a node's name and weight on each line, or with only the weights, in order",
    )
    add(
        "--formulation",
        choices=FORMULATIONS,
        default="folded",
        help="'paper' makes the paper's methods penalize the SDP's equality, as published",
    )
    add_solver_flags(parser, "each node's side (1 for the smaller)")
    add_scheduler_flag(parser)


def _run(parsed: argparse.Namespace) -> None:
    with flagged_client(parsed) as client:
        graph, weights = weighted_graph(parsed, own=False)
        given = {"node_weights": weights, "client": client}
        solver = partial(sparsest_cut, graph, formulation=parsed.formulation, **given)
        summary, json = partial(_print_summary, graph), partial(_print_json, graph)
        run_solver(solver, parsed, Reporters(summary, json, _write_sides, partial(draw_cut, graph)))


def _write_sides(path: str, result: CutResult) -> None:
    write_csv(path, ("node", "side"), result.labels, result.side)


def _print_json(graph: Graph, result: CutResult) -> None:
    print_json(
        result,
        sparsity=result.sparsity,
        sparsity_bound=result.sparsity_bound,
        nodes=graph.nodes,
        edges=graph.edges,
        side=list(compress(graph.labels, result.side)),
        notes=[*graph.notes, *result.notes],
    )


def _print_summary(graph: Graph, result: CutResult) -> None:
    names = [str(label) for label in compress(graph.labels, result.side)]
    measure = "" if result.node_weights is None else ", with the sides measured by node weight"
    print_table(
        [
            *graph_rows(graph),
            crossing_row(graph, result.side),
            ("side", abridged(names)),
            ("sparsity", f"{result.sparsity:.6g}{measure}"),
            *_verdict(result),
            *(("", note) for note in result.notes),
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
