"""An earlier result, with its certificate and the solver's state, for nodes in another order.

Every storable class of a cut that holds an array needs a rule here.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from functools import cached_property, singledispatchmethod
from typing import Any, NamedTuple

import numpy as np

from fastfw._base.arrays import Floats, Positions
from fastfw._base.row_file import RowFile, Rows, Singles, short_runs
from fastfw._bounds.flow.certificate import CellFlows, Indices, InnerFlows, SpanningTree, TreeFlows
from fastfw._bounds.flow.proof import FlowProver
from fastfw._bounds.sdp.memory import Family, SdpMemory
from fastfw._cuts.balanced.components import CertificateByComponents, Component, ComponentMemory
from fastfw._cuts.balanced.flow import dual as balanced_flow
from fastfw._cuts.balanced.flow.proof import edge_numbers
from fastfw._cuts.balanced.relaxation import BisectionCertificate
from fastfw._cuts.balanced.subproblem import BranchingCertificate, Subproblem
from fastfw._cuts.certificate import Certificate, RaisedCertificate
from fastfw._cuts.sparsest.flow.memory import AllPairsFlow
from fastfw._model.points import DensePoint, FactoredPoint


def renumbered(
    result: Any, places: Positions, labels: Sequence[Hashable], adjacency: Any, mass: Floats
) -> Any:
    """Its node v is the node `places[v]` of the graph with these labels and weights."""
    move, memory = _Renumbering(places, adjacency, mass), result._memory
    return replace(
        result,
        side=move.rows(result.side),
        labels=labels,
        node_weights=None if result.node_weights is None else move.rows(result.node_weights),
        certificate=move.if_possible(result.certificate),
        _point=move.of(result._point),
        _memory=tuple(map(move.if_possible, memory)) if type(memory) is tuple else move.of(memory),
    )


class _OtherEdgesError(Exception):
    """Flows that do not list their edges were made for other ones than the graph's."""


class _Edges(NamedTuple):
    """Some edges after the renumbering, in the row order of the upper triangle."""

    numbers: Positions
    before: Positions  # each one's earlier place in that order
    signs: Singles  # -1 where its lower node has become the higher

    def moved(self, inner: Sequence[InnerFlows]) -> list[InnerFlows]:
        places = np.argsort(self.before if inner else [])
        return [cell.moved(places, self.signs[places]) for cell in inner]


