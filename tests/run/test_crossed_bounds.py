import math

import networkx as nx
import numpy as np
import pytest

import fastfw
from fastfw._bounds.flow import proof
from fastfw._cuts.sparsest.eigenvalue_bound import Prover
from fastfw._model.problem import Model
from fastfw.domains import Spectrahedron
from fastfw.objectives import Linear


@pytest.mark.parametrize("method", ["auto", "h-1sfw"])
def test_a_bound_above_a_cut_is_an_error(method, monkeypatch):
    monkeypatch.setattr(Prover, "prove", lambda *_: math.pi * 1e6)
    monkeypatch.setattr(proof, "_MARGIN", -1e6)
    with pytest.raises(RuntimeError, match="bounds cross"):
        fastfw.sparsest_cut(nx.cycle_graph(8), method=method)


@pytest.mark.parametrize("method", ["auto", "hcgm"])
@pytest.mark.parametrize("maximize", [False, True])
def test_a_bound_beyond_a_feasible_point_is_an_error(maximize, method, monkeypatch):
    monkeypatch.setattr(Model, "lower_bound", lambda *_: 1e6)
    problem = fastfw.Problem(Linear(np.diag([1, 2])), Spectrahedron(2), maximize=maximize)
    with pytest.raises(RuntimeError, match="bounds cross"):
        fastfw.solve(problem, method=method)
    with pytest.raises(RuntimeError, match="bounds cross"):
        fastfw.kmeans([[0], [1], [3]], 2, method=method)
