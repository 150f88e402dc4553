"""The abscissa of the projected modes, on a basis that grows by their eigenvector's residual."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from core._analysis.growth import leading_eigenvector
from core._analysis.stability import leading_of
from core._arrays import EPS, Array, norm
from core._errors import ConvergenceError
from core._lowrank.basis import Basis
from core._lowrank.directions import slowest_speed
from core._lowrank.solver import approximations
from core._problems import CoupledLyapunov
from core._solvers.method import Stop

_SETTLED, _USABLE = 1e-8, 1e-4  # changes of the value, beside its scale


class Leading(NamedTuple):
    value: float
    error: float
    scale: float  # what counts as large beside it, also where it is zero
    Y: Array  # its eigenvector, with traces that sum to 1


def leading_pair(basis: Basis) -> Leading:
    """It may be another eigenvalue than the rightmost. Only a certificate can tell."""
    pencils, values = basis.pencils, list[float]()
    gamma = pencils.rates if basis.transposed else pencils.rates.T
    start = np.random.default_rng(0).uniform(0.5, 1.5, (1, pencils.n, 1))
    basis.include(pencils.masses[:, None] * start)

    def small(*_: object) -> tuple[Array, Array, Array]:
        equation = CoupledLyapunov(basis.H, gamma, np.eye(basis.k))
        value, error = leading_of(equation)
        values.append(value)
        return leading_eigenvector(equation, value, error), np.zeros(basis.H.shape), basis.H

    found = None
    with suppress(Stop):
        for latest in approximations(basis, small):
            scale = max(abs(values[-1]), *map(slowest_speed, basis.H))
            floor = 100 * EPS * (pencils.fastest + abs(gamma).max())
            residual = latest.estimate / norm(latest.Y)
            change = abs(values[-1] - values[-2]) if values[1:] else np.inf
            # A value that stands still counts only once the residual is small too.
            error = min(residual, max(change, residual**2 / (scale or 1))) + floor
            found = Leading(values[-1], error, max(scale, floor / _SETTLED), latest.Y)
            if error <= _SETTLED * scale + 2 * floor:
                break
    if not found or found.error > _USABLE * found.scale:
        raise ConvergenceError(
            "The abscissa does not settle in low rank. Many motions are about equally slow, or "
            "the modes are too far from normal."
        )
    return found
