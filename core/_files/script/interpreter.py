"""Statements in order. One that we cannot follow spoils whatever it could have changed."""

import math
import re
from collections.abc import Iterable
from typing import Any

from core._files.limits import MAX_NESTING, Budget, LimitError
from core._files.script import arithmetic
from core._files.script.aliases import Aliases
from core._files.script.arithmetic import CannotFollow
from core._files.script.control import Blocks
from core._files.script.expressions import Parser, Scope
from core._files.script.parts import Inherited, assigned, spoiled
from core._files.script.tokens import Token, outside_brackets
from core._files.values import NumpyArray, Unreadable, Variables
from core._interrupt import checkpoint

_UPDATES = {
    "+=", "-=", "*=", "/=", "^=", "@=", "**=", ".*=", "./=", ".^=", "%=", "|=", "&=", "++", "--",
}  # fmt: skip
_CHANGE_ANYTHING = {"eval", "evalc", "evalin", "assignin", "exec", "globals", "locals"}
_LOAD_ANYTHING = {"load", "run", "source", "uiimport", "uiopen"}
_CHANGE_ARGUMENTS = {"fill_diagonal", "put", "putmask", "place", "copyto", "shuffle", "out"}
_THIRD_ARGUMENT_IS_OUT = re.compile(r"(np|numpy) \. (add|subtract|multiply|divide) [^,]*,[^,]*,")
_WRITES_TO_ARGUMENT = re.compile(rf"\b(np|numpy) \. ({'|'.join(_CHANGE_ARGUMENTS)}) |, out = ")
_HARMLESS_METHODS = {"shape", "T", "sum", "max", "min", "copy", "dot", "tolist", "mean", "ndim"}
# Any other lone word may be a script, which shares the workspace.
_HARMLESS_WORDS = {
    "ans", "axis", "beep", "box", "break", "clc", "clf", "close", "colorbar", "continue", "diary",
    "drawnow", "echo", "figure", "format", "grid", "hold", "legend", "more", "pass", "pause", "shg",
    "cvx_begin", "cvx_end", "gca", "gcf", "newline", "nexttile", "pwd", "tic", "tiledlayout", "toc",
    "warning", "who", "whos",
}  # fmt: skip
_ITS_ARGUMENTS = "*"
_FAILURES = (
    CannotFollow,
    LimitError,
    ArithmeticError,
    LookupError,
    RecursionError,
    TypeError,
    ValueError,
)


