"""`fastfw bisect`."""

import argparse
import math
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

from fastfw import BalancedCutResult, Graph, balanced_cut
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
from fastfw._cuts.balanced.balance import DEFAULT_IMBALANCE, check_balance
from fastfw._cuts.balanced.start import start_verdict
from fastfw._files.node_order import Matched
from fastfw._files.partitions.read import read_partition
from fastfw._files.partitions.write import format_by_name, notes_on_lines, write_metis, write_scotch


def add_command(commands: Any) -> None:
    """Add this command to the parser's subcommands."""
    summary = "find a light cut that keeps a balance, and prove how good it is"
    parser = commands.add_parser("bisect", help=summary, description=summary, allow_abbrev=False)
    parser.set_defaults(run=_run)
    add_graph_flags(parser, "FILE")
    add = parser.add_argument_group("the problem").add_argument
    add(
        "--imbalance",
        type=float,
        metavar="E",
        help="no side may weigh more than 1 + E times half of the node weight, where a half is "
        "rounded up to a whole number, as in KaHIP; METIS does not round it "
        f"(default: {DEFAULT_IMBALANCE})",
    )
    add("--min-side", type=float, metavar="P", help="instead, the least share on each side")
    add("--start", metavar="FILE", help="a partition from METIS, KaHIP, Scotch or --out, to judge")
    add(
        "--node-weights",
        metavar="unit|degree|NAME|FILE",
        help="weigh each node 1, by its degree, by this attribute, or by a file with a node's name "
        "and weight on each line, or with only the weights (default: a METIS file's own, or unit)",
    )
    output = add_solver_flags(parser, "each node's side (1 for the lighter)", "--out-format says")
    output.add_argument(
        "--out-format",
        choices=("csv", "metis", "kahip", "scotch"),
        help="default: metis for a name that ends in .part.2, .part or .ptn, scotch for .map, "
        "and otherwise csv",
    )
    add_scheduler_flag(parser)


def _run(parsed: argparse.Namespace) -> None:
    check_balance(parsed.imbalance, parsed.min_side)
    if parsed.out_format and parsed.out is None:
        raise ValueError("--out-format needs --out, which names the file")
    with flagged_client(parsed) as client:
        _bisect(parsed, client)


def _bisect(parsed: argparse.Namespace, client: Any) -> None:
    graph, weights = weighted_graph(parsed, own=True)
    format = (parsed.out_format or format_by_name(parsed.out)) if parsed.out else None
    start, notes = None, notes_on_lines(format, graph)
    if parsed.start is not None:
        side, doubts = read_partition(parsed.start, graph, parsed.encoding)
        start, notes = Matched(side), (*notes, *doubts)
    graph = replace(graph, notes=(*graph.notes, *notes))
    balance = {"imbalance": parsed.imbalance, "min_side": parsed.min_side}
    show = Reporters(
        partial(_print_summary, graph),
        partial(_print_json, graph),
        partial(_write_sides, format),
        partial(draw_cut, graph),
    )
    solver = partial(
        balanced_cut, graph, node_weights=weights, start=start, client=client, **balance
    )
    run_solver(solver, parsed, show)


def _write_sides(format: str | None, path: str, result: BalancedCutResult) -> None:
    match format:
        case "metis" | "kahip":
            write_metis(path, result.side)
        case "scotch":
            write_scotch(path, result.labels, result.side)
        case _:
            write_csv(path, ("node", "side"), result.labels, result.side)


def _print_json(graph: Graph, result: BalancedCutResult) -> None:
    print_json(
        result,
        weight=result.weight,
        min_side=result.min_side,
        start_weight=result.start_weight,
        start_gap=result.start_gap,
        nodes=graph.nodes,
        edges=graph.edges,
        side=list(compress(graph.labels, result.side)),
        notes=[*graph.notes, *result.notes],
    )


def _print_summary(graph: Graph, result: BalancedCutResult) -> None:
    verdict = start_verdict(result)
    print_table(
        [
            *graph_rows(graph),
            crossing_row(graph, result.side),
            ("side", abridged([str(label) for label in compress(graph.labels, result.side)])),
            _balance_row(result),
            weight_bound_row(result),
            *([] if result.start_weight is None else [("start", verdict)]),
            status_row(result),
            *(("", note) for note in result.notes if note != f"start {verdict}"),
        ]
    )


def _balance_row(result: BalancedCutResult) -> Line:
    if (weights := result.node_weights) is None:
        share, whole = result.side.mean(), "nodes"
    else:
        share, whole = math.fsum(weights[result.side]) / math.fsum(weights), "node weight"
    asked = f"{100 * result.min_side:.4g}%"
    return "balance", f"that side has {100 * share:.4g}% of the {whole}, and needs {asked}"


def weight_bound_row(result: BalancedCutResult) -> Line:
    """What is proven about the cut."""
    if result.lower_bound == result.weight:
        return "bound", f"{result.weight:.10g}, proven: no balanced cut is lighter"
    return bound_row(result.lower_bound, result.weight, "no balanced cut is more than {}% lighter")
