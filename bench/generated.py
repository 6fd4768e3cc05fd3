"""The defaults on generated graphs, each result verified; and against SCS where no cut is optimal.

Usage: python bench/generated.py [SEED]
"""

from __future__ import annotations

import sys

import networkx as nx

import fastfw
from harness import header, row, verdict

from families import FAMILIES
from scs_reference import solve_with_scs

SIZES = (100, 300, 1000)


def outcome(graph: nx.Graph) -> str:
    cut = fastfw.sparsest_cut(graph, time_limit=300)
    fastfw.verify(graph, cut)
    return f"{cut.seconds:.2g} s" + ("" if cut.status == "optimal" else f", MISSED: {cut.gap:.1e}")


def main() -> None:
    seed = int(sys.argv[1]) if sys.argv[1:] else 0
    header("family", *(f"{n:,} nodes" for n in SIZES))
    for name, family in FAMILIES.items():
        row(name, *(outcome(family(n, seed)) for n in SIZES))

    header("random regular", "lower", "upper", "cut", "time", "SCS", "SCS's time", "agreement")
    graph = nx.random_regular_graph(8, 100, seed=seed)
    cut = fastfw.sparsest_cut(graph)
    info = solve_with_scs(nx.to_numpy_array(graph), 1e-4)
    figures = (cut.lower_bound, cut.upper_bound, cut.sparsity * 100**2 / 2)
    row(
        "100 nodes, degree 8",
        *(f"{figure:.3f}" for figure in figures),
        f"{cut.seconds:.2g} s",
        f"{info['pobj']:.3f}",
        f"{(info['setup_time'] + info['solve_time']) / 1000:.0f} s",
        verdict(cut.lower_bound * (1 - 1e-4) <= info["pobj"] <= cut.upper_bound * (1 + 1e-4)),
    )


if __name__ == "__main__":
    main()
