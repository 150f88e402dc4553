"""A few outer eigenvalues of a map on symmetric matrices, by ARPACK and without its matrix."""

from typing import Literal

import numpy as np
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

from core._analysis.triangles import Triangles
from core._arrays import Array, ComplexArray
from core._interrupt import checkpoint
from core._operators.modes.protocol import LinearMap

_BASIS_ENTRIES = 2**23  # 64 MB, unless that is too little for the fewest vectors that work


def outer_eigenvalues(
    apply: LinearMap,
    shape: tuple[int, ...],
    which: Literal["LR", "LM"],
    *,
    count: int,
    tol: float,
    budget: int,
    size: float = 0.0,
) -> ComplexArray:
    """Those of the `count` rightmost (LR) or largest (LM) that converge within `budget` products.

    ARPACK's tolerance is relative to the eigenvalue. The map's `size` serves to shift the rightmost
    ones away from zero.
    """
    triangles, offset = Triangles(shape), 2 * size * (which == "LR")

    def product(x: Array) -> Array:
        checkpoint()
        return triangles.pack(apply(triangles.unpack(x))) + offset * x

    unknowns, rng = triangles.size, np.random.default_rng(0)
    # The identity has a part along the Perron vector, and the noise one along all the others.
    start = triangles.pack(np.broadcast_to(np.eye(shape[-1]), shape))
    start += (1.0 if count > 1 else 1e-3) * rng.random(unknowns)
    basis = min(
        max(min(_BASIS_ENTRIES // unknowns, 30 + 2 * count), 2 * count + 8, 20), unknowns - 1
    )
    try:
        values = eigs(
            LinearOperator((unknowns, unknowns), product, dtype=float),
            k=count,
            which=which,
            v0=start,
            ncv=basis,
            maxiter=max(2, budget // (basis - count)),
            tol=tol,
            return_eigenvectors=False,
            rng=rng,
        )
    except ArpackNoConvergence as partial:
        values = partial.eigenvalues
    except ArpackError:
        values = np.empty(0, complex)
    return values - offset
