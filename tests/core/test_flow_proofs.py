"""What the core proves of any numbers, against rational arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
from routed import Routed
from scipy import sparse

from fastfw import _core
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse
from fastfw._bounds.flow.blocks import rows_along
from fastfw._bounds.flow.certificate import CellFlows, InnerFlows

import twins


def prover_of(adjacency, mass):
    return _core.FlowProver(core_sparse(sparse.csr_array(adjacency)), mass)


def proven(prover, sources, zones, rows, rng):
    """Added up from a few parts."""
    cells = rng.permutation(len(rows.outer)).astype(np.int32)
    parts = [(part, rows.part(part)) for part in np.array_split(cells, rng.integers(1, 4))]
    sums = sum(prover.sums(sources, zones, part, own.outer, own.inner) for part, own in parts)
    return prover.congestion(sources, zones, sums)


def exact_congestion(prover, adjacency, mass, sources, zones, rows):
    """Of flows that meet every demand: each source's own numbers, and the rest along the tree."""
    shares = np.array([Fraction(weight) for weight in mass]) / sum(map(Fraction, mass))
    ends = list(zip(prover.tails(), prover.heads(), strict=True))

    def along_tree(needs, flow):
        needs = needs.copy()
        for (tail, head), amount in zip(ends, flow, strict=True):
            needs[tail] += amount
            needs[head] -= amount
        for node, edge in zip(prover.order()[:0:-1], prover.branches()[::-1], strict=True):
            needs[sum(ends[edge]) - node] += needs[node]
            flow[edge] += needs[node] if node == ends[edge][1] else -needs[node]
        return flow

    def demands(zone):
        needs = (shares[zones == zone].sum() + (zones == zone).astype(object)) * shares
        needs[sources[zone]] -= needs.sum()
        return needs

    loads = np.zeros(len(ends), object)
    for cell, chords in enumerate(rows.outer):
        members, parts, starts, edges, amounts = (rows.inner and rows.inner[cell]) or (
            [cell],
            [1.0],
            [0, 0],
            [],
            [],
        )
        inner = np.zeros((len(members), len(ends)), object)
        inner[np.repeat(range(len(members)), np.diff(starts)), edges] = list(map(Fraction, amounts))
        total = inner.sum(axis=0)
        total[prover.chords()] += np.array(list(map(Fraction, chords.tolist())), object)
        outer = along_tree(sum(map(demands, members)), total) - inner.sum(axis=0)
        for member, part, own in zip(members, parts, inner, strict=True):
            loads += abs(along_tree(demands(member), Fraction(part) * outer + own))
    return max(load / Fraction(adjacency[pair]) for load, pair in zip(loads, ends, strict=True))


def random_cells(count, edges, rng):
    cells = np.array_split(rng.permutation(count).astype(np.int32), rng.integers(1, count + 1))
    for members in cells:
        rows = sparse.csr_array(rng.normal(size=(len(members), edges)).clip(0))
        starts, columns = rows.indptr.astype(np.int32), rows.indices.astype(np.int32)
        yield InnerFlows(members, rng.random(len(members)), starts, columns, rows.data - 0.5)


@pytest.mark.parametrize("grouped", [False, True])
@pytest.mark.parametrize("threads", [1, 3])
def test_the_proven_congestion_is_no_less_than_the_exact_one(threads, grouped, rng):
    for _ in range(20):
        d, count = int(rng.integers(2, 12)), int(rng.integers(1, 5))
        adjacency, mass = twins.random_graph(d, rng, orders=6), 10 ** rng.uniform(-6, 6, d)
        prover = prover_of(adjacency, mass)
        sources, zones = rng.integers(d, size=count), rng.integers(count, size=d)
        inner = list(random_cells(count, len(prover.tails()), rng)) if grouped else []
        chords = rng.standard_normal((len(inner) or count, len(prover.chords())))
        given = (
            sources.astype(np.int32),
            zones.astype(np.int32),
            CellFlows(chords.astype("f4"), inner),
        )
        with core_threads(threads):
            found = Fraction(proven(prover, *given, rng))
        exact = exact_congestion(prover, adjacency, mass, *given)
        assert exact <= found
        assert grouped or found <= exact * (1 + Fraction(1, 10**6))


def test_shared_flows_prove_their_congestion_and_spoilt_ones_prove_less(rng):
    adjacency, mass = twins.random_graph(16, rng, orders=1), rng.uniform(1, 2, 16)
    routed, prover = (
        Routed(adjacency, mass, 16, rng, grouped=True).improve(5),
        prover_of(adjacency, mass),
    )
    rows = rows_along(prover.chords(), routed.blocks, routed.cells)
    demands = routed.flow.sources(), routed.flow.zones()
    found = proven(prover, *demands, rows, rng)
    assert found == pytest.approx(routed.flow.congestion(), rel=1e-5)
    for field in "amounts", "shares":
        inner = [cell._replace(**{field: getattr(cell, field) / 2}) for cell in rows.inner]
        spoilt = proven(prover, *demands, CellFlows(rows.outer, inner), rng)
        assert spoilt >= exact_congestion(
            prover, adjacency, mass, *demands, CellFlows(rows.outer, inner)
        )
        assert spoilt > found


def test_wrong_arrays_are_refused():
    pair, one, zones = np.array([[0, 1.0], [1, 0]]), np.int32([0]), np.int32([0, 0])
    prover, row = prover_of(pair, np.ones(2)), np.zeros((1, 0), "f4")
    sums = prover.sums(one, zones, one, row, [])
    inner = InnerFlows(one, np.ones(1), np.int32([0, 1]), one, np.ones(1))

    def with_inner(**changes):
        return lambda: prover.sums(one, zones, one, row, [inner._replace(**changes)])

    for call, complaint in [
        (lambda: prover_of(np.kron(np.eye(2), pair), np.ones(4)), "not connected"),
        (lambda: prover.sums(one, np.int32([0, 1]), one, row, []), "out of range"),
        (lambda: prover.sums(one, zones, one, np.zeros((1, 2), "f4"), []), "wrong shape"),
        (with_inner(edges=one + 1), "out of range"),
        (with_inner(members=one + 1), "out of range"),
        (with_inner(starts=np.int32([1, 0])), "not whole"),
        (with_inner(shares=-np.ones(1)), "negative"),
        (with_inner(amounts=np.full(1, np.nan)), "not finite"),
        (lambda: prover.congestion(one, zones, 0 * sums), "each flow once"),
        (lambda: prover.congestion(one, zones, 2 * sums), "each flow once"),
    ]:
        with pytest.raises(ValueError, match=complaint):
            call()
