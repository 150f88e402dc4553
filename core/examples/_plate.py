"""Heat in a plate: a model from a mesh."""

from typing import Any

import numpy as np
from scipy import sparse

from core._problems.numbers import number, whole_number
from core._problems.sparse_system import SparseJumpSystem


def cooled_plate(cells: int = 100, rate: float = 100.0, heat: float = 40.0) -> SparseJumpSystem:
    """The temperature of a unit square with cold edges, whose right half heats itself.

    In mode 1 a cooling takes that heat away. In mode 2 the cooling has failed, and at the default
    `heat` this mode alone is unstable. B heats a spot at the lower left, and C is the mean
    temperature of a patch at the upper right. `control` cools that patch.

    Parameters
    ----------
    cells : int
        Along each edge, at least 4. The cell in column i and row j is the state i·cells + j.
    rate : float
        Of failures, and of repairs.
    heat : float
        The heat that the right half makes without cooling, for each degree of its temperature.

    Returns
    -------
    SparseJumpSystem

    Examples
    --------
    >>> round(core.stability(core.examples.cooled_plate()).abscissa, 4)
    -9.9328
    """
    m = whole_number("cells", cells, 4)
    centres, identity = (np.arange(m) + 0.5) / m, sparse.eye_array(m)
    middle = np.r_[-3.0, np.full(m - 2, -2.0), -3.0]
    line = m**2 * sparse.diags_array([1.0, middle, 1.0], offsets=[-1, 0, 1], shape=(m, m))
    cooled = sparse.kronsum(line, line, format="csr")
    source = sparse.kron(sparse.diags_array(number("heat", heat) * (centres > 0.5)), identity)
    edges: Any = np.arange(m + 1)  # A cell counts by the part of it that lies inside.
    sides = (np.ediff1d(edges.clip(low * m, high * m)) for low, high in ((0.1, 0.3), (0.6, 0.9)))
    B, patch = (np.kron(side, side) for side in sides)
    rates = number("rate", rate, 0, closed=True) * np.array([[-1, 1], [1, -1]])
    return SparseJumpSystem(
        [cooled, cooled + source], rates, B, patch / patch.sum(), control=-patch
    )
