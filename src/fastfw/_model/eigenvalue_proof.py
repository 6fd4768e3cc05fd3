"""A lower bound on the lowest eigenvalue that holds in exact arithmetic.

Lanczos finds the eigenvalue, but from above. A Cholesky factorization of the matrix shifted to
just below it is the proof, and every rounding error on the way is bounded and subtracted.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._arrays import EPSILON, Floats, draw_seed

_SHARPNESS = 1e-10  # the bound is aimed this close to the eigenvalue, relatively
_PRODUCTS = 200  # beyond this, factoring and inverting is the quicker way to a sharp value


def proven_lowest_eigenvalue(
    matrix: Floats,
    scaling: Floats,
    excluded: Floats | None,
    rng: Generator,
    start: Floats | None = None,
) -> float:
    """Bound the spectrum of S A S, S = diag(scaling), on the complement of a unit vector."""
    values, vectors, residuals, _ = _core.lanczos(
        matrix, 1, _SHARPNESS, _PRODUCTS, draw_seed(rng), start, excluded, scaling
    )
    estimate = float(values[0])
    work, norm, error = _deflated(matrix, scaling, excluded, estimate)
    if norm == 0:
        return 0.0
    diagonal = work.diagonal().copy()

    def proven_by(shift: float) -> float:
        defect = _core.cholesky_defect(work, diagonal - shift)
        return shift - defect - error - 2 * EPSILON * abs(shift)

    least = _SHARPNESS * abs(estimate) + 16 * EPSILON * norm
    distance = float(residuals[0]) + least
    while (bound := proven_by(estimate - distance)) == -math.inf:
        if not distance < 16 * norm:  # far below the whole spectrum: only overflow gets here
            return bound
        distance *= 8
    if distance <= 4 * least:
        return bound

    # The shift is safe but loose. Its factor makes the eigenvalue easy to find exactly.
    values = _core.inverse_lanczos(work, 1, 1e-8, 40, draw_seed(rng), vectors[0])[0]
    room = -1 / float(values[0])
    for margin in (least + 1e-8 * room, 64 * least + 1e-2 * room):
        if (sharper := proven_by(estimate - distance + room - margin)) > bound:
            return sharper
    return bound


def _deflated(
    matrix: Floats, scaling: Floats, excluded: Floats | None, estimate: float
) -> tuple[Floats, float, float]:
    """S A S with the excluded direction lifted out of the way; its norm; its rounding error."""
    if excluded is None:
        excluded = correction = np.zeros_like(scaling)
    else:
        image = scaling * (matrix @ (scaling * excluded))
        lift = 2 * abs(estimate) + float(np.abs(matrix.diagonal() * scaling**2).mean())
        correction = image - (excluded @ image + lift) / 2 * excluded
    work = np.empty_like(matrix)
    norm = _core.deflate(matrix, scaling, excluded, correction, work)
    return work, norm, 8 * EPSILON * (norm + 2 * float(np.linalg.norm(correction)))
