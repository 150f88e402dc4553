"""A variable, or a set of variables, that could play a role."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from core._files.values import Grid, Unreadable


class Scope(NamedTuple):
    """Which of a file's several models an entry belongs to. An empty part belongs to all."""

    struct: str = ""
    version: int = 0  # the first, second, … value that a script overwrote; 0 for the last
    pick: str = ""  # of cells with two indices, such as "{:,1}"


class Entry(NamedTuple):
    name: str  # as messages and keywords spell it: "Pi", "S.A", "A1..A3"
    stem: str  # what its role is judged by: "Pi", "A", "A"
    value: Any
    members: tuple[str, ...] = ()  # the variables that it was gathered or picked from
    gap: str = ""  # a sentence on the number at which they broke off
    scope: Scope = Scope()
    aside: bool = False  # too far-fetched to be taken unasked
    is_formula: bool = False  # which is then its name

    @property
    def parts(self) -> list[Any]:
        return self.value if isinstance(self.value, list) else [self.value]

    @property
    def is_scalar(self) -> bool:
        """Whether it is one number, or one number for each mode."""
        return all(shape_of(part) in [(), (1,), (1, 1)] for part in self.parts)

    @property
    def is_empty(self) -> bool:
        """B = [] means that there is none, and so do cells that were never filled."""
        return all(0 in (shape_of(part) or ()) for part in self.parts)

    @property
    def is_small(self) -> bool:
        """Whether its name begins with a small letter, as coefficients and signals do."""
        return not self.stem[:1].isupper()

    @property
    def is_unreadable(self) -> bool:
        return any(isinstance(part, Unreadable | Grid) for part in self.parts)

    @property
    def lack(self) -> str:
        """Why a script leaves it without a value, if it does."""
        return next((part.reason for part in self.parts if isinstance(part, Unreadable)), "")

    @property
    def side(self) -> int:
        """Of a square matrix, and else 0."""
        shape = shape_of(self.value)
        if shape in [(), (1,)]:
            return 1
        return shape[0] if shape and shape == shape[:1] * 2 else 0


def shape_of(value: Any) -> tuple[int, ...] | None:
    """None for anything but numbers."""
    is_numeric = isinstance(value, float | np.ndarray) or sparse.issparse(value)
    return np.shape(value) if is_numeric else None


def last_part(name: str) -> str:
    """A name without its file and its struct."""
    return name.rpartition(":")[2].rpartition(".")[2]


def variable_of(name: str) -> str:
    """The variable that holds it: S for model.m:S.A."""
    return name.rpartition(":")[2].partition(".")[0]
