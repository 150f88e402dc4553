"""The iteration operators T_J = −L⁻¹Π, T_GS and the averaged one, whose spectra set the pace."""

from collections.abc import Callable

import numpy as np

from core._analysis.arnoldi import outer_eigenvalues
from core._analysis.pairs import Spectrum
from core._analysis.pieces import (
    AFFORDABLE_ENTRIES,
    Piece,
    Pieces,
    communicating_classes,
    with_same_eigenvalues,
)
from core._analysis.subject import matrices_of, operator_of
from core._analysis.triangles import Triangles
from core._arrays import Array, ComplexArray, all_equal
from core._errors import ConvergenceError
from core._interrupt import checkpoint
from core._operators.averaged import Averaged
from core._operators.coordinates import Coordinates
from core._operators.coupled import Operator
from core._operators.modes.protocol import LinearMap
from core._operators.splitting import SingularMode, Splitting
from core._problems import Problem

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
    pieces = Pieces(operator, between_blocks=not positive)
    if pieces.entries > (_QUICK_ENTRIES if positive else AFFORDABLE_ENTRIES):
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
        if pieces.entries > AFFORDABLE_ENTRIES:
            raise ConvergenceError("The spectral radius is too closely clustered to compute.")
    return float(abs(_eigenvalues(pieces, gauss_seidel)).max())


def iteration_spectrum(operator: Operator, *, gauss_seidel: bool) -> Spectrum:
    """All eigenvalues of T where that is affordable, and else the largest few."""
    operator = with_same_eigenvalues(operator)
    splitting = Splitting(whole := operator.joined(), gauss_seidel=gauss_seidel)
    pieces = Pieces(operator, between_blocks=True)
    if pieces.entries <= AFFORDABLE_ENTRIES:
        return Spectrum(_eigenvalues(pieces, gauss_seidel), complete=True)
    return _largest(splitting.iterate, whole.shape)


def averaged_spectrum(operator: Operator) -> Spectrum:
    """The same for the averaged preconditioner. There are none if its model is singular."""
    whole = operator.joined()
    if (iterate := _averaged(whole)) is None:
        return Spectrum(np.empty(0, complex), complete=False)
    if Triangles(whole.shape).size > _AVERAGED_UNKNOWNS:
        return _largest(iterate, whole.shape)
    values = np.linalg.eigvals(_matrix_of(iterate, whole.shape))
    return Spectrum(values.astype(complex), complete=True)


def averaged_singular_values(problem: Problem) -> Array:
    """Those of I − T, largest first; none if the problem is too large or the model singular."""
    if problem.unknowns > _AVERAGED_UNKNOWNS:
        return np.empty(0)
    whole = _in_given_units(problem).joined()
    if (iterate := _averaged(whole)) is None:
        return np.empty(0)
    return np.linalg.svdvals(_matrix_of(lambda X: X - iterate(X), whole.shape))


def singular_values(problem: Problem) -> tuple[Array, Array] | None:
    """Those of L+Π and of I − T_GS, largest first; None if the problem is too large.

    The second list is empty where L is singular.
    """
    operator = _in_given_units(problem)
    pieces = Pieces(operator, between_blocks=True, by_class=False)
    if pieces.entries > AFFORDABLE_ENTRIES:
        return None

    def of(matrix_of: Callable[[Piece], Array]) -> Array:
        parts = []
        for piece in pieces:
            weights = np.tile(piece.weights, piece.modes)
            parts.append(np.linalg.svdvals(matrix_of(piece) * weights[:, None] / weights))
        return np.sort(np.concatenate(parts))[::-1]

    plain = of(lambda piece: piece.matrix) * operator.unit
    try:
        return plain, of(lambda piece: np.eye(len(piece.matrix)) - _matrix_of_t(piece, True))
    except np.linalg.LinAlgError:
        return plain, np.empty(0)


def _in_given_units(problem: Problem) -> Operator:
    return operator_of(problem, Coordinates.of(matrices_of(problem)[0], balance=False))[0]


def _averaged(operator: Operator) -> LinearMap | None:
    try:
        return Averaged(operator, Splitting(operator, gauss_seidel=True)).iterate
    except (ArithmeticError, SingularMode):
        return None


def _largest(iterate: LinearMap, shape: tuple[int, ...]) -> Spectrum:
    found = outer_eigenvalues(iterate, shape, "LM", count=12, tol=1e-6, budget=300)
    return Spectrum(found, complete=False)


def _matrix_of(apply: LinearMap, shape: tuple[int, ...]) -> Array:
    triangles, columns = Triangles(shape), []
    for unit in np.eye(triangles.size):
        checkpoint()
        columns.append(triangles.pack(apply(triangles.unpack(unit))))
    return np.transpose(columns)


def _eigenvalues(pieces: Pieces, gauss_seidel: bool) -> ComplexArray:
    try:
        parts = [np.linalg.eigvals(_matrix_of_t(piece, gauss_seidel)) for piece in pieces]
    except np.linalg.LinAlgError:
        return np.array([complex(np.inf)])
    return np.concatenate(parts).astype(complex)


def _matrix_of_t(piece: Piece, gauss_seidel: bool) -> Array:
    mode = np.repeat(np.arange(piece.modes), len(piece.weights))
    inverted = mode[:, None] >= mode if gauss_seidel else mode[:, None] == mode
    return -np.linalg.solve(piece.matrix * inverted, piece.matrix * ~inverted)
