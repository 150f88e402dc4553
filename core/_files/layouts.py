"""The ways in which people arrange one matrix for each mode."""

from math import isqrt
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from core._arrays import Array, dense
from core._errors import ChoiceError, InputError
from core._files.entry import Entry, shape_of
from core._files.limits import Budget
from core._files.values import Grid, NumpyArray, Unreadable
from core._problems.numbers import shape_text

LAYOUTS = {
    "mode-first": "the mode first",
    "mode-last": "the mode last",
    "columns": "one column for each mode",
    "stacked": "the modes one below the other",
    "side-by-side": "the modes side by side",
    "shared": "one matrix for all modes",
    "lags": "the lags of an autoregression",
}
Arranged: TypeAlias = tuple[Any, str]  # a stack, and the layout that it was found in


class Size(NamedTuple):
    """Of one mode's matrix. None leaves a side free; if both are, the matrix is square."""

    rows: int | None = None
    columns: int | None = None

    @classmethod
    def of(cls, role: str, n: int) -> "Size":
        return cls(None if role == "C" else n, n if role in ("C", "Y") else None)

    def admits(self, shape: tuple[int, ...]) -> bool:
        rows, columns = shape
        if not any(self):
            return rows == columns > 0
        return shape == (self.rows or rows, self.columns or columns) and rows * columns > 0

    def __str__(self) -> str:
        if all(self):
            return f"{self.rows}×{self.columns} matrices"
        if self.rows:
            return f"matrices with {self.rows} rows"
        return f"matrices with {self.columns} columns" if self.columns else "square matrices"


