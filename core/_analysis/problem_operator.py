"""The operator whose stability is a problem's."""

from typing import Any

from core._arrays import Array, Matrix
from core._errors import InputError
from core._operators import operator_type
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator
from core._problems import Equation, Problem, System


def matrices_of(problem: Problem) -> tuple[Array, Matrix]:
    """A and Γ. A system stands for its observability operator, which acts on functions xᵀX_i x."""
    if isinstance(problem, System):
        return problem.A.mT, problem._chain
    if isinstance(problem, Equation):
        return problem.A, problem.gamma
    raise InputError(
        "Expected a JumpSystem or a CoupledLyapunov, or their like in discrete time, not "
        f"{type(problem).__name__}."
    )


def operator_of(
    problem: Problem, coordinates: Coordinates | None = None
) -> tuple[Operator, Coordinates]:
    """L+Π on the diagonal blocks. They contain I, and so the eigenvector that decides stability."""
    A, gamma = matrices_of(problem)
    coordinates = coordinates or Coordinates.of(A)
    return operator_type(problem).of(A, gamma, coordinates), coordinates


def equation_like(problem: Problem, A: Any, gamma: Any, Y: Any) -> Equation:
    """An equation in the problem's kind of time."""
    return (problem._equation_type if isinstance(problem, System) else type(problem))(A, gamma, Y)


def require_system(problem: object, purpose: str) -> System:
    if not isinstance(problem, System):
        raise InputError(
            f"{purpose} needs a JumpSystem or a DiscreteJumpSystem, not a {type(problem).__name__}."
        )
    return problem
