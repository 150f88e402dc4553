"""Text as statements, each a list of tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from core._interrupt import checkpoint

CLOSERS = {"(": ")", "[": "]", "{": "}"}
ENDS = {
    "end", "endfor", "endfunction", "endif", "endparfor", "endswitch", "endwhile", "end_try_catch",
    "end_unwind_protect", "until",
}  # fmt: skip
BRANCHES = {"case", "catch", "else", "elseif", "otherwise"}
CLOSING = ENDS | BRANCHES
OPENERS = {"for", "if", "parfor", "switch", "try", "while"}
_KEYWORDS = CLOSING | OPENERS | {"function"}

_TOKEN = re.compile(
    r"""
    (?P<skip>[ \t]+ | (?:\.\.\.[^\n]*|\\[ \t]*)\n(?:[ \t]*%[^\n]*\n)* | [%#][^\n]*)
  | (?P<number>(?:[0-9]+(?:\.(?![*/\\^']|\.\.)[0-9]*)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?(?:[ij]\b)?)
  | (?P<name>[^\W\d]\w*)
  | (?P<string>'(?:[^'\n]|'')*'
      # A backslash escapes a quote in Octave, and may end a path in MATLAB.
      | "[^"\n]{0,200}"(?=[;,)]) | "(?:\\.|""|[^"\\\n]){0,200}"(?!\w) | "[^"\n]*")
  | (?P<sign>\.[*/^]=? | \.['\\] | [-+*/^=<>~!|&]= | && | \|\| | \*\* | (?:\+\+|--)(?=\ *[;,\n])
      | (?s:.))
    """,
    re.X,
)


class Token(NamedTuple):
    kind: str  # "number", "name", "keyword", "string" or "sign"
    text: str
    line: int
    spaced: bool  # by white space from the token before


def statements(text: str) -> Iterator[list[Token]]:
    tokens = _tokens(_without_block_comments(text) + "\n")
    closer_of = _matching_brackets(tokens)
    start = at = 0
    while at < len(tokens):
        is_separator = tokens[at].text in ("\n", ";", ",")
        # Only after a block's head can another block open without a comma. Elsewhere it is prose.
        may_start = tokens[at].text in CLOSING or tokens[start].kind == "keyword"
        if is_separator or (tokens[at].kind == "keyword" and may_start):
            if at > start:
                yield tokens[start:at]
            start = at + is_separator
        at = closer_of.get(at, at) + 1


def outside_brackets(tokens: list[Token]) -> Iterator[int]:
    """The places of the tokens that no bracket encloses."""
    depth = 0
    for at, token in enumerate(tokens):
        depth -= depth > 0 and token.text in CLOSERS.values()
        if depth == 0:
            yield at
        depth += token.text in CLOSERS


def _tokens(text: str) -> list[Token]:
    tokens = [Token("sign", "\n", 1, False)] * 2
    opened: list[str] = []
    assigned: set[str] = set()
    at, line, spaced = 0, 1, False
    while match := _TOKEN.match(text, at):
        kind, word, last = str(match.lastgroup), match[0], tokens[-1]
        if word[0] == "'" and _ends_value(last):
            is_command = tokens[-2].text in ("\n", ";", ",") and last.text not in assigned
            if not (spaced and (opened[-1] != "(" if opened else is_command)):
                kind, word = "sign", "'"
        elif word in _KEYWORDS and last.text != "." and not (word == "end" and opened):
            kind = "keyword"
        elif word in CLOSERS:
            opened.append(word)
        elif word in CLOSERS.values():
            del opened[-1:]
        elif word == "=":
            assigned.add(last.text)
            if opened[-1:] == ["["]:
                opened.clear()
        if kind != "skip":
            tokens.append(Token(kind, word, line, spaced))
        at, line, spaced = at + len(word), line + word.count("\n"), kind == "skip"
        if not len(tokens) % 1000:
            checkpoint()
    return tokens


def _ends_value(token: Token) -> bool:
    return token.kind in ("number", "name", "string") or token.text in (")", "]", "}", "'", ".'")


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
