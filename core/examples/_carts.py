"""Carts on a parabolic track that report over a shared wireless network (section 5.3)."""

from itertools import product
from string import ascii_uppercase

import numpy as np
from scipy import sparse

from core._arrays import Indices, Matrix
from core._problems import JumpSystem
from core._problems.chain import with_zero_row_sums
from core._problems.numbers import number, whole_number
from core.examples._size import check_size

_GRAVITY = 9.81


def networked_carts(
    stations: int = 3,
    memory: int = 3,
    mass: float = 1.0,
    friction: float = 0.1,
    rate: float = 1.0,
    feedback: float = 0.0,
    *,
    error_after_success: float = 0.03,
    error_after_error: float = 0.75,
) -> JumpSystem:
    """The paper's carts, which take turns to report their states over one wireless channel.

    Each cart follows Ā = [[0, 1], [−m g, −R]], and the states are (s₁, v₁, s₂, v₂, …). The output
    is the state of the cart that is sending, or zero during an error. `control` pushes that same
    cart, and none during an error.

    Parameters
    ----------
    stations, memory : int
        ν and τ. A mode is an error flag and the last τ senders, so N = 2ν^τ.
    mass, friction : float
        m and R.
    rate : float
        The a of the chain's rates a(Θ − I).
    feedback : float
        The sender of an error-free frame is braked by u = −feedback·v. The paper has no feedback.
    error_after_success, error_after_error : float
        The chances that a frame has an error.

    Returns
    -------
    JumpSystem

    Examples
    --------
    >>> core.examples.networked_carts(stations=4, memory=2)
    JumpSystem(n=8, N=32)
    """
    theta = cart_transitions(
        stations,
        memory,
        error_after_success=error_after_success,
        error_after_error=error_after_error,
    )
    cart = np.array([[0, 1], [-number("mass", mass, 0) * _GRAVITY, -number("friction", friction)]])
    N, n = theta.shape[0], 2 * stations
    sound = np.arange(N // 2)
    position = 2 * _senders(stations, memory)[:, 0]

    A = np.kron(np.eye(stations), cart) + 0.0  # adding zero clears the sign of −0
    if number("feedback", feedback):
        A = np.tile(A, (N, 1, 1))
        A[sound, position + 1, position + 1] -= feedback
    C = np.zeros((N, 2, n))
    C[sound, 0, position] = C[sound, 1, position + 1] = 1
    control = np.zeros((N, n, 1))
    control[sound, position + 1] = 1
    rates = with_zero_row_sums(number("rate", rate, 0, closed=True) * theta)
    return JumpSystem(A, rates, B=np.eye(n)[:, 1::2], C=C, control=control)


def cart_transitions(
    stations: int = 3,
    memory: int = 3,
    *,
    error_after_success: float = 0.03,
    error_after_error: float = 0.75,
) -> Matrix:
    """The carts' matrix Θ of transition probabilities, in the order of `cart_modes`.

    Parameters
    ----------
    stations, memory, error_after_success, error_after_error : int, int, float, float
        As for `networked_carts`.

    Returns
    -------
    (N, N) sparse array

    Examples
    --------
    >>> core.examples.cart_transitions(2, 1).shape
    (4, 4)
    """
    senders = _senders(stations, memory)
    half = len(senders)
    histories = np.arange(half)

    # A station's chance to send next grows with the time since it last did.
    chance = np.ones((half, stations))
    for age in reversed(range(memory)):
        chance[histories, senders[:, age]] = 1 / (memory + 1 - age)
    chance /= chance.sum(axis=1, keepdims=True)
    again = np.eye(stations)[senders[:, 0]]  # after an error, the same station sends again

    errors = [
        number("error_after_success", error_after_success, 0, 1, closed=True),
        number("error_after_error", error_after_error, 0, 1, closed=True),
    ]
    probabilities = np.block(
        [[(1 - p) * who, p * who] for who, p in zip([chance, again], errors, strict=True)]
    )
    following = np.arange(2 * stations) * (half // stations) + histories[:, None] // stations
    starts = np.arange(2 * half + 1) * 2 * stations
    theta = sparse.csr_array(
        (probabilities.ravel(), np.tile(following.ravel(), 2), starts), shape=(2 * half, 2 * half)
    )
    theta.eliminate_zeros()
    return theta


def cart_modes(stations: int = 3, memory: int = 3) -> list[str]:
    """The paper's labels for the carts' modes: the error flag, then the senders, newest first.

    Parameters
    ----------
    stations, memory : int
        As for `networked_carts`.

    Returns
    -------
    list of N str

    Examples
    --------
    >>> core.examples.cart_modes(2, 1)
    ['0A', '0B', '1A', '1B']
    """
    _check(stations, memory)
    names = ascii_uppercase if stations <= 26 else [f"({j + 1})" for j in range(stations)]
    return ["".join(parts) for parts in product("01", *[names[:stations]] * memory)]


def _senders(stations: int, memory: int) -> Indices:
    """Every history of senders, newest first, shaped (ν^τ, τ)."""
    _check(stations, memory)
    return np.arange(stations**memory)[:, None] // stations ** np.arange(memory)[::-1] % stations


def _check(stations: int, memory: int) -> None:
    stations, memory = whole_number("stations", stations, 1), whole_number("memory", memory, 1)
    N = 2 * stations ** min(memory, 64)
    check_size(2 * stations, N, N * max(2 * stations, memory))
