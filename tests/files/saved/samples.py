"""A small problem for each kind of state that a result can hold."""

from functools import partial
from unittest import mock

import networkx as nx
import numpy as np

import fastfw
from fastfw import constraints, domains, objectives, sets

_POINTS = np.cos(np.arange(24.0) ** 2).reshape(12, 2)
_PROGRAM = fastfw.Problem(
    objectives.Linear(np.cos(np.arange(25.0) ** 2).reshape(5, 5)),
    domains.Spectrahedron(5, 3.0, at_most=True),
    [
        constraints.Rows(np.eye(5, k=1), sets.Point(0.4)),
        constraints.Bounds(-0.2),
        constraints.Triangles(),
    ],
)
_FIT = fastfw.Problem(
    objectives.LeastSquares(_POINTS.reshape(6, 4), np.ones(6)),
    domains.Simplex(4),
    constraints.Rows([1, 1, 0, 0], sets.AtMost(0.3)),
)

_UNITS = np.array([1e3, 1, 1e-2, 30])
_MIXED_UNITS = fastfw.Problem(
    objectives.Linear(np.cos(np.arange(16.0) ** 2).reshape(4, 4) / np.outer(_UNITS, _UNITS)),
    domains.Spectrahedron(4, _UNITS @ _UNITS),
    constraints.Rows([np.diag(row) for row in np.eye(4)], sets.Point(_UNITS**2)),
)


def _by_relaxations(graph, **keywords):
    """As a larger graph would be bounded."""
    with mock.patch("fastfw._cuts.balanced.enumeration.MOST_ENUMERATED", 0):
        return fastfw.balanced_cut(graph, threads=1, **keywords)


def _by_cells(graph, solve, **keywords):
    """As a heavier cut would be bounded."""
    lightly = {"_HEAVY": 0, "_SHORT_PASS_SECONDS": 0, "CROWDED": 1}
    with mock.patch.multiple("fastfw._bounds.flow.budget", **lightly):
        return solve(graph, tol=0.15, threads=1, **keywords)


SOLVERS = {
    "cells-cut": partial(_by_cells, nx.grid_graph([3, 3, 8]), solve=fastfw.sparsest_cut),
    "balanced-cells": partial(_by_cells, nx.grid_graph([3, 3, 8]), solve=fastfw.balanced_cut),
    "cut": partial(
        fastfw.sparsest_cut, nx.grid_2d_graph(3, 4), node_weights="degree", tol=0, max_iter=12
    ),
    "flow-cut": partial(fastfw.sparsest_cut, nx.ladder_graph(250), tol=0.05),
    "repaired-cut": partial(fastfw.sparsest_cut, nx.heawood_graph()),
    "paper-cut": partial(fastfw.sparsest_cut, nx.path_graph("abcdé"), method="h-1sfw", max_iter=9),
    "balanced-flow": partial(_by_relaxations, nx.ladder_graph(10)),
    "balanced-cases": partial(_by_relaxations, nx.gnp_random_graph(12, 0.5, 1)),
    "balanced-rounds": partial(_by_relaxations, nx.star_graph(19)),
    "balanced-sdp": partial(_by_relaxations, nx.complete_graph(20)),
    "balanced-dense": partial(fastfw.balanced_cut, nx.gnp_random_graph(24, 0.5, 2), threads=1),
    "balanced-enumeration": partial(fastfw.balanced_cut, nx.petersen_graph(), tol=0),
    "balanced-components": partial(
        fastfw.balanced_cut, nx.disjoint_union_all([nx.cycle_graph(8)] * 3), threads=1
    ),
    "raised-cut": partial(
        fastfw.sparsest_cut, nx.heawood_graph(), node_weights=np.arange(14) > 0, max_iter=40
    ),
    "rescaled-program": partial(fastfw.solve, _MIXED_UNITS),
    "clusters": partial(fastfw.kmeans, _POINTS, 4),
    "weighted-clusters": partial(fastfw.kmeans, _POINTS, 5, sample_weight=np.arange(12) % 4),
    "fit": partial(fastfw.solve, _FIT),
    "program": partial(fastfw.solve, _PROGRAM),
    "paper-program": partial(fastfw.solve, _PROGRAM, method="hcgm", max_iter=9),
}
