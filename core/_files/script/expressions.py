"""A recursive-descent parser that computes an expression's value as it reads."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from core._files.limits import Budget
from core._files.script import arithmetic, functions
from core._files.script.arithmetic import CannotFollow
from core._files.script.cursor import Cursor, unexpected
from core._files.script.functions import Keyword
from core._files.script.parts import Inherited, Step, part_of
from core._files.script.tokens import Token
from core._files.values import NumpyArray, Unreadable, Variables

_MODULES = ("np", "numpy", "math")


@dataclass
class Scope:
    budget: Budget
    python: bool  # the text is a Python program, where brackets make lists
    numpy: bool  # the text mentions NumPy
    variables: Variables = field(default_factory=dict)


class Parser(Cursor):
    def __init__(self, tokens: list[Token], scope: Scope) -> None:
        super().__init__(tokens)
        self._scope = scope
        self._indexed: list[tuple[Any, int]] = []  # what `end` refers to, and its bracket's place

    def values(self) -> list[Any]:
        """All of the tokens, as expressions between commas."""
        found = [self._expression()]
        while self._take(","):
            found.append(self._expression())
        self._expect("")
        return found

    def target(self) -> list[Step]:
        """The steps after the name that is assigned to."""
        value, steps = self._scope.variables.get(self._next().text), []
        while step := self._step(value):
            steps.append(step)
            value = value.get(step[1]) if isinstance(value, dict) and step[0] == "." else None
        self._expect("")
        return steps

    def _starts_entry(self) -> bool:
        """Inside brackets, white space separates entries: [a -b] and [a (b)] each have two."""
        return (
            self._within[-1] in ("[", "{", "list")
            and self._peek().spaced
            and not self._scope.python
        )

    # Operators, from the loosest to the tightest

    def _expression(self) -> Any:
        first = self._sum()
        if self._within[-1] == "index" or not self._take(":"):
            return first
        step, last = 1.0, self._sum()
        if self._take(":"):
            step, last = last, self._sum()
        return arithmetic.span(first, step, last, self._scope.budget)

    def _sum(self) -> Any:
        value = self._product()
        while self._peek().text in ("+", "-"):
            if self._starts_entry() and not self._peek(1).spaced:
                break
            value = self._combine(self._next().text, value, self._product())
        return value

    def _product(self) -> Any:
        value = self._signed(self._power)
        while sign := self._take("*", "/", ".*", "./", "@"):
            value = self._combine(sign, value, self._signed(self._power))
        return value

    def _signed(self, operand: Any) -> Any:
        negative = False
        while sign := self._take("+", "-"):
            negative ^= sign == "-"
        return self._combine("*", -1.0, operand()) if negative else operand()

    def _power(self) -> Any:
        value = self._postfix()
        while sign := self._take("^", ".^", "**", "'", ".'"):
            if "'" in sign:
                value = arithmetic.matrix(value).transpose(1, 0)
            else:  # Python's powers group to the right, MATLAB's to the left
                value = self._combine(
                    sign, value, self._signed(self._power if sign == "**" else self._postfix)
                )
        return value

    def _combine(self, sign: str, left: Any, right: Any) -> Any:
        return arithmetic.combine(sign, left, right, self._scope.budget, self._scope.numpy)

    def _postfix(self) -> Any:
        value = self._atom()
        while not isinstance(value, Unreadable) and (step := self._step(value)):
            value = self._part(value, step)
        if isinstance(value, Unreadable):
            raise Inherited(value)
        return value

    def _step(self, value: Any = None) -> Step | None:
        if self._peek().text not in ("(", "{", "[", ".") or self._starts_entry():
            return None
        sign = self._next().text
        if sign == ".":
            if (name := self._next()).kind != "name":
                raise CannotFollow("a field name is computed")
            return sign, name.text
        if sign == "[":
            return sign, tuple(self._listed("index", "]", self._python_index))
        self._indexed.append((value, self._at))
        indices = self._listed("(", ")" if sign == "(" else "}", self._argument)
        self._indexed.pop()
        return sign, indices

    def _end(self) -> float:
        value, start = self._indexed[-1]
        self._scope.budget.spend([len(self._tokens) - start], 100)
        before, count = self._place_in_list(start)
        return arithmetic.last_index(value, before, count)

    def _part(self, value: Any, step: Step) -> Any:
        budget = self._scope.budget
        if isinstance(value, np.ndarray):
            if step == (".", "T"):
                return value.T
            if step == (".", "copy") and self._step() == ("(", []):
                return arithmetic.stacked(value, budget)
            if step == (".", "sum") and (call := self._step()) and call[0] == "(":
                return functions.call("sum", [value, *call[1]], budget, numpy=True)
        return part_of(value, step, budget)

    # Atoms

    def _atom(self) -> Any:
        token = self._next()
        if token.kind == "number":
            return float(token.text.lower().replace("d", "e"))
        if token.kind == "string":
            return token.text[1:-1]
        if token.kind == "name":
            return self._named(token.text)
        if token.text == "(":
            items = self._listed("np" if self._makes_lists() else "(", ")", self._expression)
            return items[0] if len(items) == 1 and self._tokens[self._at - 2].text != "," else items
        if token.text == "[":
            return self._brackets()
        if token.text == "{":
            rows = self._rows("{", "}")
            if len(rows) > 1 and max(map(len, rows)) > 1:
                raise CannotFollow("only one row or one column of cells is supported")
            return [item for row in rows for item in row]
        raise unexpected(token)

    def _named(self, name: str) -> Any:
        if name in self._scope.variables:
            return self._scope.variables[name]
        if name == "end" and self._indexed:
            return self._end()
        numpy = name == "array" or self._scope.python
        if name in _MODULES and self._take("."):
            name, numpy = self._next().text, True
        elif name == "sum" and numpy:
            raise CannotFollow("Python's own sum is not supported, only NumPy's")
        if name in functions.CONSTANTS:
            return functions.CONSTANTS[name]
        if name not in (functions.NUMPY if numpy else functions.MATLAB) or not self._take("("):
            raise CannotFollow(f"{name} is not defined, or is a function that is not supported")
        arguments = self._listed("np" if numpy else "(", ")", self._argument)
        given = [argument for argument in arguments if argument is not None]
        return functions.call(name, given, self._scope.budget, numpy=numpy)

    def _listed(self, context: str, closer: str, item: Any) -> list[Any]:
        self._open(context)
        items = []
        while self._peek().text != closer:
            items.append(item())
            if not self._take(","):
                break
        self._expect(closer)
        self._within.pop()
        return items

    def _argument(self) -> Any:
        if self._peek().text == ":" and self._peek(1).text in (",", ")", "}"):
            self._next()
            return slice(None)
        if self._peek().text in ("dtype", "axis", "k") and self._peek(1).text == "=":
            keyword, _ = self._next().text, self._next()
            if keyword == "dtype":
                if self._take("np", "numpy"):
                    self._expect(".")
                if not self._take("float", "float64", "double"):
                    raise CannotFollow("only dtype=float is supported")
                return None
            return Keyword(keyword, self._expression())
        return self._expression()

    def _python_index(self) -> int | slice:
        def end() -> int | None:
            return None if self._peek().text in (":", ",", "]") else arithmetic.whole(self._sum())

        first = end()
        if self._take(":"):
            return slice(first, end())
        if first is None:
            raise CannotFollow("an index is missing")
        return first

    def _makes_lists(self) -> bool:
        return self._scope.python or "np" in self._within

    def _brackets(self) -> Any:
        start, budget = self._at, self._scope.budget
        if self._makes_lists():
            return [item for row in self._rows("list", "]") for item in row]
        rows = self._rows("[", "]")
        items = [item for row in rows for item in row]
        signs = [token.text for token in self._tokens[start : self._at] if token.text != "\n"]
        # [[1, 2], [3, 4]] and NumPy's printed rows are nested lists; so is a list of NumPy arrays.
        nested = signs[0] == "[" and signs[-2] in "]," and not self._is_matlab(signs)
        if nested and ("," in signs or all(len(row) == 1 for row in rows)):
            flat = [item if isinstance(item, NumpyArray) else _unwrapped(item) for item in items]
            return arithmetic.stacked(flat, budget)
        if items and ";" not in signs and all(isinstance(item, NumpyArray) for item in items):
            return items
        return arithmetic.concatenate(rows, budget)

    def _is_matlab(self, signs: list[str]) -> bool:
        """Whether brackets hold what no nested list of numbers would."""
        values = [self._scope.variables.get(sign) for sign in signs]
        called = {sign for before, sign in pairwise(signs) if before != "."}
        return bool({";", "'", "eye", "zeros", "ones", "diag"} & called) or any(
            type(value) is np.ndarray and value.size > 1 for value in values
        )

    def _rows(self, context: str, closer: str) -> list[list[Any]]:
        self._open(context)
        rows: list[list[Any]] = [[]]
        separated = True
        while not self._take(closer):
            if self._peek().text in (";", "\n"):
                if self._next().text == ";" and context == "list":
                    raise CannotFollow("“;” is unexpected in a Python list")
                rows.append([])
                separated = True
            elif separated or self._starts_entry():
                rows[-1].append(self._expression())
                separated = bool(self._take(","))
            else:
                self._expect(closer)
        self._within.pop()
        return [row for row in rows if row]


def _unwrapped(item: Any) -> Any:
    """An inner list was read as a MATLAB row, or as several where it ran over a line."""
    return np.ravel(arithmetic.numeric(item))
