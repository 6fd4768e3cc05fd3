"""What `balanced_cut` and `verify` claim on small, badly scaled graphs, against exact truth.

FASTFW_DRAWS is the number of draws. A failure names its seed, and `check_draw(seed)` repeats it.
"""

import os
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from test_cuts import draw_weights, with_extremes

import fastfw
from fastfw import VerificationError

import exact_cuts as exact

DRAWS = int(os.environ.get("FASTFW_DRAWS", "60"))
BATCH = 20
SHORTFALL = 1 - Fraction(1, 10**12)  # what a side may have of its share


def draw_graph(rng, d):
    edges = rng.random((d, d)) < rng.random() ** 2
    if rng.random() < 0.75:  # a tree connects it
        edges[rng.integers(np.arange(1, d)), np.arange(1, d)] = True
    if rng.random() < 0.25:  # it falls into a few like parts
        part = np.arange(d) % rng.integers(2, 6)
        edges = (edges | (rng.random((d, d)) < 0.7)) & (part[:, np.newaxis] == part)
    weights = [1.0, rng.integers(1, 9, (d, d)), draw_weights(rng, (d, d))][rng.integers(3)]
    order, upper = rng.permutation(d), np.triu(edges * weights, 1).astype(float)
    upper = with_extremes(rng, upper) if rng.random() < 0.3 else upper
    return (upper + upper.T)[order][:, order]


def draw_mass(rng, d):
    kinds = [np.ones(d), np.full(d, 0.1), rng.integers(1, 9, d), rng.uniform(1, 3, d)]
    mass = [*kinds, draw_weights(rng, d)][rng.choice(5, p=[0.35, 0.1, 0.25, 0.2, 0.1])]
    return with_extremes(rng, mass.astype(float))


def draw_balance(rng, mass):
    """The keywords, and the share that they ask for."""
    if rng.random() < 0.5:
        share = float(rng.choice([1e-20, 0.1, 0.2, 0.25, 1 / 3, 0.4, 0.5]))
        return {"min_side": share}, Fraction(share)
    imbalance = [None, 0, 0.05, 0.2, 0.5, 0.99][rng.integers(6)]
    return {"imbalance": imbalance}, exact.share_for(mass, 0.03 if imbalance is None else imbalance)


def draw_options(rng):
    """A point to stop at."""
    options = {"tol": rng.choice([0, 1e-9, 1e-3, 0.1]), "seed": int(rng.integers(100))}
    options["max_iter"] = int(rng.integers(60 if rng.random() < 0.2 else 12))
    match rng.integers(6):
        case 0:
            options["max_epochs"] = 10 ** rng.uniform(-1, 2)
        case 1:
            options["time_limit"] = 10 ** rng.uniform(-4, -2)
        case 2:
            last = rng.integers(1, 8)
            options["callback"] = lambda now: now.iterations >= last
    return options


def check_claims(adjacency, mass, share, least, result, tol):
    weight = exact.cut_weight(adjacency, result.side)
    assert exact.below(Fraction(result.weight)) < weight <= result.weight == result.objective
    assert exact.lighter_share(mass, result.side) >= max(share * SHORTFALL**2, 1e-300)
    assert exact.rational(mass)[result.side].sum() <= exact.rational(mass)[~result.side].sum()
    lightest = mass[mass > 0].min() / mass.sum()
    assert result.min_side == pytest.approx(float(max(share, lightest)), rel=1e-14)
    for entry in *result.history, result:
        assert 0 <= entry.lower_bound <= least <= weight <= entry.upper_bound
        assert entry.gap == (entry.upper_bound - entry.lower_bound) / (entry.upper_bound or 1e-300)
    assert result.status == "stopped" or (result.status == "optimal") == (result.gap <= tol)
    if least == 0:
        assert (result.status, result.weight, result.iterations) == ("optimal", 0, 0)


def false_claims(rng, adjacency, mass, least, result):
    """Most are false by the least amount that a double can be."""
    weight, end = exact.cut_weight(adjacency, result.side), result.history[-1]
    for field, value in ("lower_bound", exact.above(least)), ("upper_bound", exact.below(weight)):
        yield (claimed := exact.restated(result, **{field: value}))
        yield replace(result, history=(replace(end, gap=claimed.gap, **{field: value}), end))
    for field in "weight", "objective", "gap", "infeasibility":
        yield replace(result, **{field: getattr(result, field) * rng.choice([0.9, 2]) or 1e-9})
    yield replace(result, min_side=float(exact.lighter_share(mass, result.side)) * (1 + 1e-11))
    if (loosest := exact.least_weight(adjacency, mass, 9e-31)) < result.lower_bound:
        yield replace(result, min_side=1e-30)
    yield replace(result, start_weight=exact.below(loosest), start_gap=0.0)
    yield replace(result, start_weight=2 * result.weight + 1, start_gap=0.4)
    yield replace(result, status=fastfw.Status.INFEASIBLE)


def check_draw(seed):
    """A run, and perhaps a second from its result: with another balance, or on another graph."""
    rng = np.random.default_rng(seed)
    d = int(rng.integers(2, 12))
    adjacency, mass, result = draw_graph(rng, d), draw_mass(rng, d), None
    for _ in range(rng.integers(1, 3)):
        (balance, share), options = draw_balance(rng, mass), draw_options(rng)
        options |= {"node_weights": mass, "warm_start": result, "threads": 1, **balance}
        if (least := exact.least_weight(adjacency, mass, share * SHORTFALL)) is None:
            with pytest.raises(ValueError, match="no cut can keep the balance"):
                fastfw.balanced_cut(adjacency, **options)
            continue
        start = rng.random(d) < 0.5
        if not exact.lighter_share(mass, start) >= max(share, 1e-300):
            start = None
        result = fastfw.balanced_cut(adjacency, start=start, **options)
        check_claims(adjacency, mass, share, least, result, options["tol"])
        if start is not None:
            assert result.start_weight == pytest.approx(float(exact.cut_weight(adjacency, start)))
            assert result.weight <= result.start_weight
            assert (
                result.start_weight * (1 - result.start_gap) <= least + 1e-15 * result.start_weight
            )

        assert result.lower_bound <= fastfw.verify(adjacency, result).lower_bound <= least
        for false in false_claims(rng, adjacency, mass, least, result):
            with pytest.raises(VerificationError):
                fastfw.verify(adjacency, false)
        if rng.random() < 0.5:
            adjacency = draw_graph(rng, d)


@pytest.mark.parametrize("enumerated", [False, True])
@pytest.mark.parametrize("first", range(0, DRAWS, BATCH))
def test_no_claim_is_false(first, enumerated, request):
    if not enumerated:
        request.getfixturevalue("relaxations_only")
    for seed in range(first, min(first + BATCH, DRAWS)):
        try:
            check_draw(seed)
        except BaseException as error:
            error.add_note(f"in the draw with the seed {seed}")
            raise
