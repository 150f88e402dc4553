"""The iteration operators T_J = −L⁻¹Π, T_GS and the averaged one, whose spectra set the pace."""

from typing import Literal, TypeAlias, get_args

import numpy as np

from core._analysis.arnoldi import outer_eigenvalues
from core._analysis.explicit import (
    AFFORDABLE_ENTRIES,
    ExplicitMatrices,
    ExplicitMatrix,
    communicating_classes,
    with_same_eigenvalues,
)
from core._analysis.pairs import Spectrum
from core._analysis.problem_operator import matrices_of, operator_of
from core._analysis.triangles import Triangles
from core._arrays import Array, ComplexArray, all_equal, frozen
from core._dispatch import dispatched
from core._errors import ConvergenceError, InputError
from core._interrupt import checkpoint
from core._operators.averaged import Averaged
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator
from core._operators.modes.protocol import LinearMap
from core._operators.splitting import SingularMode, Splitting
from core._problems import Problem
from core._problems.numbers import one_of

Scheme: TypeAlias = Literal["jacobi", "gauss-seidel", "averaged"]
_SCHEMES = get_args(Scheme)

_QUICK_ENTRIES = 20_000
_AVERAGED_UNKNOWNS = 600  # up to which its matrix is built, a column at a time


def spectral_radius(operator: Operator, *, gauss_seidel: bool = False) -> float:
    """ρ(T); infinite where L is singular."""
    operator = with_same_eigenvalues(operator)
    # For a stable L the operator T is positive, and ρ is its rightmost eigenvalue.
    positive = operator.uncoupled.max() < operator.shift
    if positive and all_equal(operator.A):  # then A's slowest eigenvalue alone decides
        scalars = np.broadcast_to(operator.mode_extents[0], (len(operator.A), 1, 1, 1))
        operator = operator.like(scalars, operator.gamma)
    try:
        splitting = Splitting(operator, gauss_seidel=gauss_seidel)
    except SingularMode:
        return np.inf
    if len(communicating_classes(operator.gamma)) == operator.shape[0]:
        return 0.0  # no mode is ever revisited, so T is nilpotent
    blocks = ExplicitMatrices(operator, between_blocks=not positive)
    if blocks.entries > (_QUICK_ENTRIES if positive else AFFORDABLE_ENTRIES):
        if not positive:
            operator = operator.joined()
            splitting = Splitting(operator, gauss_seidel=gauss_seidel)
        found = outer_eigenvalues(
            splitting.iterate,
            operator.shape,
            "LR" if positive else "LM",
            count=1,
            tol=1e-11,
            budget=600,
        )
        if len(found):
            return float(abs(found).max())
        if blocks.entries > AFFORDABLE_ENTRIES:
            raise ConvergenceError("The spectral radius is too closely clustered to compute.")
    return float(abs(_eigenvalues(blocks, gauss_seidel)).max())


@dispatched
def iteration_radius(problem: Problem, scheme: Scheme = "gauss-seidel") -> float:
    """The factor by which one sweep of a fixed-point method shrinks the error in the long run.

    Parameters
    ----------
    problem : dense system or equation
    scheme : {"gauss-seidel", "jacobi"}

    Returns
    -------
    float
        It is infinite where L is singular.

    Examples
    --------
    >>> round(core.iteration_radius(core.JumpSystem(-1, [[-2, 2], [2, -2]]), "jacobi"), 6)
    0.5
    """
    one_of("scheme", scheme, _SCHEMES[:2])
    return spectral_radius(operator_of(problem)[0], gauss_seidel=scheme == "gauss-seidel")


@dispatched
def iteration_spectrum(problem: Problem, scheme: Scheme = "gauss-seidel") -> Spectrum:
    """The eigenvalues of one sweep of a method, largest first: all if affordable, or else a few.

    Parameters
    ----------
    problem : dense system or equation
    scheme : {"gauss-seidel", "jacobi", "averaged"}

    Returns
    -------
    Spectrum
        It is empty for the averaged scheme if the average of the modes is singular.

    Raises
    ------
    InputError
        If L is singular, so that there is no sweep.

    Examples
    --------
    >>> system = core.JumpSystem(-1, [[-2, 2], [2, -2]])
    >>> abs(core.iteration_spectrum(system).eigenvalues).round(6)
    array([0.25, 0.  ])
    """
    one_of("scheme", scheme, _SCHEMES)
    operator, _ = operator_of(problem)
    try:
        if scheme == "averaged":
            values, complete = _of_averaged(operator.joined())
        else:
            values, complete = _of_sweep(with_same_eigenvalues(operator), scheme == "gauss-seidel")
    except SingularMode as cause:
        raise InputError(f"The iteration operators do not exist. {cause}") from None
    return Spectrum(frozen(values[np.argsort(-abs(values))]), complete)


