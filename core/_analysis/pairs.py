"""Lists of eigenvalues, and those in closed form: each belongs to two of a mode's, and to a γ."""

from dataclasses import dataclass

import numpy as np

from core._arrays import ComplexArray
from core._operators.coupled import Operator


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum:
    """Eigenvalues, with the one that decides stability or convergence first.

    Attributes
    ----------
    eigenvalues : (k,) complex ndarray
    complete : bool
        Whether these are all of them.

    Examples
    --------
    >>> core.spectrum(core.examples.cycle()).complete
    True
    """

    eigenvalues: ComplexArray
    complete: bool

    def __repr__(self) -> str:
        part = "all" if self.complete else "only"
        return f"Spectrum({part} {len(self.eigenvalues)} eigenvalues)"


def eigenvalue_pairs(
    operator: Operator, modes: ComplexArray, gammas: np.ndarray, most: int
) -> ComplexArray:
    """For each γ and its row of `modes`, those from the `most` slowest eigenvalues in that row."""
    slowest = np.argsort(operator.extent(modes), axis=1, kind="stable")[:, -most:]
    modes = np.take_along_axis(modes, slowest, axis=1)
    p, q = np.triu_indices(modes.shape[1])
    return operator.pair(modes[:, p], modes[:, q], gammas[:, None]).ravel()


def uncoupled_eigenvalues(operator: Operator, most: int) -> ComplexArray:
    """Those that the operator has without the jumps between different modes."""
    modes = operator.factors.eigenvalues.reshape(operator.shape[0], -1)
    return eigenvalue_pairs(operator, modes, operator.own_rates, most)
