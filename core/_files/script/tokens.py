"""Text as statements, each a list of tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from core._interrupt import checkpoint

CLOSERS = {"(": ")", "[": "]", "{": "}"}

_PATTERN = r"""
    (?P<skip>[ \t]+ | (?:\.\.\.{continued}|\\[ \t]*)\n | [{comment}][^\n]*)
  | (?P<number>(?:[0-9]+(?:\.(?![*/^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?)
  | (?P<name>[^\W\d]\w*)
  | (?P<string>\"\"\"(?s:.*?)(?:\"\"\"|\Z) | (?<![\w)\]}}.'])(?:{long}'(?:[^'\n]|'')*')
      # A backslash escapes a quote, except in MATLAB, where it may end a path.
      | "[^"\n]{{0,200}}"(?=[;,)]) | "(?:\\.|[^"\\\n]){{0,200}}"(?!\w) | "[^"\n]*")
  | (?P<sign>\*\*=? | \.[*/^]=? | \.' | [-+*/^@=<>~!|&%]= | \+\+(?=;|\n) | --(?=;|\n) | (?s:.))
"""
_MATLAB = re.compile(_PATTERN.format(continued=r"[^\n]*", comment="%#", long=""), re.X)
_PYTHON_STRINGS = r"'''(?s:.*?)(?:'''|\Z) | '(?:\\.|[^'\\\n]){0,200}' |"
_PYTHON = re.compile(_PATTERN.format(continued="(?!)", comment="#", long=_PYTHON_STRINGS), re.X)


class Token(NamedTuple):
    kind: str  # "number", "name", "string" or "sign"
    text: str
    line: int
    spaced: bool  # by white space from the token before


def statements(text: str, python: bool) -> Iterator[list[Token]]:
    tokens = list(_tokens(_without_block_comments(text) + "\n", python))
    closer_of = _matching_brackets(tokens)
    start = at = 0
    while at < len(tokens):
        sign = tokens[at].text
        if sign in ("\n", ";") or (sign == "," and not python and not _is_tuple(tokens, start)):
            if at > start:
                yield tokens[start:at]
            start = at + 1
        at = closer_of.get(at, at) + 1


def outside_brackets(tokens: list[Token]) -> Iterator[int]:
    """The places of the tokens that no bracket encloses."""
    depth = 0
    for at, token in enumerate(tokens):
        depth -= depth > 0 and token.text in CLOSERS.values()
        if depth == 0:
            yield at
        depth += token.text in CLOSERS


def _tokens(text: str, python: bool) -> Iterator[Token]:
    line, spaced = 1, True
    for count, match in enumerate((_PYTHON if python else _MATLAB).finditer(text)):
        if match.lastgroup != "skip":
            yield Token(str(match.lastgroup), match[0], line, spaced)
        spaced = match.lastgroup == "skip" or match[0] == "\n"
        line += match[0].count("\n")
        if not count % 1000:
            checkpoint()


def _without_block_comments(text: str) -> str:
    lines, depth = text.split("\n"), 0
    for at, line in enumerate(lines):
        depth += line.strip() in ("%{", "#{")
        if depth:
            lines[at] = "%"
            depth -= line.strip() in ("%}", "#}")
    return "\n".join(lines)


def _matching_brackets(tokens: list[Token]) -> dict[int, int]:
    """A bracket that never closes is left out, so that it spoils only its own line."""
    pairs: dict[int, int] = {}
    opened: list[int] = []
    for at, token in enumerate(tokens):
        if token.text in CLOSERS:
            opened.append(at)
        elif opened and token.text == CLOSERS[tokens[opened[-1]].text]:
            pairs[opened.pop()] = at
        elif token.text == "=" and opened and tokens[opened[-1]].text == "[":
            opened.clear()  # no matrix holds an assignment
    return pairs


def _is_tuple(tokens: list[Token], start: int) -> bool:
    """Whether the statement at `start` begins like Python's `n, N = …`."""
    head = "".join("n" if t.kind == "name" else t.text[0] for t in tokens[start : start + 40])
    return bool(re.match(r"n(,n)+=", head)) and tokens[start].text not in ("clear", "clc", "end")