@dispatched
def singular_values(problem: Problem, scheme: Scheme | None = None) -> Array:
    """The singular values of L+Π, or of a scheme's preconditioned operator, largest first.

    Parameters
    ----------
    problem : dense system or equation
        With up to about 1200 unknowns, or 600 for the averaged scheme.
    scheme : {"gauss-seidel", "jacobi", "averaged"}, optional

    Returns
    -------
    (k,) ndarray
        It is empty for a singular scheme.

    Raises
    ------
    InputError
        If the problem is too large.

    Examples
    --------
    >>> core.singular_values(core.JumpSystem(-1, [[-1, 1], [1, -1]])).round(6)
    array([4., 2.])
    """
    one_of("scheme", scheme, [*_SCHEMES, None])
    operator = _in_given_units(problem)
    blocks = ExplicitMatrices(operator, between_blocks=True, by_class=False)
    is_averaged = scheme == "averaged"
    if (
        problem.unknowns > _AVERAGED_UNKNOWNS
        if is_averaged
        else blocks.entries > AFFORDABLE_ENTRIES
    ):
        raise InputError(
            "Singular values need the operator's matrix, and this problem is too large."
        )
    if is_averaged:
        if (iterate := _averaged(whole := operator.joined())) is None:
            return np.empty(0)
        return np.linalg.svdvals(_matrix_of(lambda X: X - iterate(X), whole.shape))
    parts = []
    for block in blocks:
        try:
            T = scheme and _matrix_of_t(block, scheme == "gauss-seidel")
        except np.linalg.LinAlgError:
            return np.empty(0)
        matrix = block.matrix * operator.unit if T is None else np.eye(len(T)) - T
        weights = np.tile(block.weights, block.modes)
        parts.append(np.linalg.svdvals(matrix * weights[:, None] / weights))
    return np.sort(np.concatenate(parts))[::-1]


def _of_sweep(operator: Operator, gauss_seidel: bool) -> tuple[ComplexArray, bool]:
    splitting = Splitting(whole := operator.joined(), gauss_seidel=gauss_seidel)
    blocks = ExplicitMatrices(operator, between_blocks=True)
    if blocks.entries <= AFFORDABLE_ENTRIES:
        return _eigenvalues(blocks, gauss_seidel), True
    return _largest(splitting.iterate, whole.shape), False


def _of_averaged(whole: Operator) -> tuple[ComplexArray, bool]:
    if (iterate := _averaged(whole)) is None:
        return np.empty(0, complex), False
    if Triangles(whole.shape).size > _AVERAGED_UNKNOWNS:
        return _largest(iterate, whole.shape), False
    return np.linalg.eigvals(_matrix_of(iterate, whole.shape)).astype(complex), True


def _in_given_units(problem: Problem) -> Operator:
    return operator_of(problem, Coordinates.of(matrices_of(problem)[0], balance=False))[0]


def _averaged(operator: Operator) -> LinearMap | None:
    try:
        return Averaged(operator, Splitting(operator, gauss_seidel=True)).iterate
    except (ArithmeticError, SingularMode):
        return None


def _largest(iterate: LinearMap, shape: tuple[int, ...]) -> ComplexArray:
    return outer_eigenvalues(iterate, shape, "LM", count=12, tol=1e-6, budget=300)


def _matrix_of(apply: LinearMap, shape: tuple[int, ...]) -> Array:
    triangles, columns = Triangles(shape), []
    for unit in np.eye(triangles.size):
        checkpoint()
        columns.append(triangles.pack(apply(triangles.unpack(unit))))
    return np.transpose(columns)


def _eigenvalues(blocks: ExplicitMatrices, gauss_seidel: bool) -> ComplexArray:
    try:
        parts = [np.linalg.eigvals(_matrix_of_t(piece, gauss_seidel)) for piece in blocks]
    except np.linalg.LinAlgError:
        return np.array([complex(np.inf)])
    return np.concatenate(parts).astype(complex)


def _matrix_of_t(piece: ExplicitMatrix, gauss_seidel: bool) -> Array:
    mode = np.repeat(np.arange(piece.modes), len(piece.weights))
    inverted = mode[:, None] >= mode if gauss_seidel else mode[:, None] == mode
    return -np.linalg.solve(piece.matrix * inverted, piece.matrix * ~inverted)