class Arranger:
    """Turns variables into stacks for a chain of N modes, whose matrix is called `chain`."""

    def __init__(self, N: int, chain: str, layout: str | None, budget: Budget) -> None:
        self._N, self._chain, self._layout, self._budget = N, chain, layout, budget

    def on_trial(self) -> "Arranger":
        """One that spends nothing, for variables that are only looked at."""
        return Arranger(self._N, self._chain, self._layout, Budget())

    def layout_of(self, entry: Entry, ways: list[str], like: str = "") -> str:
        """Of several layouts that fit, the caller's choice wins, and then `like`."""
        if preferred := [way for way in (self._layout, like) if way and way in ways]:
            return preferred[0]
        if len(ways) == 1:
            return ways[0]
        if "mode-last" in ways:
            return "mode-first" if isinstance(entry.value, NumpyArray) else "mode-last"
        if set(ways) == {"columns", "stacked"}:
            return "columns"
        raise self.question(entry, ways)

    def question(self, entry: Entry, layouts: list[str]) -> ChoiceError:
        return ChoiceError(
            f"{entry.name} is {shape_text(np.shape(entry.parts[0]))}, which can be read with "
            f"{' or with '.join(LAYOUTS[layout] for layout in layouts)}. Pass "
            f"{' or '.join(f'layout={layout!r}' for layout in layouts)}.",
            "layout",
            {layout: LAYOUTS[layout] for layout in layouts},
        )

    def readings(self, role: str, entry: Entry, size: Size) -> dict[str, Array]:
        """For each layout that fits, a stack with the mode first or one matrix for all."""
        N, value = self._N, entry.value
        if role == "A" and self._layout == "lags":
            return {"lags": self._companion(entry)}
        if isinstance(value, list):
            value = self._listed(role, entry, size)
            ways = (
                {"shared": value[0]}
                if len(value) == 1 < N and not entry.members
                else {"list": value}
            )
        else:
            ways = self._arranged(role, self._numbers(entry.name, value), size)
        shaped = {layout: x for layout, x in ways.items() if size.admits(x.shape[-2:])}
        fitting = {layout: x for layout, x in shaped.items() if x.ndim == 2 or len(x) == N}
        if N == 1 and fitting:
            return {"list": next(iter(fitting.values()))}
        if fitting:
            return fitting
        if shaped:
            count = len(next(iter(shaped.values())))
            raise InputError(
                f"{entry.name} has {count} mode{'s' * (count != 1)}, but {self._chain} is {N}×{N}. "
                f"Give one matrix for each row of {self._chain}.{entry.gap}"
            )
        if role == "A" and self.fits_as_lags(entry):
            raise self.question(entry, ["lags"])
        found = np.shape(value)[isinstance(entry.value, list) :]
        raise InputError(
            f"{entry.name} must hold {size} for {N} modes, but it is {shape_text(found)}."
        )

    def fits_as_lags(self, entry: Entry) -> bool:
        return (self._lags(entry) or (0, None))[0] > 1

    def plain_layouts(self, entry: Entry) -> list[str]:
        """Those in which it could be A, if it held no lags."""
        try:
            return list(Arranger(self._N, self._chain, None, Budget()).readings("A", entry, Size()))
        except InputError:
            return []

    def lags_in_words(self, entry: Entry) -> str:
        lags, order = self._lags(entry) or (0, ())
        place = "first" if not order or not order[0] else "last"
        return f"{entry.name} was read as {lags} lags with the mode {place}, in companion form."

    def _lags(self, entry: Entry) -> tuple[int, Any] | None:
        """How many there are, and the order of the axes that gives N×n×lags×n."""
        N, shapes = self._N, {shape_of(part) for part in entry.parts}
        match entry.parts is entry.value and len(entry.parts) == N, [*shapes]:
            case True, [(lags,) | (1, lags) | (lags, 1)]:
                return lags, ()
            case True, [(n, width)] if n and not width % n:  # [A1 A2 …] for each mode
                return width // n, ()
            case False, [(n, m, lags, count)] if (m, count) == (n, N):
                return lags, (3, 0, 2, 1)
            case False, [(count, lags, n, m)] if (m, count) == (n, N):
                return lags, (0, 2, 1, 3)
            case False, [(lags, count)] if count == N and len(entry.parts) == 1:
                return lags, (1, 0)
            case False, [(count, lags)] if count == N and len(entry.parts) == 1:
                return lags, (0, 1)
        return None

    def _companion(self, entry: Entry) -> Array:
        """The state is the last values, with the latest first."""
        parts = [self._numbers(entry.name, part) for part in entry.parts]
        lags, order = self._lags(entry) or (0, ())
        if not lags or not parts[0].size:
            raise InputError(
                f"As lags, {entry.name} must be n×n×lags×{self._N}, or lags×{self._N} for one "
                f"variable, but it is {shape_text(parts[0].shape)}."
            )
        top = parts[0].transpose(order) if order else np.array(parts)
        n = isqrt(top[0].size // lags)
        self._budget.spend([self._N, n * lags, n * lags])
        A = np.tile(np.eye(n * lags, k=-n, dtype=top.dtype), (self._N, 1, 1))
        A[:, :n] = top.reshape(self._N, n, n * lags)
        return A

    def _arranged(self, role: str, array: Array, size: Size) -> dict[str, Array]:
        N = self._N
        if array.ndim == 3:
            ways = {"mode-first": array, "mode-last": np.moveaxis(array, 2, 0)}
            return ways if isinstance(array, NumpyArray) else dict(reversed(ways.items()))
        if array.ndim > 3:
            return {}
        if size.admits((1, 1)) and array.size == N > 1 and array.shape in [(N,), (N, 1), (1, N)]:
            scalars = {"columns": array.reshape(N, 1, 1)}
            # One state with N inputs, or N modes with one each?
            is_open = any(size) and not all(size)
            return scalars | {"shared": array} if is_open and array.ndim == 2 else scalars
        ways = {"shared": _oriented(role, array, size)}
        if (
            role in ("A", "Y")
            and array.ndim == 2
            and array.shape[1] == N
            and isqrt(len(array)) ** 2 == len(array)
        ):
            side = isqrt(len(array))
            ways["columns"] = array.T.reshape(N, side, side).mT
        if role in ("A", "Y") and array.ndim == 2 and N > 1:
            side = min(array.shape)
            if array.shape == (N * side, side):
                ways["stacked"] = array.reshape(N, side, side)
            elif array.shape == (side, N * side):
                ways["side-by-side"] = array.reshape(side, N, side).swapaxes(0, 1)
        return ways

    def _listed(self, role: str, entry: Entry, size: Size) -> Array:
        labels = list(entry.members)
        if len(labels) != len(entry.value):
            labels = [f"{entry.name}, mode {i + 1}" for i in range(len(entry.value))]
        parts = [
            _oriented(role, self._numbers(label, part), size)
            for label, part in zip(labels, entry.value, strict=True)
        ]
        if not parts:
            raise InputError(f"{entry.name} is empty.")
        for label, part in zip(labels, parts, strict=True):
            if part.ndim != 2:
                raise InputError(f"{label} must be a matrix, but it is {shape_text(part.shape)}.")
            if part.shape != parts[0].shape:
                raise InputError(
                    f"{label} is {shape_text(part.shape)}, but {labels[0]} is "
                    f"{shape_text(parts[0].shape)}. All modes must have the same size."
                )
        return np.array(parts)

    def _numbers(self, name: str, value: Any) -> Array:
        self._budget.spend(checked_shape(name, value))
        return np.asanyarray(dense(value))


def checked_shape(name: str, value: Any) -> tuple[int, ...]:
    if isinstance(value, Unreadable):
        raise InputError(f"{name} cannot be used: {value.reason}.")
    if isinstance(value, Grid):
        raise InputError(
            f"{name} has cells with two indices, {len(value.rows)}×{len(value.rows[0])}. The modes "
            f"must be one row or one column of them: add a line such as {name} = {name}(:, 1)."
        )
    if (shape := shape_of(value)) is None:
        raise InputError(f"{name} is {'missing' if value is None else 'not a matrix of numbers'}.")
    return shape


def _oriented(role: str, array: Array, size: Size) -> Array:
    """A vector of n numbers can only be a column as B and a row as C, however it was written."""
    shape = (size.rows or 1, size.columns or 1)
    if role == "D" and array.size == 1 and not array.any():  # as in ss(A, B, C, 0)
        return np.broadcast_to(0.0, shape)
    is_vector = array.ndim <= 2 and array.size == max(array.shape, default=1)
    if is_vector and min(shape) == 1 and array.size == max(shape):
        return array.reshape(shape)
    return np.atleast_2d(array)
