"""Small random problems of every kind, each stated for fastfw and for CVXPY."""

import warnings
from itertools import permutations
from typing import NamedTuple

import cvxpy as cp
import numpy as np
from scipy import sparse, special

from fastfw import Problem, domains, objectives, sets
from fastfw.constraints import Bounds, Rows, Triangles

DOMAINS = "box", "simplex", "l1", "l2", "nuclear", "trace", "trace at most", "oracle"
OBJECTIVES = "linear", "least squares", "logistic"
FAMILIES = "point", "interval", "at most", "at least", "ball", "projection", "bounds", "triangles"


class Drawn(NamedTuple):
    problem: Problem
    optimum: float
    unit: float  # of the objective, whose terms have about this size
    kinds: tuple[str, ...]
    provable: bool


def _domain(kind, rng, length, largest):
    """For x in units of `length`: the domain, a variable with its rules, and an inner point."""
    if kind.startswith("trace"):
        d, at_most = int(rng.integers(2, largest // 2 + 2)), kind != "trace"
        x, factor = cp.Variable((d, d), PSD=True), rng.standard_normal((d, d))
        inside = factor @ factor.T + 3 * d * np.eye(d)
        rule = cp.trace(x) <= 2 if at_most else cp.trace(x) == 2
        domain = domains.Spectrahedron(d, 2 * length, at_most=at_most)
        return domain, x, [rule], inside / inside.trace() * (rng.uniform(0.2, 2) if at_most else 2)
    shape = (int(rng.integers(2, largest + 1)),)
    if kind == "nuclear" or rng.random() < 0.2:
        shape = tuple(rng.integers(1, largest // 2 + 1, 2).tolist())
    x, inside = cp.Variable(shape), rng.standard_normal(shape)
    if kind == "simplex":
        inside = 2 * np.abs(inside) / np.abs(inside).sum()
        return domains.Simplex(shape, 2 * length), x, [x >= 0, cp.sum(x) == 2], inside
    own = kind == "oracle"
    if kind == "box" or (own and rng.integers(2)):
        lower, upper = inside - rng.exponential(size=shape), inside + rng.exponential(size=shape)
        box = domains.Box(lower * length, upper * length)
        oracle = domains.Oracle(shape, lambda g: np.where(g > 0, box.lower, box.upper))
        return oracle if own else box, x, [x >= lower, x <= upper], inside
    ball = {"l1": domains.L1Ball, "nuclear": domains.NuclearBall}.get(kind, domains.L2Ball)
    size = cp.normNuc(x) if kind == "nuclear" else cp.norm(_flat(x), 1 if kind == "l1" else 2)
    x.value = inside
    inside = inside / size.value * rng.uniform(0, 1.9)
    oracle = domains.Oracle(shape, lambda g: -2 * length * g / (np.linalg.norm(g) or 1))
    return oracle if own else ball(shape, 2 * length), x, [size <= 2], inside


def _flat(x):
    return cp.vec(x, order="C")


def _matrix(rng, rows, columns):
    """Dense or sparse in its pattern, and now and then with columns of very different sizes."""
    matrix = rng.standard_normal((rows, columns)) + rng.choice([0, 0, 2])
    matrix *= rng.random(matrix.shape) < rng.choice([0.5, 1])
    return matrix * 10 ** rng.uniform(-1, 1, columns) if rng.random() < 0.4 else matrix


def _stored(rng, matrix):
    return sparse.csr_array(matrix) if rng.random() < 0.3 else matrix


def _objective(kind, rng, x, length, unit):
    """The objective is `unit` times CVXPY's."""
    matrix = _matrix(rng, int(rng.integers(1, 2 * x.size + 2)), x.size)
    if kind == "linear":
        cost = matrix[0].reshape(x.shape)
        return objectives.Linear(cost * unit / length), matrix[0] @ _flat(x)
    if kind == "least squares":
        target, root = 3 * rng.standard_normal(len(matrix)), unit**0.5
        ours = objectives.LeastSquares(_stored(rng, matrix * root / length), target * root)
        return ours, cp.sum_squares(matrix @ _flat(x) - target) / 2

    def gradient(z, terms):
        odds = special.expit(matrix[terms] @ z.ravel() / length)
        return unit / length * (odds @ matrix[terms]).reshape(z.shape) / len(terms)

    def value(z, terms):
        return unit * np.logaddexp(0, matrix[terms] @ z.ravel() / length).mean()

    ours = objectives.FiniteSum(len(matrix), gradient, value)
    return ours, cp.sum(cp.logistic(matrix @ _flat(x))) / len(matrix)


def _family(kind, rng, x, inside, length):
    """One that the inner point satisfies."""
    if kind == "triangles":
        triples = permutations(range(x.shape[0]), 3)
        rows = [x[i, j] + x[j, k] - x[i, k] - x[j, j] for i, j, k in triples if i < k]
        return Triangles(), [cp.hstack(rows) <= 0] if rows else []
    if kind == "bounds":
        lower, upper = (inside + sign * 0.3 * rng.exponential(size=x.shape) for sign in (-1, 1))
        if rng.integers(2):
            return Bounds(upper=upper.max() * length), [x <= upper.max()]
        return Bounds(lower * length, upper * length), [x >= lower, x <= upper]
    most = max(1, x.size // 4) if kind == "point" else 2 * x.size
    matrix = _matrix(rng, int(rng.integers(1, most + 1)), x.size)
    image, values, count = matrix @ _flat(x), matrix @ inside.ravel(), len(matrix)
    units = 10 ** rng.uniform(-6, 6, 1 if kind in ("ball", "projection") else count)
    lower, upper = values + [[-0.5], [0.5]] * rng.exponential(size=(2, count))
    radius = float(np.linalg.norm(upper - values)) * rng.uniform(1.05, 2)
    within, rules = {
        "point": (sets.Point(values * units), [image == values]),
        "interval": (sets.Interval(lower * units, upper * units), [image >= lower, image <= upper]),
        "at most": (sets.AtMost(upper * units), [image <= upper]),
        "at least": (sets.AtLeast(lower * units), [image >= lower]),
        "ball": (sets.Ball(upper * units, radius * units[0]), [cp.norm(image - upper) <= radius]),
        "projection": (sets.Projection(lambda z: np.minimum(z, upper * units)), [image <= upper]),
    }[kind]
    return Rows(_stored(rng, matrix * units[:, np.newaxis] / length), within), rules


def draw(seed, largest=10):
    """24 seeds in a row pair every domain with every objective. None if Clarabel is unsure."""
    rng = np.random.default_rng([12, seed])
    kinds = [DOMAINS[seed % 8], OBJECTIVES[seed % 3]]
    length, unit = 10 ** rng.uniform(-6, 6, 2)
    domain, x, rules, inside = _domain(kinds[0], rng, length, largest)
    objective, theirs = _objective(kinds[1], rng, x, length, unit)
    semidefinite, families = kinds[0].startswith("trace"), []
    odds = np.array([2, 2, 2, 2, 2, 1, 2, 5 * semidefinite])
    for kind in rng.choice(FAMILIES, rng.integers(4), replace=False, p=odds / odds.sum()).tolist():
        if kind == "triangles" and (inside + np.diag(np.full(len(inside), -np.inf))).max() > (
            inside.diagonal().min() / 3
        ):
            continue
        family, more = _family(kind, rng, x, inside, length)
        kinds, families, rules = [*kinds, kind], [*families, family], rules + more
    reference = cp.Problem(cp.Minimize(theirs), rules)
    with warnings.catch_warnings(action="ignore"):
        reference.solve(cp.CLARABEL)
    if reference.status != "optimal":
        return None
    provable = not {"oracle", "logistic", "projection"} & set(kinds)
    problem = Problem(objective, domain, families)
    return Drawn(problem, unit * reference.value, unit, tuple(kinds), provable)
