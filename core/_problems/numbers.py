"""Checks on single numbers, and on arrays whatever they mean."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from core._arrays import Array
from core._errors import InputError

Seed: TypeAlias = int | np.random.Generator | None

_AXES = {1: ["entry"], 2: ["row", "column"], 3: ["mode", "row", "column"]}


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def generator(seed: Any) -> np.random.Generator:
    """From a whole number, from None for fresh numbers, or a NumPy `Generator` itself."""
    is_ready = seed is None or isinstance(seed, np.random.Generator)
    return np.random.default_rng(seed if is_ready else whole_number("seed", seed, 0))


def number(
    name: str, value: Any, low: float = -np.inf, high: float = np.inf, *, closed: bool = False
) -> float:
    """A finite number between `low` and `high`, which count as inside if `closed`."""
    if isinstance(value, Real) and np.isfinite(found := float(value)):
        if low < found < high or (closed and found in (low, high)):
            return found
        if high < np.inf:
            wanted = f"{'' if closed else 'strictly '}between {low:g} and {high:g}"
        else:
            wanted = f"{'at least' if closed else 'greater than'} {low:g}"
        raise InputError(f"{name} must be {wanted}, not {found:g}.")
    raise InputError(f"{name} must be a finite number, not {value!r}.")


def one_of(name: str, value: Any, allowed: Sequence[Any]) -> None:
    if not isinstance(value, str | None) or value not in allowed:
        raise InputError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}.")


def shape_text(shape: Sequence[int]) -> str:
    return "×".join(map(str, shape)) or "a single number"


def place(name: str, index: Sequence[Any]) -> str:
    """Where an entry stands, counted from 1: "A, mode 2, row 1, column 1"."""
    axes = _AXES.get(len(index), ["index"] * len(index))
    return ", ".join([name, *(f"{axis} {at + 1}" for axis, at in zip(axes, index, strict=True))])


def real_array(name: str, value: Any) -> tuple[Array, float]:
    """A finite float64 copy, and the relative error that passes as rounding in its old type."""
    given = _as_array(name, value)
    single = given.dtype.kind in "fc" and np.finfo(given.dtype).bits < 64
    if given.dtype.kind == "c":
        if given.imag.any():
            at = tuple(np.argwhere(given.imag != 0)[0])
            raise InputError(
                f"{place(name, at)} is complex ({given[at]:g}). Only real matrices are supported."
            )
        given = given.real
    array = np.array(given, dtype=float, order="C")
    if not np.isfinite(array).all():
        at = tuple(np.argwhere(~np.isfinite(array))[0])
        what = "not a number (NaN)" if np.isnan(array[at]) else "infinite"
        raise InputError(f"{place(name, at)} is {what}. Every entry must be a finite number.")
    return array, 1e-5 if single else 1e-9


def function(name: str, value: Any, *, optional: bool = False) -> None:
    if not (callable(value) or (optional and value is None)):
        raise InputError(f"{name} must be a function, but it is {repr(value)[:60]}.")


def _as_array(name: str, value: Any) -> np.ndarray:
    if sparse.issparse(value):
        value = value.toarray()
    elif isinstance(value, np.ndarray) and value.dtype == object:
        value = value.tolist()
    if isinstance(value, list | tuple):
        value = [item.toarray() if sparse.issparse(item) else item for item in value]
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(_uneven(name, value)) from None
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} must hold numbers only, but it is {repr(value)[:60]}.")
    return array


def _uneven(name: str, parts: Sequence[Any]) -> str:
    try:
        shapes = [np.shape(part) for part in parts]
    except ValueError:
        return f"{name} has a matrix whose rows differ in length."
    odd = next((i for i, shape in enumerate(shapes) if shape != shapes[0]), 0)
    part = "mode" if len(shapes[0]) == 2 else "row"
    return (
        f"{name}, {part} {odd + 1} has size {shape_text(shapes[odd])}, but {part} 1 has size "
        f"{shape_text(shapes[0])}. All must have the same size."
    )
