"""The state-space models of the control toolbox, as far as they build modes."""

from typing import Any

import numpy as np

from core._files.script import arrays
from core._files.script.following import CannotFollow
from core._files.script.matlab.data import System, is_nothing, numbers, scalar


def state_space(A: Any, B: Any, C: Any, D: Any, period: Any = None) -> System:
    A, B, C, D = map(numbers, (A, B, C, D))
    if is_nothing(D) or (D.size == 1 and not D.item()):
        D = arrays.made(np.full, [len(C), B.shape[1]], 0.0)
    return System(A=A, B=B, C=C, D=D, Ts=scalar(0) if period is None else numbers(period))


def matrices(system: Any) -> list[np.ndarray]:
    if not isinstance(system, System):
        raise CannotFollow("it needs a model made by ss")
    return list(system.values())


def sampled(system: Any, period: Any, method: Any = "zoh") -> System:
    A, B, C, D, old_period = matrices(system)
    if old_period.item() or not (isinstance(method, str) and method in ("zoh", "z")):
        raise CannotFollow("only the zero-order hold of a continuous model is supported")
    A, B = held(A, B, period)
    return state_space(A, B, C, D, period)


def held(A: Any, B: Any, period: Any) -> list[np.ndarray]:
    """A and B under a zero-order hold."""
    top = arrays.made(np.concatenate, [numbers(A), numbers(B)], 1)
    n, width = top.shape
    generator = arrays.made(np.full, [width, width], 0.0)
    generator[:n] = top * numbers(period).item()
    return np.hsplit(arrays.expm(generator)[:n], [n])
