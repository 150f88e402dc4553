"""The iteration operators T_J = −L⁻¹Π and T_GS, whose spectra set the fixed-point schemes' pace."""

import numpy as np

from core._analysis.abscissa import mode_abscissas
from core._analysis.arnoldi import outer_eigenvalues
from core._analysis.pieces import AFFORDABLE_ENTRIES, Piece, Pieces, communicating_classes
from core._arrays import ComplexArray
from core._errors import ConvergenceError
from core._operators.coupled import Operator
from core._operators.splitting import SingularMode, Splitting

_QUICK_ENTRIES = 20_000


def spectral_radius(operator: Operator, *, gauss_seidel: bool = False) -> float:
    """ρ(T); infinite where L is singular."""
    try:
        splitting = Splitting(operator, gauss_seidel=gauss_seidel)
    except SingularMode:
        return np.inf
    if len(communicating_classes(operator.gamma)) == operator.shape[0]:
        return 0.0  # no mode is ever revisited, so T is nilpotent
    # For a stable L the operator T is positive, and ρ is its rightmost eigenvalue.
    positive = mode_abscissas(operator).max() < 0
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
    return float(abs(iteration_eigenvalues(pieces, gauss_seidel)).max())


def iteration_eigenvalues(pieces: Pieces, gauss_seidel: bool) -> ComplexArray:
    try:
        return np.concatenate([_eigenvalues(piece, gauss_seidel) for piece in pieces])
    except np.linalg.LinAlgError:
        return np.array([complex(np.inf)])


def _eigenvalues(piece: Piece, gauss_seidel: bool) -> ComplexArray:
    mode = np.repeat(np.arange(piece.modes), len(piece.matrix) // piece.modes)
    inverted = mode[:, None] >= mode if gauss_seidel else mode[:, None] == mode
    T = -np.linalg.solve(piece.matrix * inverted, piece.matrix * ~inverted)
    return np.linalg.eigvals(T).astype(complex)
