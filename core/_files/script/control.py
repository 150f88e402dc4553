"""Loops, conditions and functions. They are not run; we only track what lies inside them."""

from typing import NamedTuple

from core._files.limits import check_nesting
from core._files.script.tokens import Token, outside_brackets

_MATLAB_OPENERS = {
    "for",
    "parfor",
    "while",
    "if",
    "switch",
    "try",
    "function",
    "do",
    "unwind_protect",
}
_MATLAB_BRANCHES = {"else", "elseif", "case", "otherwise", "catch"}
_MATLAB_CLOSERS = {"end", "until", "end_try_catch", "end_unwind_protect"} | {
    f"end{opener}" for opener in _MATLAB_OPENERS
}
_PYTHON_OPENERS = {
    "for",
    "while",
    "if",
    "elif",
    "else",
    "try",
    "except",
    "finally",
    "with",
    "def",
    "class",
}
_FUNCTIONS = {"function", "def", "class"}


class _Block(NamedTuple):
    keyword: str
    indent: int | None  # of a Python block; MATLAB's ends at its `end`
    names: list[str]


class Blocks:
    def __init__(self, lines: list[str]) -> None:
        self._indents = [len(line) - len(line.lstrip()) for line in lines]
        self._open: list[_Block] = []
        self._line = 0
        self._may_have_returned = self.finished = False

    @property
    def uncertain(self) -> bool:
        """Whether the current statement may run any number of times."""
        return bool(self._open) or self._may_have_returned

    @property
    def in_function(self) -> bool:
        """Whether the current statement's variables are a function's own."""
        return any(block.keyword in _FUNCTIONS for block in self._open)

    @property
    def function_head(self) -> list[str]:
        """The name of the Python function that we are in, then those of its arguments."""
        return next((block.names for block in self._open if block.keyword == "def"), [])

    def looped_over(self, name: str) -> list[str]:
        """The other names in the heads of the Python loops that bind `name`."""
        loops = [
            block for block in self._open if block.keyword == "for" and block.indent is not None
        ]
        return [other for block in loops if name in block.names for other in block.names]

    def body_of(self, tokens: list[Token]) -> list[Token]:
        """Take note of a statement's keyword, and return what follows that may assign."""
        keyword, line = tokens[0].text, tokens[0].line
        indent, is_first = self._indents[line - 1], not self._line
        while (
            line > self._line
            and self._open
            and (outer := self._open[-1].indent) is not None
            and indent <= outer
        ):
            self._open.pop()
        self._line = tokens[-1].line
        check_nesting(len(self._open))

        if keyword in _PYTHON_OPENERS and (colon := _python_colon(tokens)):
            names = [token.text for token in tokens[1:colon] if token.kind == "name"]
            self._open.append(_Block(keyword, indent, names))
            return tokens[colon + 1 :] or _loop_variable(tokens)
        if keyword == "function" and is_first:
            return []  # a file that is one function: its body is the script
        if keyword in _MATLAB_OPENERS:
            if not _closes_itself(tokens):
                self._open.append(_Block(keyword, None, []))
            else:
                self._open.append(_Block(keyword, indent, []))  # ends with its line
            if [token.text for token in tokens[1:4:2]] == ["(", "="] and not _assigns(tokens):
                return tokens[2:-1]  # for (k = 1:3)
            return tokens[1:] if _assigns(tokens) else []
        if keyword in _MATLAB_CLOSERS and self._open:
            self._open.pop()
        if keyword == "return" and not self.in_function:
            self._may_have_returned, self.finished = True, not self._open
        if keyword in _MATLAB_BRANCHES:
            return tokens[1:] if _assigns(tokens) else []
        return [] if keyword in {*_MATLAB_CLOSERS, "return"} else tokens


def _assigns(tokens: list[Token]) -> bool:
    return any(tokens[at].text == "=" for at in outside_brackets(tokens))


def _closes_itself(tokens: list[Token]) -> bool:
    return tokens[-1].text in _MATLAB_CLOSERS


def _python_colon(tokens: list[Token]) -> int:
    """The place of the colon that ends a Python block's head; 0 for MATLAB's `for k = 1:3`."""
    for at in outside_brackets(tokens):
        if tokens[at].text == "=":
            break
        if tokens[at].text == ":":
            return at
    return 0


def _loop_variable(tokens: list[Token]) -> list[Token]:
    """Python's `for a in …` as the assignment to `a` that it is."""
    words = [token.text for token in tokens]
    if words[0] != "for" or "in" not in words:
        return []
    return [*tokens[1 : words.index("in")], tokens[0]._replace(kind="sign", text="=")]
