"""Units for the states, so that the user's own do not decide the outcome. All are powers of two."""

from dataclasses import replace

import numpy as np
from scipy.linalg.lapack import dgebal

from core._arrays import Array, diagonal, reachable, stored
from core._control.riccati import Riccati

_SPREAD_WORTH_BALANCING = 16
_ROUNDS = 10  # each halves the logarithm of what is left to balance


def in_units(riccati: Riccati, units: Array) -> Riccati:
    """For the states x / units. Its X is X·units·unitsᵀ, and its K is K·units."""
    if (units == 1).all():
        return riccati
    column = units[:, None]
    return replace(
        riccati,
        A=_times(riccati.A, units / column),
        B=_times(riccati.B, 1 / column),
        Q=_times(riccati.Q, units * column),
        S=_times(riccati.S, column),
    )


def units_by_weights(riccati: Riccati) -> Array:
    """Each state is then driven about as strongly as it drives the others and the cost."""
    prices = abs(diagonal(riccati.R))[:, None, :]
    inputs = np.sqrt((riccati.B**2 / np.where(prices > 0, prices, 1)).max(axis=(0, 2)))
    outputs = np.sqrt(abs(diagonal(stored(riccati.Q))).max(axis=0))
    return _if_worthwhile(_balanced(_links(riccati), inputs, outputs))


def units_by_dynamics(riccati: Riccati) -> Array:
    """The same without the weights, which have no say in whether a gain exists."""
    links, speed = _links(riccati), speed_of(riccati)
    units, faint = np.ones(len(links)), np.full(len(links), speed / 4)
    unreached = ~reachable(links, (riccati.B != 0).any(axis=(0, 2)))
    for _ in range(_ROUNDS):
        inputs = speed * abs(unit_columns(stored(riccati.B) / units[:, None])).max(axis=(0, 2))
        change = _balanced(links * units / units[:, None], inputs + faint * unreached, faint)
        if change.max() <= 2 * change.min():
            break
        units *= change
    return _if_worthwhile(units)


def speed_of(riccati: Riccati) -> float:
    """How fast the modes move the state, in a measure that the units do not change."""
    envelope = _envelope(riccati)
    size = envelope.max() or 1.0
    speed = size * np.sqrt(abs(np.linalg.eigvals((envelope / size) ** 2)).max())
    return float(speed or abs(riccati.chain).max() or 1)


def column_lengths(B: Array) -> Array:
    lengths = np.hypot.reduce(abs(B), axis=1, keepdims=True)  # squares can underflow
    return np.where(lengths > 0, lengths, 1)


def unit_columns(B: Array) -> Array:
    return B / column_lengths(B)


def _envelope(riccati: Riccati) -> Array:
    return abs(stored(riccati.A) - riccati.discrete * np.eye(riccati.A.shape[-1])).max(axis=0)


def _links(riccati: Riccati) -> Array:
    links = _envelope(riccati)
    np.fill_diagonal(links, 0)
    return links


def _balanced(links: Array, inputs: Array, outputs: Array) -> Array:
    """The world outside is one more node, so that no state is a dead end."""
    graph = np.block([[links, inputs[:, None]], [outputs, 0.0]])
    return dgebal(graph, scale=1, permute=0)[3][:-1]


def _if_worthwhile(units: Array) -> Array:
    if units.max() < _SPREAD_WORTH_BALANCING * units.min():
        return np.ones(len(units))
    exponents = np.log2(units)
    return 2.0 ** np.clip(exponents - np.round(exponents.mean()), -100, 100)


def _times(stack: Array, factors: Array) -> Array:
    return np.broadcast_to(stored(stack) * factors, stack.shape)
