"""Heat flows on a square or a cube, with switching modes. The tests use them too."""

from functools import reduce
from typing import Any

import numpy as np
from scipy import sparse

import core


def on_a_square(name: str, m: int, rate: float, dimensions: int = 2) -> core.SparseJumpSystem:
    """fan, rev, hot, patch or flow, on m cells along each edge."""
    centres, identity = (np.arange(m) + 0.5) / m, sparse.eye_array(m)

    def along(axis: int, matrix: Any) -> Any:
        return reduce(sparse.kron, [matrix if at == axis else identity for at in range(dimensions)])

    def box(low: float, high: float) -> Any:
        return 1.0 * reduce(np.kron, [(low < centres) & (centres < high)] * dimensions)

    def line(last: float) -> Any:
        middle = np.r_[-3.0, np.full(m - 2, -2.0), last]
        return m**2 * sparse.diags_array([1.0, middle, 1.0], offsets=[-1, 0, 1], shape=(m, m))

    slope = m / 2 * sparse.diags_array([-1.0, 1.0], offsets=[-1, 1], shape=(m, m))
    across = sum(along(axis, line(-3)) for axis in range(1, dimensions))
    still = along(0, line(-3)) + across
    if name == "fan":
        modes = [still, along(0, line(-1)) + across]
    elif name == "rev":
        modes = [still - 10 * along(0, slope), still + 10 * along(0, slope)]
    elif name == "hot":
        modes = [still, still + along(0, sparse.diags_array(40.0 * (centres > 0.5)))]
    elif name == "patch":  # the conductivity is 0.1 between the cells of a box
        inside = sparse.diags_array(box(0.35, 0.65))
        links = inside @ (still - sparse.diags_array(still.diagonal())) @ inside
        modes = [still, still - 0.9 * (links - sparse.diags_array(links.sum(axis=1)))]
    else:
        angles = 2 * np.pi * np.arange(3) / 3
        modes = [
            still - 20 * (np.cos(a) * along(0, slope) + np.sin(a) * along(1, slope)) for a in angles
        ]
    N = len(modes)
    rates = rate * (np.ones((N, N)) - N * np.eye(N)) / (N - 1)
    return core.SparseJumpSystem(modes, rates, box(0.1, 0.3), box(0.6, 0.9) / box(0.6, 0.9).sum())


def finite_elements(refinements: int, rate: float) -> core.SparseJumpSystem:
    """An L-shaped plate in linear elements, with four inputs. One of its cooled edges fails."""
    import skfem
    from skfem.models.poisson import laplace, mass

    mesh, element = skfem.MeshTri.init_lshaped().refined(refinements), skfem.ElementTriP1()
    tests = [lambda x: x[0] == -1, lambda x: x[1] == -1, lambda x: x[0] == 1, lambda x: x[1] == 1]
    edges = [
        mass.assemble(skfem.FacetBasis(mesh, element, facets=mesh.facets_satisfying(test)))
        for test in tests
    ]
    K, E = (form.assemble(skfem.Basis(mesh, element)) for form in (laplace, mass))
    B = np.hstack([edge.sum(axis=1) for edge in edges])
    modes = [-K - 5 * sum(edges), -K - 5 * sum(edges[1:])]
    return core.SparseJumpSystem(modes, [[-rate, rate], [rate, -rate]], B, E.sum(axis=0), E=E)
