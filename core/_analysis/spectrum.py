"""The eigenvalues of L+Π, or in discrete time of T, on symmetric matrices."""

from collections.abc import Callable

import numpy as np

from core._analysis.arnoldi import outer_eigenvalues
from core._analysis.davidson import CROWDED_FROM_STATES, rightmost
from core._analysis.explicit import (
    AFFORDABLE_ENTRIES,
    ExplicitMatrices,
    communicating_classes,
    restricted,
    with_same_eigenvalues,
)
from core._analysis.pairs import Spectrum, eigenvalue_pairs, uncoupled_eigenvalues
from core._analysis.problem_operator import operator_of
from core._analysis.stability import leading_of
from core._arrays import ComplexArray, all_equal, dense, frozen
from core._dispatch import dispatched
from core._operators.coupled import Operator, mix
from core._problems import Problem

_WHOLE_CHAIN_MODES = 700
_MOST_EIGENVALUES = 2_000_000
_RIGHTMOST = 6


@dispatched
def spectrum(problem: Problem, *, coupling: bool = True) -> Spectrum:
    """The N·n(n+1)/2 eigenvalues of L+Π, rightmost first; in discrete time of T, largest first.

    It gives all of them where the problem is small, falls into small pieces, or has one A for all
    modes. Otherwise it gives the first, and those next to it that an iteration finds.

    Parameters
    ----------
    problem : dense system or equation
    coupling : bool
        False leaves out the jumps between different modes.

    Returns
    -------
    Spectrum

    Examples
    --------
    >>> core.spectrum(core.JumpSystem(-1, [[-1, 1], [1, -1]])).eigenvalues.real.round(6)
    array([-2., -4.])
    """
    return spectrum_with(problem, coupling, None)


def spectrum_with(problem: Problem, coupling: bool, known: Callable[[], float] | None) -> Spectrum:
    """`known` supplies the leading eigenvalue, for a caller who computes it anyway."""
    operator = with_same_eigenvalues(operator_of(problem)[0].shifted(0.0))
    if coupling:
        first = (known() if known else leading_of(problem)[0]) / operator.unit
        values = _led_by(operator, first, _coupled(operator, first))
    else:
        values = uncoupled_eigenvalues(operator, _most_paired(problem.N))
        values = _led_by(operator, float(operator.uncoupled.max()), values)
    return Spectrum(frozen(values * operator.unit), len(values) == problem.unknowns)


def _coupled(operator: Operator, first: float) -> ComplexArray:
    if all_equal(operator.A):
        return _of_equal_modes(operator, first)
    if (blocks := ExplicitMatrices(operator, between_blocks=True)).entries <= AFFORDABLE_ENTRIES:
        return blocks.eigenvalues()
    return _partial(operator, first)


def _led_by(operator: Operator, first: float, values: ComplexArray) -> ComplexArray:
    """Sorted. The leading eigenvalue is known better than rounding leaves the others."""
    others = operator.drawn_in(np.delete(values, abs(values - first).argmin()), first)
    return np.append(first, others[np.lexsort((abs(others.imag), -operator.extent(others)))])


def _most_paired(copies: int) -> int:
    return max(1, int((2 * _MOST_EIGENVALUES / copies) ** 0.5))


def _of_equal_modes(operator: Operator, first: float) -> ComplexArray:
    """One for each two eigenvalues of A and one of Γ."""
    chain = _of_chain(operator)
    if not len(chain):
        return np.array([complex(first)])
    modes = operator.factors.eigenvalues[0].reshape(1, -1)
    values = eigenvalue_pairs(operator, modes, chain, _most_paired(len(chain)))
    if len(chain) < operator.shape[0]:  # further in, the list would have gaps
        slowest = operator.mode_extents[0]
        edge = operator.pair(slowest, slowest, operator.extent(chain).min())
        values = values[operator.extent(values) >= edge - 1e-12 * operator.scale]
    return values


def _of_chain(operator: Operator) -> ComplexArray:
    gamma = operator.gamma
    classes = communicating_classes(gamma)
    if sum(len(modes) ** 2 for modes in classes) <= _WHOLE_CHAIN_MODES**2:
        parts = [np.linalg.eigvals(dense(restricted(gamma, modes))) for modes in classes]
        return np.concatenate(parts).astype(complex)
    return outer_eigenvalues(
        lambda x: mix(gamma, x),
        (gamma.shape[0], 1, 1, 1),
        operator.outermost,
        count=2 * _RIGHTMOST,
        tol=1e-12,
        budget=1000,
        size=float(abs(gamma).sum(axis=1).max()),
    )


def _partial(operator: Operator, first: float) -> ComplexArray:
    whole, scale, end = operator.joined(), operator.scale, operator.outermost
    size = max(abs(first), min(operator.slowest_speed, scale))
    tol = max(1e-7 * size, 1e-14 * scale)
    if end == "LR" and operator.shape[-1] >= CROWDED_FROM_STATES:
        found = rightmost(whole, count=_RIGHTMOST - 2, tol=1e-7, budget=400).eigenvalues
    else:
        relative = tol / scale / 2 if end == "LR" else 1e-8
        found = outer_eigenvalues(
            whole, whole.shape, end, count=_RIGHTMOST, tol=relative, budget=2500, size=scale
        )
    found = found[(abs(found - first) > 100 * tol) & (operator.extent(found) < first + 100 * tol)]
    return np.unique(np.concatenate([[first], found, found.conj()]))
