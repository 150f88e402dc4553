"""The operator whose stability is a problem's."""

from core._arrays import Array, Matrix
from core._errors import InputError
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator
from core._problems import CoupledLyapunov, JumpSystem, Problem


def matrices_of(problem: Problem) -> tuple[Array, Matrix]:
    """A and Γ. A system stands for its observability operator, which acts on functions xᵀX_i x."""
    if isinstance(problem, JumpSystem):
        return problem.A.mT, problem.rates
    if isinstance(problem, CoupledLyapunov):
        return problem.A, problem.gamma
    raise InputError(f"Expected a JumpSystem or a CoupledLyapunov, not {type(problem).__name__}.")


def operator_of(problem: Problem) -> tuple[Operator, Coordinates]:
    """L+Π on the diagonal blocks. They contain I, and so the eigenvector that decides stability."""
    A, gamma = matrices_of(problem)
    coordinates = Coordinates.of(A)
    return Operator.of(A, gamma, coordinates), coordinates


def require_system(problem: object, purpose: str) -> None:
    if not isinstance(problem, JumpSystem):
        raise InputError(f"{purpose} needs a JumpSystem, not a {type(problem).__name__}.")
