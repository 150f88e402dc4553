"""A stabilising gain from which Newton's method can start, or a proof that there is none."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np
from scipy import linalg

from core._analysis.certificate import is_definite
from core._arrays import Array, diagonal, norm
from core._control.loop import Loop
from core._control.obstruction import Obstructed, Obstructions, refuse_if_one_mode_escapes
from core._control.riccati import Riccati, value_iteration
from core._control.units import column_lengths, in_units, speed_of, units_by_dynamics
from core._errors import ConvergenceError, InputError
from core._wide import Wide, nearest

Tick = Callable[[], object]

_TESTED_SWEEPS = (8, 16, 32, 64)
_SETTLED = 1e-5  # a relative change of X, from which two Newton steps reach full accuracy
_BRISK = 5  # sweeps that gain this factor between two tests are cheaper than Newton steps
_TRIAL_ITERATIONS = 40  # on a loop that may be unstable, where a solve can take very long
_FEW_MODES = 64  # beyond these, the modes' own regulators cost more than they are likely to save
_MOST_SHIFTS, _MOST_RETREATS = 400, 8
_GROWTH = 4  # of the cost to go, from one shift to the next
_INEXACT = 1e-6  # by so much of its diagonal, an inexact cost to go may fail to be definite
_FAILURES = (ConvergenceError, InputError, np.linalg.LinAlgError)


def first_loop(riccati: Riccati, tick: Tick) -> Loop:
    """A loop that is proved stable. `tick` is called along the way."""
    for search in (_by_value_iteration, _by_modes_alone, _with_own_weights, _with_plain_weights):
        with suppress(*_FAILURES):
            if loop := search(riccati, tick):
                return loop
    refuse_if_one_mode_escapes(riccati)
    raise ConvergenceError(
        "Neither a stabilising gain was found, nor a proof that there is none. The system is very "
        "near the limit of what its inputs can hold, or needs gains beyond a float's digits."
    )


def _by_value_iteration(riccati: Riccati, tick: Tick) -> Loop | None:
    """Cheap, and enough unless the system is stiff or near the limit."""
    before, last_change = np.zeros(riccati.A.shape), 1.0
    for sweep, X in enumerate(islice(value_iteration(riccati), _TESTED_SWEEPS[-1]), 1):
        tick()
        change, before = norm(X - before) / (norm(X) or 1), X
        if not change > _SETTLED or sweep in _TESTED_SWEEPS:
            is_brisk = _SETTLED < change < last_change / _BRISK and sweep < _TESTED_SWEEPS[-1]
            if not is_brisk and (loop := Loop(riccati, X)).is_stable(_TRIAL_ITERATIONS):
                return loop
            if not change > _SETTLED:
                break
            last_change = change
    return None


def _by_modes_alone(riccati: Riccati, tick: Tick) -> Loop | None:
    """Each mode's own regulator often serves, and stiffness does not slow it."""
    if len(riccati.A) > _FEW_MODES:
        return None
    X, alone = np.zeros(riccati.A.shape), float(riccati.discrete) * np.eye(len(riccati.A))
    solve = linalg.solve_discrete_are if riccati.discrete else linalg.solve_continuous_are
    for mode, (A, B, Q, R) in enumerate(
        zip(riccati.A, riccati.B, riccati.Q, riccati.R, strict=True)
    ):
        tick()
        with suppress(ValueError, np.linalg.LinAlgError):  # this mode alone cannot be held
            X[mode] = solve(A, B, Q, R, s=riccati.S[mode])
    # For such a mode SciPy may also return noise, depending on how the processor rounds.
    gain = replace(riccati, chain=alone).gain
    poles = np.linalg.eigvals(riccati.A - riccati.B @ gain(X))
    X[(abs(poles) >= 1 if riccati.discrete else poles.real >= 0).any(axis=1)] = 0
    loop = Loop(riccati, X, gain(X))
    return loop if loop.is_stable(_TRIAL_ITERATIONS) else None


def _with_own_weights(riccati: Riccati, tick: Tick) -> Loop | None:
    """They say on which time scale the loop is wanted, which a stiff plant does not."""
    loop = _by_shifts(riccati if riccati.is_definite else with_unit_weights(riccati), tick)
    return loop and Loop(riccati, loop.X, loop.K)


def _with_plain_weights(riccati: Riccati, tick: Tick) -> Loop | None:
    """The user's weights and units have no say in whether a gain exists, and can hide one."""
    units, speed = units_by_dynamics(riccati), speed_of(riccati)
    plain = in_units(riccati, units)
    input_units = speed / column_lengths(plain.B)
    plain = with_unit_weights(replace(plain, B=plain.B * input_units))
    try:
        loop = _by_shifts(plain, tick)
    except Obstructed as proof:
        raise Obstructed(proof.Z / units / units[:, None]) from None
    return loop and Loop(riccati, np.zeros(riccati.A.shape), input_units.mT * loop.K / units)


def _by_shifts(riccati: Riccati, tick: Tick) -> Loop | None:
    """Allow growth up to a shift, improve the gain for it, and lower the shift as that allows.

    Where no gain exists, the cost to go grows without bound as the shift nears the least growth
    that the inputs can bring about.
    """
    obstructions, boundary = Obstructions(riccati), float(riccati.discrete)
    size = max(float(abs(riccati.A).sum(axis=axis).max()) for axis in (1, 2))
    shift = 2 * size**2 + 2 if riccati.discrete else 3 * size or 1.0  # nothing grows so fast
    X = Loop(riccati.discounted(shift), np.zeros(riccati.A.shape)).cost_to_go()
    boldness, examined = 0.75, nearest(X).max()
    for _ in range(_MOST_SHIFTS):
        tick()
        loop, costs = Loop(riccati.discounted(shift), X), diagonal(nearest(X))
        # The longer the loop's slowest motion lasts, the nearer its growth is to the shift.
        running = nearest(X) * (1 if riccati.discrete else shift)
        gap = shift / (diagonal(loop.cost_of(running)) / costs).max()
        for _ in range(_MOST_RETREATS):
            lower = max(shift - boldness * gap, boundary)
            if (cost := _cost_if_stable(Loop(riccati.discounted(lower), X, loop.K))) is not None:
                break
            boldness /= 2
        if cost is None or not lower < shift:
            break
        if lower == boundary and (loop := Loop(riccati, cost, loop.K)).is_stable():
            return loop
        growth = max((diagonal(nearest(cost)) / costs).max(), 1.01)
        boldness *= min(max(np.log(_GROWTH) / np.log(growth), 0.5), 1.5)
        shift, X = lower, cost
        if nearest(X).max() > _GROWTH**2 * examined:
            examined = nearest(X).max()
            obstructions.refuse_if_within(nearest(X))
    obstructions.refuse_if_within(nearest(X))
    return None


def _cost_if_stable(loop: Loop) -> Array | Wide | None:
    """Under a definite running cost, a loop is stable exactly if its cost to go is definite."""
    with suppress(ConvergenceError):
        cost = loop.cost_to_go()
        if is_definite(nearest(cost) * (1 + _INEXACT * np.eye(cost.shape[-1]))):
            return cost
    return None


def with_unit_weights(riccati: Riccati) -> Riccati:
    N, n, m = riccati.B.shape
    return replace(
        riccati,
        Q=np.broadcast_to(np.eye(n), (N, n, n)),
        R=np.broadcast_to(np.eye(m), (N, m, m)),
        S=np.broadcast_to(0.0, (N, n, m)),
    )
