"""What a Python script's names can stand for, besides numbers, strings, arrays and containers."""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core._files.values import Unreadable


@dataclass(eq=False)
class Unknown:
    """A value that was not followed. A write to it may reach objects that were."""

    reason: Unreadable
    same: tuple[Any, ...] = ()  # what it may be, or be a view of
    holds: tuple[Any, ...] = ()  # what may lie inside it, at any depth


@dataclass(frozen=True)
class External:
    """A module, or something in one, under its full name. Nothing is ever imported."""

    path: str


@dataclass(eq=False)
class DictView:
    """What a dict's keys, values or items method gives. It follows later changes to the dict."""

    owner: dict[Any, Any]
    method: str

    def __iter__(self) -> Iterator[Any]:
        return iter(getattr(self.owner, self.method)())

    def __len__(self) -> int:
        return len(self.owner)


class JaxArray(np.ndarray):
    """Its += makes a new array, where NumPy's changes the old one."""


@dataclass(eq=False)
class Scope:
    """The names of the module, or of one call, class body or comprehension."""

    parent: "Scope | None" = None
    doubts: int = 0  # the length of `Walk.doubts` when this scope was opened
    names: dict[str, Any] = field(default_factory=dict)
    # A name that is declared global or nonlocal → the scope that holds it.
    outer: dict[str, "Scope"] = field(default_factory=dict)
    origins: dict[str, ast.stmt] = field(default_factory=dict)  # where each name was set afresh
    # (name, the line that set it) → a value that has since been overwritten.
    earlier: dict[tuple[str, int], Any] = field(default_factory=dict)
    # The jumps, such as "break" or "return", that may or may not have been taken.
    jumps: set[str] = field(default_factory=set)
    results: list[Any] = field(default_factory=list)
    repeating: bool = False  # whether a loop that is not followed is being gone through

    def owner(self, name: str) -> "Scope | None":
        scope: Scope | None = self.outer.get(name, self)
        while scope and name not in scope.names:
            scope = scope.parent
        return scope


@dataclass(eq=False)
class Struct:
    """An instance, whose one base is its class, or a plain record."""

    fields: dict[str, Any]
    bases: tuple["Struct", ...] = ()
    is_tuple: bool = False

    def members(self) -> dict[str, Any]:
        inherited = [pair for base in self.bases[::-1] for pair in base.members().items()]
        return dict(inherited) | self.fields


@dataclass(eq=False)
class Class(Struct):
    name: str = ""
    slots: tuple[str, ...] = ()  # what a dataclass or a named tuple takes


@dataclass(eq=False)
class Function:
    name: str
    line: int
    arguments: ast.arguments
    body: list[ast.stmt]
    scope: Scope
    defaults: dict[str, Any]
    decorators: tuple[str, ...] = ()
    is_generator: bool = False
    home: Class | None = None
    cache: dict[Any, Any] | None = None  # its results by their arguments, if it keeps them


@dataclass(eq=False)
class Method:
    function: Function
    owner: Any


@dataclass(eq=False)
class Lazy:
    """What zip and its like return: it reads its sources late, and once."""

    items: Iterator[Any]
    sources: list[Any]
    length: int
    depth: int = 1
    is_early: bool = False  # a generator, whose items we work out before Python would


@dataclass
class Call:
    """The last call of a function that was followed."""

    name: str
    scope: Scope
    result: Any
    given: set[str]  # the parameters that hold the caller's data, or none that we know
    count: int
