"""The top Lyapunov exponent: how fast almost every path grows."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import matrix_balance
from scipy.sparse.csgraph import connected_components
from scipy.special import stdtrit

from core._analysis.invariant import LINK, diagonal_blocks
from core._analysis.jumps import Jumps
from core._analysis.loops import PATHS, Loops
from core._analysis.problem_operator import require_system
from core._analysis.products import LostDirection, ScaledAsAWhole, ScaledByEntry
from core._analysis.stability import leading_of
from core._analysis.stationary import positive_stationary
from core._arrays import EPS, Array, all_equal, largest, reachable, stored
from core._dispatch import dispatched
from core._errors import ConvergenceError, InputError
from core._interrupt import checkpoint
from core._problems import System
from core._problems.chain import with_zero_row_sums
from core._problems.numbers import Seed, generator

_STAYS = 1000  # or steps, on each path; more under fast switching, fewer for large modes
_TURNS = 300  # of the modes' own time scale, which a path should last
_FEWEST_STAYS, _MOST_STAYS, _MOST_WORK = 64, 2**14, 2**25
_COST_BY_ENTRY = 128  # of products with a power for each entry, beside the quick ones
_NUDGE = 1e-12  # of each entry: far above rounding, and far below anything that is meant
_EXACT_STEPS, _PRIME = 1000, 10**18 + 9


class Exponent(NamedTuple):
    """The estimate that `lyapunov_exponent` returns.

    Attributes
    ----------
    value : float
    error : float
        Half of a 95% interval, and zero where a formula gives the value.

    Examples
    --------
    >>> core.lyapunov_exponent(core.JumpSystem(-3, 0))
    Exponent(value=-3.0, error=0.0)
    """

    value: float
    error: float


@dispatched
def lyapunov_exponent(system: System, seed: Seed = 0) -> Exponent:
    """An estimate of λ = lim log‖x(t)‖ / t, which almost all paths from almost all x(0) share.

    Paths decay if λ < 0, and 2λ is at most the abscissa. Where the chain can end in several classes
    of modes, this is the largest of their exponents. It is −∞ if paths reach zero.

    Parameters
    ----------
    system : JumpSystem or DiscreteJumpSystem
    seed : int, numpy.random.Generator or None

    Returns
    -------
    Exponent

    Raises
    ------
    ConvergenceError
        Where the last digits of the modes decide it.

    Examples
    --------
    >>> core.lyapunov_exponent(core.examples.unstable_pair()).value
    -1.0
    """
    require_system(system, "A Lyapunov exponent")
    rng = generator(seed)
    with np.errstate(all="ignore"):
        parts = [
            part
            for closed in _closed_classes(system)
            for group in _groups_of_states(closed)
            if not _reaches_zero(group, rng)
            for part in _hidden_groups(group, rng)
        ]
        # The largest of several estimates needs a wider interval than one.
        factor = stdtrit(PATHS - 1, 1 - 0.025 / max(len(parts), 1))
        found = []
        for part, is_rounding in parts:
            estimate = _by_formula(part) or _by_simulation(part, rng, factor)
            found.append(estimate._replace(error=np.inf) if is_rounding else estimate)
    return _largest(found)


def _largest(found: list[Exponent]) -> Exponent:
    """An infinite error marks a value that rounding has raised. It is harmless below the others."""
    known = [part for part in found if part.error < np.inf] or [Exponent(-np.inf, 0.0)]
    value = max(part.value for part in known)
    if not all(part.value < value or part.error < np.inf for part in found):
        raise ConvergenceError(
            "The last digits of the modes decide the exponent: along a path they cancel a motion "
            "to within rounding, and what is left of it then leads. If they are meant to cancel it "
            "exactly, choose states in which that shows as entries that are zero."
        )
    highest = max(part.value + part.error for part in known)
    return Exponent(value, highest - value if np.isfinite(value) else 0.0)


def _closed_classes(system: System) -> Iterator[System]:
    """Those that the chain can enter, and never leaves."""
    chain = sparse.csr_array(system._chain)
    links = (chain > 0).astype(float)
    reached = reachable(links.T, system.initial > 0)
    classes = connected_components(links, connection="strong")[1]
    source, target = (classes[modes] for modes in links.nonzero())
    for label in np.setdiff1d(classes[reached], source[source != target]):
        modes = np.flatnonzero(classes == label)
        yield _like(system, system.A[modes], chain[modes][:, modes])


def _groups_of_states(system: System) -> Iterator[System]:
    """A link that runs only one way changes no exponent."""
    envelope = abs(stored(system.A)).max(axis=0)
    count, groups = connected_components(envelope > 0, connection="strong")
    for states in (np.flatnonzero(groups == group) for group in range(count)):
        units = matrix_balance(envelope[states][:, states], permute=False, separate=True)[1][0]
        A = system.A[:, states][:, :, states] * units / units[:, None]
        yield _like(system, A, system._chain)


def _like(system: Any, A: Array, chain: Any) -> System:
    return type(system)(A, chain)


def _reaches_zero(system: System, rng: np.random.Generator) -> bool:
    """Whether a path ends at exactly zero, as all then do. Rounding can feign that, or hide it.

    So the modes are scaled to whole numbers, and the state is followed modulo a large prime.
    """
    if not system.discrete or system.n == 1 or np.linalg.cond(stored(system.A)).max() < 1 / LINK:
        return False
    # Any possible path will do. So all jumps are as likely, and stays last about the n steps
    # in which a mode does all that it can.
    possible = sparse.csr_array(system._chain > 0).astype(float)
    staying = system.n / 2 * possible.diagonal() * possible.sum(axis=1)
    jumps = Jumps(possible + sparse.diags_array(staying))
    mode, whole = np.zeros(1, np.intp), {}
    x = rng.integers(1, _PRIME, system.n).astype(object)
    for dice in rng.random(min(_EXACT_STEPS, 2**22 // system.n**2) + system.n):
        checkpoint()
        if (at := int(mode[0])) not in whole:
            digits, powers = np.frexp(system.A[at])
            shifts = (powers - powers.min()).astype(object)
            whole[at] = ((digits * 2**53).astype(np.int64).astype(object) << shifts) % _PRIME
        x, mode = whole[at] @ x % _PRIME, jumps.jump(mode, dice)
        if not x.any():
            return True
    return False


def _hidden_groups(system: System, rng: np.random.Generator) -> Iterator[tuple[System, bool]]:
    """Each with whether one of its modes is no more than the rounding of the others.

    A simulation would link these groups by its rounding, and that changes the exponent.
    """
    if system.n == 1 or all_equal(system.A):
        yield system, False
        return
    rounding = LINK * abs(system.A).max(axis=(1, 2))
    for A in diagonal_blocks(system.A, rng):
        is_faint = (abs(A).max(axis=(1, 2)) < rounding) & system.discrete
        A = np.where(is_faint[:, None, None], rounding[:, None, None] * np.eye(A.shape[-1]), A)
        yield _like(system, A, system._chain), bool(is_faint.any())


def _by_formula(system: System) -> Exponent | None:
    """Single states and equal modes commute, so only the shares of time count."""
    if all_equal(system.A):
        return Exponent(float(_own_rates(system, [0])[0]), 0.0)
    if system.n == 1:
        shares = positive_stationary(system, "An exponent")
        return Exponent(float(shares @ _own_rates(system, slice(None))), 0.0)
    return None


def _own_rates(system: System, modes: Any) -> Array:
    """The exponents that these modes have if they are never left."""
    A = system.A[modes]
    values = A[:, 0] if system.n == 1 else np.linalg.eigvals(A)
    return np.asarray((np.log(abs(values)) if system.discrete else values.real).max(axis=1))


def _by_simulation(system: System, rng: np.random.Generator, factor: float) -> Exponent:
    shares = positive_stationary(system, "An exponent")
    jump_rate = -shares @ with_zero_row_sums(system._chain).diagonal()
    speed = largest(system.A - system.discrete * np.eye(system.n))
    usual = max(_STAYS * jump_rate, _TURNS) if system.discrete else _STAYS
    wanted = min(max(_TURNS * jump_rate / speed, usual), _MOST_STAYS)
    loops, rates, by_laps, sway = _simulated(system, shares, wanted, rng)
    value, time = float(rates.mean()), loops.spans.sum() / PATHS
    if value == -np.inf and not sway:  # entries that are zero have ended a path
        return Exponent(value, 0.0)
    spread = np.hypot.reduce(rates - value) / (PATHS - 1) ** 0.5
    # Laps are a quarter as long as paths. This covers a bias that falls like length^(−1/3).
    bias = 2 * abs(by_laps.mean() - value)
    bias += loops.is_open.sum() / PATHS / time  # each false jump is worth a swing of the norm
    missed = loops.missed_modes(shares)
    bias += shares[missed] @ abs(_own_rates(system, missed) - value)
    scale = 1 if system.discrete else speed
    error = float(factor * spread / PATHS**0.5 + bias + 64 * EPS * (scale + jump_rate))
    # Each time that rounding decides a path's size, the nudge changes that size manifold.
    if not sway <= 32 * _NUDGE * scale + min(error / 8, 2 / time) < np.inf:
        return Exponent(value, np.inf)
    # The mean square outgrows the paths by about the variance that they gain in a unit of time.
    is_near_bound = spread * time * spread < 4 * error
    excess = max(value - _bound(system), 0.0) if is_near_bound else 0.0
    return Exponent(value - excess, error + excess)


def _simulated(
    system: System, shares: Array, stays: float, rng: np.random.Generator
) -> tuple[Loops, Array, Array, float]:
    """Paths, their `growth`, and how far that moves with the modes' last digits."""

    def drawn(work: float) -> Loops:
        affordable = max(work / system.n**3, _FEWEST_STAYS)
        return Loops.drawn(system, shares, int(min(stays, affordable)), rng)

    with suppress(LostDirection):
        loops = drawn(_MOST_WORK)
        return loops, *loops.growth(system.A, system.discrete, ScaledAsAWhole), 0.0
    # Underflow is mended by a wider range. Cancellation is not, but shows under a nudge.
    loops = drawn(_MOST_WORK / _COST_BY_ENTRY)
    rates, by_laps = loops.growth(system.A, system.discrete, ScaledByEntry)
    A = system.A * (1 + _NUDGE * rng.standard_normal(system.A.shape))
    nudged, _ = loops.growth(A, system.discrete, ScaledByEntry)
    sway = float(np.where(rates == nudged, 0, abs(rates - nudged)).mean())
    return loops, rates if sway < np.inf else np.maximum(rates, nudged), by_laps, sway


def _bound(system: System) -> float:
    """Half of the abscissa, or infinity where that is out of reach."""
    with suppress(ConvergenceError, InputError):
        leading, error = leading_of(system)
        if not system.discrete:
            return leading / 2
        if leading > error:
            return float(np.log(leading)) / 2
    return np.inf
