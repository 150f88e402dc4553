"""The eigenvalues of L+Π on symmetric matrices."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core._analysis.abscissa import abscissa
from core._analysis.arnoldi import outer_eigenvalues
from core._analysis.davidson import CROWDED_FROM_STATES, rightmost
from core._analysis.pieces import (
    AFFORDABLE_ENTRIES,
    Pieces,
    communicating_classes,
    restricted,
    with_same_eigenvalues,
)
from core._analysis.subject import operator_of
from core._arrays import ComplexArray, Matrix, all_equal, dense, frozen
from core._operators.coupled import Operator, mix
from core._problems import Problem

_WHOLE_CHAIN_MODES = 700
_MOST_EIGENVALUES = 2_000_000
_RIGHTMOST = 6


@dataclass(frozen=True, eq=False, repr=False)
class Spectrum:
    """`spectrum` lists the rightmost first. Unless `complete`, they are only the outermost few."""

    eigenvalues: ComplexArray
    complete: bool

    def __repr__(self) -> str:
        part = "all" if self.complete else "only"
        return f"Spectrum({part} {len(self.eigenvalues)} eigenvalues)"


def spectrum(problem: Problem, *, coupling: bool = True) -> Spectrum:
    """The N·n(n+1)/2 eigenvalues of L+Π, or of L alone with `coupling=False`.

    All of them where the problem is small, falls into small pieces, or has one A for all modes.
    Otherwise the abscissa, and those next to it that an iteration finds.
    """
    return spectrum_with(problem, coupling, None)


def spectrum_with(problem: Problem, coupling: bool, known: Callable[[], float] | None) -> Spectrum:
    """`known` supplies the abscissa, for a caller who computes it anyway."""
    operator = with_same_eigenvalues(operator_of(problem)[0])
    if not coupling:
        values = _of_uncoupled(operator)
    elif all_equal(operator.A):
        values = _of_equal_modes(operator)
    elif (pieces := Pieces(operator, between_blocks=True)).entries <= AFFORDABLE_ENTRIES:
        values = pieces.eigenvalues()
    else:
        values = _partial(operator, known() / operator.unit if known else abscissa(operator))
    values = values[np.lexsort((abs(values.imag), -values.real))]
    return Spectrum(frozen(values * operator.unit), len(values) == problem.unknowns)


def _of_uncoupled(operator: Operator) -> ComplexArray:
    """λ_p + λ_q + γ_ii."""
    modes = operator.factors.eigenvalues.reshape(operator.shape[0], -1)
    return (_pair_sums(modes, len(modes)) + operator.diagonal[:, None]).ravel()


def _of_equal_modes(operator: Operator) -> ComplexArray:
    """λ_p + λ_q + γ_k."""
    chain = _of_chain(operator.gamma)
    if not len(chain):
        return np.array([complex(abscissa(operator))])
    sums = _pair_sums(operator.factors.eigenvalues[0].reshape(1, -1), len(chain))
    values = (sums + chain[:, None]).ravel()
    if len(chain) < operator.shape[0]:  # further left, the list would have gaps
        edge = sums.real.max() + chain.real.min()
        values = values[values.real >= edge - 1e-12 * operator.scale]
    return values


def _pair_sums(values: ComplexArray, copies: int) -> ComplexArray:
    """λ_p + λ_q for p ≤ q in each row; of the rightmost λ only, if there would be too many."""
    kept = max(1, int((2 * _MOST_EIGENVALUES / copies) ** 0.5))
    values = np.sort(values, axis=1)[:, -kept:]
    p, q = np.triu_indices(values.shape[1])
    return values[:, p] + values[:, q]


def _of_chain(gamma: Matrix) -> ComplexArray:
    classes = communicating_classes(gamma)
    if sum(len(modes) ** 2 for modes in classes) <= _WHOLE_CHAIN_MODES**2:
        parts = [np.linalg.eigvals(dense(restricted(gamma, modes))) for modes in classes]
        return np.concatenate(parts).astype(complex)
    return outer_eigenvalues(
        lambda x: mix(gamma, x),
        (gamma.shape[0], 1, 1, 1),
        "LR",
        count=2 * _RIGHTMOST,
        tol=1e-12,
        budget=1000,
        offset=2 * float(abs(gamma).sum(axis=1).max()),
    )


def _partial(operator: Operator, first: float) -> ComplexArray:
    whole, scale = operator.joined(), operator.scale
    if operator.shape[-1] >= CROWDED_FROM_STATES:
        found = rightmost(whole, count=_RIGHTMOST - 2, tol=1e-8, budget=400).eigenvalues
    else:
        found = outer_eigenvalues(
            whole, whole.shape, "LR", count=_RIGHTMOST, tol=1e-8, budget=2500, offset=2 * scale
        )
    found = found[(abs(found - first) > 1e-6 * scale) & (found.real < first + 1e-6 * scale)]
    found = np.minimum(found.real, first) + 1j * found.imag
    return np.unique(np.concatenate([[first], found, found.conj()]))
