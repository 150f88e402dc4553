"""The shape in which the second moments grow or decay in the long run."""

import numpy as np

from core._analysis.problem_operator import operator_of
from core._arrays import Array, norm
from core._errors import ConvergenceError
from core._operators.coupled import symmetrised
from core._problems import Equation
from core._solvers.driver import Run
from core._solvers.krylov import Krylov
from core._solvers.workspace import Workspace

_RELATIVE_OFFSET, _SOLVES = 1e-5, 3


def leading_eigenvector(equation: Equation, leading: float, error: float) -> Array:
    """By inverse iteration from I, just beyond the `leading` eigenvalue. Its traces sum to 1."""
    operator, coordinates = operator_of(equation)
    value = leading / operator.unit
    offset = max(
        _RELATIVE_OFFSET * max(abs(value), operator.slowest_speed), 3 * error / operator.unit
    )
    shifted, X = operator.shifted(value + offset), np.array(operator.identity())
    for _ in range(_SOLVES):
        run = Run(Workspace(shifted, X), tol=1e-5, max_iterations=1500)
        run.finish(Krylov())
        if not run.residual < 1e-2:
            raise ConvergenceError("The leading eigenvector is too sensitive to be computed.")
        X = symmetrised(run.X) / norm(run.X)
    X = coordinates.unpack(X)
    return X / np.einsum("ipp->", X)