class Interpreter:
    def __init__(self, lines: list[str], budget: Budget, *, python: bool, numpy: bool) -> None:
        self._lines, self._scope = lines, Scope(budget, python, numpy)
        self._variables = self._scope.variables
        self._blocks, self._aliases = Blocks(lines), Aliases(self._variables)
        self._last_target: list[Token] = []
        self._side_effects: dict[str, set[str]] = {}  # what each Python function may change
        self._renamed: set[tuple[str, str]] = set()  # functions' other names for their arguments

    def run(self, statements: Iterable[list[Token]]) -> Variables:
        for tokens in statements:
            checkpoint()
            tokens = self._blocks.body_of(tokens)
            if self._blocks.finished:
                break
            if tokens and self._blocks.in_function:
                self._note_side_effects(tokens)
            elif tokens:
                self._statement(tokens)
                self._apply_side_effects(tokens)
        return {name: self._as_array(value) for name, value in self._variables.items()}

    def _as_array(self, value: Any) -> Any:
        """A Python program's nested lists of numbers."""
        if not (self._scope.python and isinstance(value, list)):
            return value
        try:
            return arithmetic.stacked(value, self._scope.budget)
        except _FAILURES:
            return Unreadable("its rows or matrices differ in size, or are not numbers")

    def _note_side_effects(self, tokens: list[Token]) -> None:
        if not (head := self._blocks.function_head):
            return
        words = [token.text for token in tokens]
        outside = {words[at] for at in outside_brackets(tokens)}
        if words[1:2] == ["="] and len(words) == 3 and words[2] in head:
            self._renamed.add((head[0], words[0]))
        if words[0] == "global" or _CHANGE_ARGUMENTS & set(words):
            changed = {token.text for token in tokens if token.kind == "name"}
        elif outside & _UPDATES or (words[1:2] == ["["] and "=" in outside):
            changed = {words[0]}
        else:
            return
        effects = self._side_effects.setdefault(head[0], set())
        for name in changed:
            is_argument = name in head or (head[0], name) in self._renamed
            effects.add(_ITS_ARGUMENTS if is_argument else name)

    def _apply_side_effects(self, tokens: list[Token]) -> None:
        words = {token.text for token in tokens}
        for function in words & self._side_effects.keys():
            effects = self._side_effects[function]
            reason = self._reason(tokens, f"{function} changes it in place")
            for name in (
                effects | (words if _ITS_ARGUMENTS in effects else set())
            ) & self._variables.keys():
                self._spoil([tokens[0]._replace(kind="name", text=name)], reason, "call")

    def _statement(self, tokens: list[Token]) -> None:
        if _CHANGE_ANYTHING & {token.text for token in tokens if token.kind == "name"}:
            self._spoil_all(tokens)
        signs = [at for at in outside_brackets(tokens) if tokens[at].text in {"=", *_UPDATES}]
        if not signs or not signs[0]:
            self._command(tokens)
            return
        self._last_target = tokens[: signs[-1]]
        left, sign, right = tokens[: signs[0]], tokens[signs[0]].text, tokens[signs[0] + 1 :]
        try:
            if self._blocks.uncertain:
                raise CannotFollow("loops and conditions are not run")
            self._assign(left, sign, right)
        except Inherited as earlier:
            self._give_up(tokens, signs[0], earlier.args[0])
        except _FAILURES as failure:
            why = str(failure) if isinstance(failure, CannotFollow | LimitError) else ""
            reason = self._reason(tokens, why or "its sizes, indices or arguments do not fit")
            self._give_up(tokens, signs[0], reason)

    def _give_up(self, tokens: list[Token], at: int, reason: Unreadable) -> None:
        """On an assignment whose sign is at this place."""
        sign, right = tokens[at].text, tokens[at + 1 :]
        if self._scope.numpy and at == 1 and sign == "=":
            self._aliases.note_unfollowed(tokens[0].text, right)
        if self._scope.numpy and _WRITES_TO_ARGUMENT.search(_spelled(right)):
            self._spoil_arguments(tokens, right)
        self._spoil(self._last_target, reason, sign)

    def _assign(self, left: list[Token], sign: str, right: list[Token]) -> None:
        scope, name = self._scope, left[0].text
        values = Parser(right, scope).values()
        if len(left) > 1 and left[1].text == ",":
            self._variables.update(zip([token.text for token in left[::2]], values, strict=True))
            return
        if left[0].text == "[" and len(right) > 1 and right[0].text == "size":
            self._assign_sizes(left[1:-1], values[0])
            return
        if left[0].kind != "name" or len(values) != 1:
            raise CannotFollow("it assigns several values at once")
        value, steps = values[0], Parser(left, scope).target()
        if sign != "=":
            (old,) = Parser(left, scope).values()
            value = arithmetic.combine(sign[:-1], old, value, scope.budget, scope.numpy)
            if isinstance(old, NumpyArray):  # in place, so other names for it change too
                old[...] = value
                return
        self._variables[name] = assigned(self._variables.get(name), steps, value, scope.budget)
        self._aliases.forget(name)

    def _assign_sizes(self, targets: list[Token], shape: Any) -> None:
        """[n, m] = size(A), where the last name takes all the axes that are left."""
        names = [token.text for token in targets if token.text != ","]
        if len(names) < 2 or not all(name.isidentifier() or name == "~" for name in names):
            raise CannotFollow("it assigns several values at once")
        (sizes,) = arithmetic.matrix(shape).tolist()
        sizes = [*sizes, *[1.0] * len(names)]
        sizes[len(names) - 1 :] = [math.prod(sizes[len(names) - 1 :])]
        self._variables.update(pair for pair in zip(names, sizes, strict=True) if pair[0] != "~")

    def _command(self, tokens: list[Token]) -> None:
        first, words = tokens[0].text, [token.text for token in tokens if token.kind == "name"]
        if not words:
            if any(token.kind == "number" for token in tokens):  # the rest of the statement before?
                self._spoil(
                    self._last_target, self._reason(tokens, "these numbers belong to nothing")
                )
        elif first in self._variables:
            calls_method = tokens[-1].text == ")" and not _HARMLESS_METHODS & set(words[1:2])
            if calls_method and any(token.text == "." for token in tokens):
                self._spoil(tokens[:1], self._reason(tokens, "this method may change it"), "method")
        elif first in ("clear", "clearvars", "del"):
            self._clear(tokens)
        elif first in _LOAD_ANYTHING or self._may_be_a_script(tokens):
            self._spoil_all(tokens)
        elif _CHANGE_ARGUMENTS & set(words) or _THIRD_ARGUMENT_IS_OUT.match(_spelled(tokens)):
            self._spoil_arguments(tokens, tokens)

    def _may_be_a_script(self, tokens: list[Token]) -> bool:
        first, *rest = (token.text for token in tokens)
        is_lone = not rest or (rest == ["(", ")"] and not self._scope.python)
        return is_lone and first not in _HARMLESS_WORDS and first not in self._side_effects

    def _clear(self, tokens: list[Token]) -> None:
        if any(token.kind != "name" and token.text != "," for token in tokens):
            return  # patterns and options: forgetting less changes no value
        names = [token.text for token in tokens[1:]]
        for name in list(self._variables) if names in ([], ["all"], ["variables"]) else names:
            if self._blocks.uncertain and name in self._variables:
                self._variables[name] = self._reason(tokens, "loops and conditions are not run")
            else:
                self._variables.pop(name, None)

    def _spoil(self, target: list[Token], reason: Unreadable, sign: str = "=") -> None:
        if target and target[0].text in ("[", "("):  # [a, b] = f()
            target = target[1:-1]
        outside = [target[at] for at in outside_brackets(target)]
        subscripts = sum(token.text == "[" for token in outside)
        if outside and self._aliases.is_container(outside[0].text):
            subscripts -= 1
        in_place = sign != "=" or subscripts > 0
        for at, token in enumerate(outside):
            if token.kind != "name" or (at and outside[at - 1].text == "."):
                continue
            for name in self._sharing_with(token.text) if in_place else ():
                self._variables[name] = reason
            path = [part.text for part in outside[at + 1 : at + 2 * MAX_NESTING]]
            fields: list[str] = []
            while path[:1] == ["."] and path[1:2] and path[1].isidentifier():
                fields, path = [*fields, path[1]], path[2:]
            self._variables[token.text] = spoiled(self._variables.get(token.text), fields, reason)

    def _sharing_with(self, name: str) -> list[str]:
        self._scope.budget.spend_items([len(self._variables)])
        return self._aliases.of(name, self._blocks.looped_over(name))

    def _spoil_arguments(self, tokens: list[Token], call: list[Token]) -> None:
        for token in call:
            if token.text in self._variables:
                self._spoil([token], self._reason(tokens, "this call changes it"), "call")

    def _spoil_all(self, tokens: list[Token]) -> None:
        self._scope.budget.spend_items([len(self._variables)])
        reason = self._reason(tokens, "it could change any variable")
        for name, value in self._variables.items():
            if not isinstance(value, Unreadable):
                self._variables[name] = reason

    def _reason(self, tokens: list[Token], why: str) -> Unreadable:
        line = tokens[0].line
        quoted = self._lines[line - 1][:200].strip()[:60]
        return Unreadable(f"line {line} (“{quoted}”) cannot be followed: {why.rstrip('.')}")


def _spelled(tokens: list[Token]) -> str:
    return " ".join(token.text for token in tokens)
