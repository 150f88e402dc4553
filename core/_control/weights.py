"""Checks on the weights of a cost, or on the covariances of noise."""

from typing import Any

import numpy as np

from core._arrays import Array, diagonal, stored
from core._control.riccati import Riccati
from core._errors import InputError
from core._problems import stacks
from core._problems.definite import not_definite
from core._problems.numbers import shape_text


def square_weight(name: str, value: Any, N: int, size: int, reason: str) -> Array:
    """The identity for None, and a multiple of it for one number."""
    if value is None:
        return np.broadcast_to(np.eye(size), (N, size, size))
    if np.isscalar(value):
        value = stacks.symmetric(name, value, 1, 1)[0] * np.eye(size)
    return stacks.symmetric(name, value, N, size, "the chain", reason)


def input_weight(name: str, value: Any, B: Array, reason: str, discrete: bool) -> Array:
    """In discrete time an input may be free, since the state that it leads to has a cost."""
    R = positive(name, square_weight(name, value, len(B), B.shape[2], reason), not discrete)
    # An input that neither costs nor acts could have any gain. A price makes it zero.
    is_idle = (diagonal(R) == 0) & ~B.any(axis=1)
    return R + is_idle[:, None, :] * np.eye(B.shape[2]) if is_idle.any() else R


def positive(name: str, weight: Array, strictly: bool) -> Array:
    if len(modes := not_definite(stored(weight), strictly=strictly)):
        smallest = np.linalg.eigvalsh(weight[modes[0]])[0]
        where = f" in mode {modes[0] + 1}" * (len(stored(weight)) > 1)
        raise InputError(
            f"{name} must be positive {'' if strictly else 'semi'}definite, but{where} its "
            f"smallest eigenvalue is {smallest:.3g}."
        )
    return weight


def never_negative(riccati: Riccati, who_needs: str) -> Riccati:
    if len(not_definite(riccati.cost, strictly=False)):
        raise InputError(f"{who_needs} needs a cost that is never negative. Raise Q, or lower S.")
    return riccati


def cross_weight(value: Any, Q: Array, R: Array) -> Array:
    shape = len(Q), Q.shape[-1], R.shape[-1]
    if (S := stacks.gains("S", value, Q.shape, "the chain", state_axis=1)) is None:
        return np.broadcast_to(0.0, shape)
    if S.shape != shape:
        raise InputError(
            f"S must be {shape_text(shape[1:])}, with a row for each state and a column for each "
            f"input, but it is {shape_text(S.shape[1:])}."
        )
    return S
