"""Python's names that share an array, so that a change through one is a change to all."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from core._files.script.tokens import Token
from core._files.values import NumpyArray, Variables

# The result of these may be their argument under another shape or name.
_MAY_SHARE = {
    "asanyarray", "asarray", "ascontiguousarray", "asmatrix", "atleast_2d", "diagonal", "flat",
    "flip", "moveaxis", "ravel", "real", "reshape", "squeeze", "swapaxes", "transpose", "view",
}  # fmt: skip
_CONTAINERS = ("{", "dict")


class Aliases:
    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._unseen: dict[str, list[NumpyArray]] = {}  # what a spoiled variable may hold
        self._containers: set[str] = set()

    def note_unfollowed(self, name: str, expression: list[Token]) -> None:
        """`name` was assigned this expression, whose value we do not know."""
        words = [token.text for token in expression]
        first, second, third = [*words, "", "", ""][:3]
        self.forget(name)
        if first in _CONTAINERS:
            self._containers.add(name)
        if first in _CONTAINERS or second in ("", "[") or (second == "." and third in _MAY_SHARE):
            self._unseen[name] = self._held(words if first not in self._variables else [first])

    def is_container(self, name: str) -> bool:
        """Whether `name[key] = …` replaces an array, rather than changing one."""
        return name in self._containers

    def forget(self, name: str) -> None:
        self._unseen.pop(name, None)
        self._containers.discard(name)

    def of(self, name: str, looped_over: list[str]) -> list[str]:
        """The variables that change with `name` when Python changes it in place."""
        owners = {id(_owner(part)) for part in self._held([name, *looped_over])}
        return [
            other
            for other, value in self._variables.items()
            if (other in looped_over and isinstance(value, list))
            or any(id(_owner(part)) in owners for part in _arrays(value))
        ]

    def _held(self, names: Iterable[str]) -> list[NumpyArray]:
        held = {
            id(part): part
            for name in set(names)
            for part in (*_arrays(self._variables.get(name)), *self._unseen.get(name, ()))
        }
        return list(held.values())


def _arrays(value: Any) -> list[NumpyArray]:
    parts = value if isinstance(value, list) else [value]
    return [part for part in parts if isinstance(part, NumpyArray)]


def _owner(array: np.ndarray) -> Any:
    while isinstance(array.base, np.ndarray):
        array = array.base
    return array
