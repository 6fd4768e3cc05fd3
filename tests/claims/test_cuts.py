"""What `sparsest_cut` and `verify` claim on small, badly scaled graphs, against exact truth.

FASTFW_DRAWS is the number of draws. A failure names its seed, and `check_draw(seed)` repeats it.
"""

import os
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import fastfw
from fastfw import Certificate, VerificationError

import exact_cuts as exact

DRAWS = int(os.environ.get("FASTFW_DRAWS", "60"))
BATCH = 20
PAPER_METHODS = "h-1sfw", "h-spider-fw", "shcgm", "hcgm"
LOOSE = nx.to_numpy_array(nx.heawood_graph())  # its relaxation's optimum is below every cut


def draw_weights(rng, shape):
    """Between 1e-12 and 1e12: alike, spread over some or all of that range, or of two sizes."""
    low, high = np.sort(rng.uniform(-12, 12, 2))
    exponents = [
        np.full(shape, low),
        np.minimum(low + rng.uniform(0, 3, shape), 12),
        rng.uniform(low, high, shape),
        rng.uniform(-12, 12, shape),
        np.where(rng.random(shape) < rng.random(), low, high),
    ]
    return 10 ** exponents[rng.integers(len(exponents))]


def with_extremes(rng, weights):
    """At times some are 0, or as faint as the tail of a Gaussian kernel. Two stay as they are."""
    factors = [np.ones(weights.shape), rng.random(weights.shape) < 0.6]
    factors += [10 ** rng.uniform(-rng.choice([40, 150, 310]), 0, weights.shape)]
    chosen = factors[rng.choice(3, p=[0.6, 0.2, 0.2])].astype(float)
    chosen.flat[np.argsort(weights + rng.random(weights.shape) * weights, axis=None)[-2:]] = 1
    return weights * chosen


def draw_graph(rng, d):
    if d == len(LOOSE):
        weights = LOOSE * 10 ** rng.uniform(-12, 11) * rng.uniform(1, 1.05, (d, d))
        if rng.random() < 0.3:
            weights[0, 1] *= 10 ** rng.uniform(0, 12)
    else:
        edges = rng.random((d, d)) < rng.random() ** 2
        if rng.random() < 0.95:  # a tree connects it
            edges[rng.integers(np.arange(1, d)), np.arange(1, d)] = True
        weights = np.triu(edges * draw_weights(rng, (d, d)), 1)
        weights = with_extremes(rng, weights) if rng.random() < 0.4 else weights
    order, upper = rng.permutation(d), np.triu(weights, 1)
    return (upper + upper.T)[order][:, order]


def draw_node_weights(rng, adjacency):
    d, kind = len(adjacency), rng.integers(4)
    if kind == 0 and adjacency.any(axis=1).all():
        return "degree"
    if kind <= 1:
        return None
    even = kind == 2 and d == len(LOOSE)
    weights = 10 ** rng.uniform(-12, 11) * rng.uniform(1, 1.05, d) if even else draw_weights(rng, d)
    return with_extremes(rng, weights) if connected_components(adjacency > 0)[0] == 1 else weights


def draw_options(rng, d):
    """A method, and a point to stop at."""
    options = {"tol": rng.choice([0, 1e-9, 1e-6, 1e-3, 0.1]), "seed": int(rng.integers(100))}
    if rng.random() < 0.35:
        options["method"] = str(rng.choice(PAPER_METHODS))
        options["formulation"] = str(rng.choice(["folded", "paper"]))
    long = "method" in options or d == len(LOOSE)
    options["max_iter"] = int(rng.integers(100 if long or rng.random() < 0.1 else 12))
    match rng.integers(6):
        case 0:
            options["max_epochs"] = 10 ** rng.uniform(-1, 2)
        case 1:
            options["time_limit"] = 10 ** rng.uniform(-4, -2)
        case 2:
            last = rng.integers(1, 8)
            options["callback"] = lambda now: now.iterations >= last
    return options


def check_status(result, options):
    tol = options["tol"]
    match result.status:
        case "optimal":
            assert result.gap <= tol
        case "stopped":
            assert options["callback"](result)
        case "iteration_limit":
            epochs = options.get("max_epochs", np.inf) * (1 - 1e-9)
            assert result.iterations == options["max_iter"] or result.epochs >= epochs
            assert result.gap > tol
        case "time_limit":
            assert "time_limit" in options and result.gap > tol
        case _:
            assert result.status == "stalled" and result.gap > tol


def check_bounds(adjacency, mass, result, least):
    """Returns what the result's point is worth, and a number that the optimum is not above."""
    pairs, sparsity = exact.pairs(mass), exact.sparsity(adjacency, mass, result.side)
    assert result.sparsity == pytest.approx(float(sparsity), rel=1e-14, abs=0)
    assert result.sparsity_bound <= least
    attained, floor = sparsity * pairs, None
    if result.upper_bound < attained and result.certificate is not None:
        attained = exact.price(adjacency, mass, result.x)
    elif result.upper_bound < least * pairs:
        # The paper's methods need not return their feasible point. A proven bound stands in for it.
        solved = fastfw.sparsest_cut(adjacency, node_weights=mass, tol=1e-6, max_iter=40, threads=1)
        floor = solved.lower_bound
        assert exact.proves(adjacency, mass, solved.certificate, floor)
    ceiling = min(attained, least * pairs)
    for entry in *result.history, result:
        lower, upper = entry.lower_bound, entry.upper_bound
        assert lower <= ceiling and lower <= upper
        assert upper >= (ceiling if floor is None else floor)
        assert entry.gap == (upper - lower) / (upper or 1e-300)
    return attained, ceiling