class _Renumbering:
    def __init__(self, places: Positions, adjacency: Any, mass: Floats) -> None:
        self._places, self._order, self._d = places, np.argsort(places), len(places)
        self._adjacency, self._mass = adjacency, mass
        self._moved_flows: dict[int, Rows] = {}  # a certificate shares them with the state

    def rows(self, values: Any) -> Any:
        """Those after the nodes' own, which are slack variables', stay where they are."""
        return values[np.r_[self._order, self._d : len(values)]]

    def _nodes(self, nodes: Indices) -> Indices:
        """Node d + v is the mirror image of v."""
        return (self._places[nodes % self._d] + nodes // self._d * self._d).astype(np.int32)

    def if_possible(self, part: Any) -> Any:
        try:
            return self.of(part)
        except _OtherEdgesError:
            return None

    @singledispatchmethod
    def of(self, part: Any) -> Any:
        if part is None or isinstance(part, int | float | str):
            return part
        if not isinstance(part, tuple):
            raise TypeError(f"there is no rule to renumber a {type(part).__name__}")
        if hasattr(part, "_fields"):
            return type(part)(*map(self.of, part))
        return tuple(map(self.of, part))

    @of.register
    def _(self, point: DensePoint) -> DensePoint:
        order = self.rows(np.arange(len(point.x)))
        return DensePoint(point.x[np.ix_(order, order)])

    @of.register
    def _(self, point: FactoredPoint) -> FactoredPoint:
        return FactoredPoint(self.rows(point.v))

    @of.register
    def _(self, proof: Certificate) -> Certificate:
        given = vars(proof)  # so that a flow's rows are not formed
        new = {"triples": self._nodes(given["triples"]), "multipliers": given["multipliers"]}
        if proof.sources is not None:
            new |= {"sources": self._nodes(proof.sources), "cells": self.rows(proof.cells)}
            if isinstance(proof.flows, TreeFlows):
                new["flows"] = self._on_their_tree(proof.flows)
            else:
                new["flows"] = self._flows(proof.flows, self._edges(self._graph_edges))
        if isinstance(proof, BisectionCertificate):
            new["diagonal"] = self.rows(proof.diagonal)
        if isinstance(proof, BranchingCertificate):
            new["cases"] = self.of(proof.cases)
        if isinstance(proof, CertificateByComponents):
            new["components"] = self.of(proof.components)
        if isinstance(proof, RaisedCertificate):
            new["node_weights"] = self.rows(proof.node_weights)
        return replace(proof, **new)

    @of.register
    def _(self, leaf: Subproblem) -> Subproblem:
        ties = np.sort(leaf.ties.astype(np.int64), axis=1) @ [self._d, 1]
        return self._subproblem(leaf, self._edges(np.union1d(self._graph_edges, ties)))

    @of.register
    def _(self, state: balanced_flow.FlowMemory) -> balanced_flow.FlowMemory:
        edges = self._edges(state.edges)
        return state._replace(case=self._subproblem(state.case, edges), edges=edges.numbers)

    @of.register
    def _(self, state: SdpMemory) -> SdpMemory:
        return state._replace(families=self.of(state.families), factor=self.rows(state.factor))

    @of.register
    def _(self, family: Family) -> Family:
        """A cut's rows are those of the diagonal."""
        if family.kind == "rows":
            return family._replace(saved=self.rows(family.saved))
        return family._replace(saved=(self._nodes(family.saved[0]), family.saved[1]))

    @of.register
    def _(self, part: Component | ComponentMemory) -> Component | ComponentMemory:
        """It has an order of its own."""
        return part._replace(nodes=self._nodes(part.nodes))

    @of.register
    def _(self, state: AllPairsFlow) -> None:
        """Its certificate's triangles keep the bound."""

    @of.register
    def _(self, state: TreeFlows) -> TreeFlows | None:
        """The solver takes flows up on its own tree, which depends on the edges' order."""
        flows = self._on_their_tree(state)
        numbers = flows.tree.tails.astype(np.int64) * self._d + flows.tree.heads
        if not np.array_equal(numbers, edge_numbers(self._adjacency)):
            return None
        tree = FlowProver(self._adjacency, self._mass).tree
        rows = _rows_like(
            flows.along_chords, len(numbers), lambda run: flows.outer_flows(run)[:, tree.chords]
        )
        return replace(flows, tree=tree, along_chords=rows)

    def _on_their_tree(self, flows: TreeFlows) -> TreeFlows:
        """No number changes, so they prove what they did."""
        tails, heads, shares, order, branches, chords = flows.tree
        edges = self._edges(tails.astype(np.int64) * self._d + heads)
        place = np.argsort(edges.before).astype(np.int32)
        tails, heads = np.array(np.divmod(edges.numbers, self._d), np.int32)
        tree = SpanningTree(
            tails, heads, self.rows(shares), self._nodes(order), place[branches], place[chords]
        )
        along = _Edges(edges.numbers[tree.chords], np.arange(len(chords)), edges.signs[tree.chords])
        rows, inner = self._rows(flows.along_chords, along), edges.moved(flows.inner)
        sources, zones = self._nodes(flows.sources), self.rows(flows.cells)
        return TreeFlows(tree, sources, zones, flows.scale, rows, inner)

    def _subproblem(self, leaf: Subproblem, edges: _Edges) -> Subproblem:
        nodes, sources = self._nodes(leaf.nodes), self._nodes(leaf.sources)
        cells, flows = self.rows(leaf.cells), self._flows(leaf.flows, edges)
        return leaf._replace(nodes=nodes, sources=sources, cells=cells, flows=flows)

    @cached_property
    def _graph_edges(self) -> Positions:
        """As the earlier run would have numbered them."""
        ends = np.sort(self._order[np.array(np.divmod(edge_numbers(self._adjacency), self._d))], 0)
        numbers: Positions = np.sort(ends[0] * self._d + ends[1])
        return numbers

    def _edges(self, numbers: Positions) -> _Edges:
        tails, heads = self._places[np.array(np.divmod(numbers, self._d))]
        new = np.minimum(tails, heads) * self._d + np.maximum(tails, heads)
        before = np.argsort(new)
        return _Edges(new[before], before, np.sign(heads - tails).astype(np.float32)[before])

    def _flows(self, flows: Rows | CellFlows, edges: _Edges) -> Rows | CellFlows:
        given = CellFlows.of(flows)
        return CellFlows(self._rows(given.outer, edges), edges.moved(given.inner)).plain

    def _rows(self, flows: Rows, edges: _Edges) -> Rows:
        if flows.shape[1] != (columns := len(edges.numbers)):
            raise _OtherEdgesError
        if id(flows) not in self._moved_flows:
            moved = _rows_like(
                flows, columns, lambda run: flows[run][:, edges.before] * edges.signs
            )
            self._moved_flows[id(flows)] = moved
        return self._moved_flows[id(flows)]


def _rows_like(rows: Rows, width: int, block: Callable[[Indices], Any]) -> Rows:
    """On disk if they are. `block` forms a few at a time, by way of rows of this width."""
    new = RowFile(*rows.shape) if isinstance(rows, RowFile) else np.empty(rows.shape, np.float32)
    for run in short_runs(range(len(rows)), width):
        if isinstance(new, RowFile):
            new.write(run, block(run))
        else:
            new[run] = block(run)
    return new
