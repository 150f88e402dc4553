"""The tree of a script."""

from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias


class Constant(NamedTuple):
    value: Any


class Subscript(NamedTuple):
    """One step into a value: (…) or {…} with a list of indices, or a dot with a field's name."""

    sign: str
    key: Any


class Reference(NamedTuple):
    """A variable or a call, which look alike. The name ~ discards an output."""

    name: str
    steps: tuple[Subscript, ...] = ()


class Operation(NamedTuple):
    sign: str
    operands: tuple["Expression", ...]


class Brackets(NamedTuple):
    opener: str
    rows: list[list["Expression"]]
    separators: set[str]
    line: int


class Lambda(NamedTuple):
    parameters: list[str]
    body: "Expression"


class Unparsed(NamedTuple):
    why: str


Expression: TypeAlias = Constant | Reference | Operation | Brackets | Lambda | Unparsed


@dataclass(eq=False)
class Statement:
    line: int
    words: set[str]  # the names that it reads, without those in its blocks


@dataclass(eq=False)
class Assignment(Statement):
    targets: list[Reference]
    value: Expression


@dataclass(eq=False)
class Command(Statement):
    """Any statement without an assignment. An argument that is not plain text is None."""

    name: str
    arguments: list[str | None]
    expression: Expression


@dataclass(eq=False)
class Choice(Statement):
    """An if or a switch. The last branch may have no condition."""

    branches: list[tuple[Expression | None, list[Statement]]]


@dataclass(eq=False)
class Loop(Statement):
    """Over the columns of `head`, or, without a variable, while it holds."""

    variable: str | None
    head: Expression
    body: list[Statement]


@dataclass(eq=False)
class Attempt(Statement):
    body: list[Statement]
    rescue: list[Statement]


@dataclass(eq=False)
class Function(Statement):
    name: str
    parameters: list[str]
    outputs: list[str]
    body: list[Statement]
