"""The H2 norm: from one solve where its error is proved small, and else refined until it is."""

from collections.abc import Callable
from typing import Any

import numpy as np

from core._analysis.accurate import Solution, accurate_solution, plain_solution
from core._analysis.channel import has_a_path, in_ever_better_frames, out_of_reach, too_faint
from core._analysis.gramians import KINDS, Kind, equation_of
from core._analysis.problem_operator import operator_of, require_system
from core._analysis.stability import StabilityReport, stability
from core._arrays import EPS, Array, inner, largest, stored
from core._dispatch import dispatched
from core._errors import ConvergenceError
from core._operators.coordinates import Coordinates
from core._operators.coupled import mix, symmetrised
from core._problems import System
from core._problems.numbers import one_of
from core._problems.sparse_system import SparseJumpSystem
from core._wide import Wide, nearest

_NAME = "The H2 norm"
_PROVED_ERROR = 1e-6  # relative, in the squared norm; the true error is mostly far smaller
_SETTLED, _MOST_CORRECTIONS = 1e-8, 12  # the same for a correction, which is the error itself
_FAINTEST = 1e-19  # of the squared norm beside its terms: the entries' last bits then decide it


@dispatched
def h2_norm(system: System | SparseJumpSystem, formula: Kind = "observability") -> float:
    """The root of the expected energy that unit impulses at the input cause at the output.

    Its square is Σ μ_i tr B_iᵀ Q_i B_i, and also Σ tr C_i P_i C_iᵀ. In discrete time Σ_j p_ij Q_j
    stands for Q_i, and D adds Σ μ_i ‖D_i‖²_F. In continuous time any D but zero makes it infinite.

    Parameters
    ----------
    system : JumpSystem, DiscreteJumpSystem or SparseJumpSystem
        With B and C.
    formula : {"observability", "controllability"}
        The Gramian to use.

    Returns
    -------
    float

    Raises
    ------
    NotStableError
        Unless the system is mean-square stable.
    ConvergenceError
        If so little passes from B to C that rounding hides it.

    Examples
    --------
    >>> round(core.h2_norm(core.JumpSystem(-2, 0, B=1, C=1)), 6)
    0.5
    """
    system = require_system(system, _NAME)
    return h2_from(system, formula, stability(system))


def h2_from(
    given: System, kind: Kind, verdict: StabilityReport, known: Callable[[], Solution] | None = None
) -> float:
    """`known` gives the plain solution of that Gramian's equation, if it is kept somewhere."""
    one_of("formula", kind, KINDS)
    faintest = 0.0
    for system, report in in_ever_better_frames(given, verdict, _NAME):
        equation, direct = equation_of(system, kind), system._direct_energy
        plain = known() if known and system is given else plain_solution(equation, report._operator)
        if kind == "observability":
            square = float(_square(system, kind, plain.X))
            if _proved_error(system, report, plain.X) <= _PROVED_ERROR * (square + direct):
                return float(np.sqrt(max(square, 0) + direct))
        if direct == np.inf or not has_a_path(system):
            return float(np.sqrt(direct))
        try:
            start = accurate_solution(equation, plain)
            faintest = max(faintest, _faintest(system, kind, start))  # a frame cannot lower it
            square = _square(system, kind, _refined(system, kind, report, start, faintest))
        except ConvergenceError:
            continue
        if square + direct < faintest:
            raise too_faint(_NAME, np.sqrt(faintest))
        return float(np.sqrt(max(square, 0) + direct))
    raise out_of_reach(_NAME)


def _square(system: System, kind: Kind, X: Any, magnitudes: bool = False) -> float:
    """The squared norm without D, for the solution X of that Gramian's equation."""
    assert system.B is not None and system.C is not None
    B, C = (abs(stored(system.B)), abs(stored(system.C))) if magnitudes else (system.B, system.C)
    if kind == "observability":
        weights, energies = system.initial, B.mT @ mix(system._lag, X) @ B
    else:
        weights, energies = np.ones(system.N), C @ mix(system._lag.T, X) @ C.mT
    return float(weights @ np.einsum("ipp->i", nearest(energies)))


def _proved_error(system: System, report: StabilityReport, Q: Array) -> float:
    """A residual R between ±r·I leaves an error between ±r·X, for the certificate X of Y = I."""
    assert report.certificate
    equation, units = system.observability_equation(), report.certificate._units
    blocks = Coordinates.of(equation.A, equation.Y, balance=False).blocks
    coordinates = Coordinates(blocks, None if units is None else units[blocks])
    operator, _ = operator_of(equation, coordinates)
    X, Y = coordinates.pack(Q) * operator.unit, coordinates.pack(equation.Y)
    with np.errstate(over="ignore"):
        bounds = abs(operator(X) + Y) + operator.rounding(X) + EPS * abs(Y)
        size = np.linalg.norm(bounds, axis=(-2, -1)).max()
    return float(4 * size * _square(system, "observability", report.certificate.X))


def _refined(
    system: System, kind: Kind, report: StabilityReport, start: Array, faintest: float
) -> Wide:
    """The solution, corrected for residuals of thirty digits until the norm no longer changes."""
    equation, X, before = equation_of(system, kind), Wide(start), np.inf
    A, Y = equation.A, _right_hand_side(system, kind)
    for _ in range(_MOST_CORRECTIONS):
        mixed = mix(equation.gamma, X)
        image = A @ mixed @ A.mT - X if system.discrete else 2 * (A @ X) + mixed
        rest = type(equation)(A, equation.gamma, nearest(symmetrised(image + Y)))
        change = accurate_solution(rest, plain_solution(rest, report._operator))
        X += change
        error = _square(system, kind, abs(change), magnitudes=True)
        square = _square(system, kind, X) + system._direct_energy
        if error <= _SETTLED * max(square, faintest):
            return X
        if not error < before / 2:
            break
        before = error
    raise out_of_reach(_NAME)


def _right_hand_side(system: System, kind: Kind) -> Wide:
    B, C = np.asarray(system.B), np.asarray(system.C)
    if kind == "observability":
        return Wide(C.mT) @ C
    return Wide(B) @ (system.initial[:, None, None] * np.eye(B.shape[2])) @ B.mT


def _faintest(system: System, kind: Kind, X: Array) -> float:
    """The least squared norm that stands out from the terms which cancel in it."""
    terms = _square(system, kind, abs(X), magnitudes=True)
    at_most = _square(system, kind, np.broadcast_to(largest(X), X.shape), magnitudes=True)
    if _square(system, kind, X) < _SETTLED * at_most:  # they may cancel in the dynamics, too
        (other,) = set(KINDS) - {kind}
        lag = system._lag.T if other == "controllability" else system._lag
        weights = abs(mix(lag, accurate_solution(equation_of(system, other))))
        operator, whole = operator_of(equation_of(system, kind), Coordinates.whole(system.n))
        terms += inner(weights, operator.rounding(whole.pack(X) * operator.unit)) / EPS
    return _FAINTEST * terms
