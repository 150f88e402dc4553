"""What the MATLAB and Python readers share for statements that they cannot follow.

To *follow* a statement is to work out its result with our own interpreter. Where that fails, each
variable that the statement could have changed becomes `Unreadable`, with the reason.
"""

from typing import Any

from core._files.limits import LimitError
from core._files.values import Earlier, Remark, Unreadable, Variables

_MOST_OVERWRITTEN_VALUES = 200


class CannotFollow(Exception):
    """The statement is outside the language that we read. Its argument says how."""


class Inherited(Exception):
    """The expression uses a variable that is itself `Unreadable`, which is its argument."""


# What a statement may raise when we cannot follow it. NumPy has its own ways to refuse.
FAILURES = (
    CannotFollow,
    Inherited,
    LimitError,
    ArithmeticError,
    LookupError,
    MemoryError,
    RecursionError,
    TypeError,
    ValueError,
)


class Trail:
    """One walk through a script: its reasons for giving up, and what it overwrote."""

    def __init__(self, lines: list[str]) -> None:
        self.lines = lines
        # "name (line n)" → a value that the script overwrote, and "(name in turn)" → a remark that
        # a loop gave the variable several values.
        self.earlier: Variables = {}

    def place(self, line: int) -> str:
        return f"line {line}"

    def reason(self, line: int, why: str | Exception) -> Unreadable:
        """The value of whatever the statement on this line, counted from 1, could have changed."""
        if isinstance(why, Inherited):
            return why.args[0]
        if isinstance(why, MemoryError):
            why = "it passes the limit on memory"
        elif not isinstance(why, str | CannotFollow | LimitError):
            why = "its sizes, indices or arguments do not fit"
        quoted = self.lines[line - 1][:200].strip()[:60]
        cause = str(why).rstrip(".")
        return Unreadable(f"{self.place(line)} (“{quoted}”) cannot be followed: {cause}")

    def swept(self, name: str, line: int) -> None:
        """The statement on this line has run again, and has given the variable another value."""
        text = f"A loop gives {name} several values, on {self.place(line)}. The last was taken."
        self.earlier.setdefault(f"({name} in turn)", Remark(text, about=name))

    def overwritten(self, name: str, value: Any, line: int) -> None:
        """Keep the value, set on that line, that a later example is about to replace or clear."""
        if len(self.earlier) < _MOST_OVERWRITTEN_VALUES:
            self.earlier.setdefault(f"{name} (line {line})", Earlier(name, value, line))