def check_objective(adjacency, result):
    """It is an estimate, whose error grows with the terms that cancel in it.

    The solver takes no edge for lighter than 1e-60 of the heaviest.
    """
    x, degrees = result.x, adjacency.sum(axis=1)
    terms = np.diag(degrees) - adjacency
    faint = 2e-60 * adjacency.max() * len(x) * x.trace()
    assert abs(result.objective - np.vdot(terms, x)) <= 1e-8 * (degrees @ x.diagonal()) + faint
    assert result.infeasibility >= 0


def false_claims(rng, result, attained, ceiling, least):
    """Most are false by the least amount that a double can be."""
    restated, end, d = exact.restated, result.history[-1], len(result.side)
    too_high, too_low = exact.above(ceiling), exact.below(attained)
    yield restated(result, lower_bound=too_high)
    yield restated(result, lower_bound=too_high, certificate=mangled(rng, result.certificate, d))
    yield restated(result, sparsity_bound=exact.above(least))
    yield restated(result, upper_bound=too_low)
    for field, value in ("lower_bound", too_high), ("upper_bound", too_low):
        claimed = restated(result, **{field: value})
        yield replace(result, history=(replace(end, gap=claimed.gap, **{field: value}), end))
    if result.lower_bound > 0:  # no point at all is worth less than a proven bound
        noise = rng.normal(size=(d, d)) * 10 ** rng.uniform(-17, -5) * np.abs(result.x).max()
        upper = exact.below(result.lower_bound)
        yield restated(result, x=result.x + noise + noise.T, lower_bound=0.0, upper_bound=upper)
    for field in "sparsity", "objective", "gap", "infeasibility":
        factor = rng.choice([0.5, 0.9, 2, np.nan])
        yield replace(result, **{field: getattr(result, field) * factor or 1e-9})
    yield replace(result, status=fastfw.Status(rng.choice(["converged", "infeasible"])))
    yield replace(result, labels=result.labels[1:])
    yield replace(result, node_weights=np.ones(d + 1))


def mangled(rng, certificate, d):
    """Rescaled, with more rows of any size. Some name a node twice."""
    count = rng.integers(12)
    triples = np.r_[certificate.triples, rng.integers(d, size=(count, 3), dtype=np.int32)]
    more = 10 ** rng.uniform(*np.sort(rng.uniform(-40, 30, 2)), count)
    return Certificate(triples, np.r_[certificate.multipliers * rng.choice([0, 0.9, 1, 1e9]), more])


def check_verify(rng, adjacency, mass, result, attained, ceiling, least):
    found = fastfw.verify(adjacency, result)
    assert result.lower_bound <= found.lower_bound
    assert result.sparsity_bound <= found.sparsity_bound <= least
    assert exact.proves(adjacency, mass, result.certificate, found.lower_bound)

    other = mangled(rng, result.certificate, len(mass))
    found = fastfw.verify(adjacency, exact.restated(result, lower_bound=0.0, certificate=other))
    assert exact.proves(adjacency, mass, other, found.lower_bound)

    for false in false_claims(rng, result, attained, ceiling, least):
        with pytest.raises(VerificationError):
            fastfw.verify(adjacency, false)


def check_draw(seed):
    """A run, and perhaps a second from its result: on the same graph, a changed one or another."""
    rng = np.random.default_rng(seed)
    d = len(LOOSE) if rng.random() < 0.08 else int(rng.integers(2, 10))
    adjacency, result = draw_graph(rng, d), None
    node_weights = draw_node_weights(rng, adjacency)
    for _ in range(rng.integers(1, 3)):
        options = draw_options(rng, d)
        result = fastfw.sparsest_cut(
            adjacency, node_weights=node_weights, warm_start=result, threads=1, **options
        )
        mass = np.ones(d) if node_weights is None else result.node_weights
        least = exact.least_sparsity(adjacency, mass)
        check_status(result, options)
        check_objective(adjacency, result)
        attained, ceiling = check_bounds(adjacency, mass, result, least)
        if "method" not in options:
            check_verify(rng, adjacency, mass, result, attained, ceiling, least)
        match rng.integers(3):
            case 0:
                factors = np.triu(draw_weights(rng, (d, d)) ** rng.choice([0.001, 0.2]), 1)
                adjacency = adjacency * (factors + factors.T)
            case 1:
                adjacency = draw_graph(rng, d)
                node_weights = draw_node_weights(rng, adjacency)


@pytest.mark.parametrize("first", range(0, DRAWS, BATCH))
def test_no_claim_is_false(first):
    for seed in range(first, min(first + BATCH, DRAWS)):
        try:
            check_draw(seed)
        except BaseException as error:
            error.add_note(f"in the draw with the seed {seed}")
            raise
