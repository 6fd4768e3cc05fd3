"""The flags that say how to read a graph."""

import argparse

from fastfw import Graph, read_graph
from fastfw._base.arrays import Bools, Floats
from fastfw._cli.output import Line
from fastfw._files.graphs import FORMATS
from fastfw._files.graphs.node_weights import read_node_weights
from fastfw._files.text.fields import counted


def add_graph_flags(
    parser: argparse.ArgumentParser, metavar: str, content: str = "a graph"
) -> None:
    """Add them, and the file itself."""
    parser.add_argument("file", metavar=metavar, help=f"{content}, or - for standard input")
    add = parser.add_argument_group("the graph").add_argument
    add("--largest-component", action="store_true", help="keep only the largest connected part")
    add("--unweighted", action="store_true", help="ignore the file's edge weights")
    add("--weight", metavar="NAME", help="the column or attribute that holds the edge weights")
    add("--format", choices=FORMATS, help="default: told from the content and the name")
    add("--encoding", help="of a text file that is neither Unicode nor Windows-1252")


def flagged_graph(parsed: argparse.Namespace) -> Graph:
    """Read the file as they say."""
    return read_graph(
        parsed.file,
        largest_component=parsed.largest_component,
        weighted=not parsed.unweighted,
        weight=parsed.weight,
        format=parsed.format,
        encoding=parsed.encoding,
    )


def flagged_node_weights(parsed: argparse.Namespace, graph: Graph) -> Floats | str | None:
    """What `--node-weights` says, as the solvers take it."""
    weights: str | None = parsed.node_weights
    if weights is None or weights in ("unit", "degree"):
        return weights
    return read_node_weights(weights, graph.labels, parsed.encoding)


def crossing_row(graph: Graph, side: Bools) -> Line:
    """The sizes of a cut's sides, and what joins them."""
    crossing, inside = graph.adjacency[side][:, ~side], int(side.sum())
    sizes = f"{inside:,} against {graph.nodes - inside:,} nodes"
    return "cut", f"{sizes}, across {counted(crossing.nnz, 'edge')} of weight {crossing.sum():.10g}"


def graph_rows(graph: Graph) -> list[Line]:
    """What was read, and what was done to it."""
    size = f"{graph.nodes:,} nodes, {counted(graph.edges, 'edge')}"
    return [("graph", size), *(("", note) for note in graph.notes)]
