"""Statements as a tree of blocks. One that does not parse still shows what it would assign."""

import re
from collections import deque
from itertools import pairwise

from core._files.limits import check_nesting
from core._files.script.following import CannotFollow
from core._files.script.matlab import tree
from core._files.script.matlab.data import scalar
from core._files.script.matlab.expressions import Parser
from core._files.script.matlab.tokens import (
    BRANCHES,
    CLOSING,
    ENDS,
    OPENERS,
    Token,
    outside_brackets,
    statements,
)
from core._files.script.matlab.tree import Expression, Reference, Statement, Unparsed
from core._interrupt import checkpoint

_ASSIGNING = {"=", "+=", "-=", "*=", "/=", "^=", "|=", "&=", ".*=", "./=", ".^=", "++", "--"}
_OTHER_BLOCKS = {"arguments", "do", "spmd", "unwind_protect"}
_OPENED_BY = {"until": "do", "end_unwind_protect": "unwind_protect"}
# Octave can change a variable within an expression: ++k, x(k++), f(k += 1), (k = 2).
_HIDDEN_UPDATE = re.compile(
    r"(?:^|[(=,])(?:\+\+|--)(\w+) | \b(\w+)(?:\+\+|--)[],)] | [(,](\w+)[-+*/^|&]="
    r"| (?<![\w)}])\((\w+)=(?!=)",
    re.X,
)
_CLEANUP = "unwind_protect_cleanup"


def parse(text: str) -> list[Statement]:
    return _Blocks(text).script()


class _Blocks:
    def __init__(self, text: str) -> None:
        self._pending = deque(statements(text))
        self._last_targets: list[Reference] = []
        words = [tokens[0].text for tokens in self._pending]
        # Without its closing word, a line that begins with "do" is prose.
        self._openers = {_OPENED_BY.get(word) for word in words}
        inner = sum(word in OPENERS for word in words)
        inner += sum(map(self._opens_other_block, self._pending))
        self._functions_end = sum(word in ENDS for word in words) > inner

    def script(self) -> list[Statement]:
        body = self._body(0)
        while self._pending:  # an end that closes nothing
            self._put_back(self._pending.popleft()[1:])
            body += self._body(0)
        return body

    def _body(self, depth: int) -> list[Statement]:
        check_nesting(depth)
        body = []
        while self._pending and (word := self._pending[0][0].text) not in CLOSING:
            if word == "function" and depth and not self._functions_end:
                break
            checkpoint()
            if (tokens := self._pending.popleft())[0].text == _CLEANUP:
                self._put_back(tokens[1:])
            else:
                body += [*_hidden_updates(tokens), self._statement(tokens, depth + 1)]
        return body

    def _opens_other_block(self, tokens: list[Token]) -> bool:
        word = tokens[0].text
        return word in self._openers or (len(tokens) == 1 and word in _OTHER_BLOCKS)

    def _closed_body(self, depth: int) -> list[Statement]:
        body = self._body(depth)
        self._put_back(self._take(*ENDS)[1:])
        return body

    def _take(self, *words: str) -> list[Token]:
        return (
            self._pending.popleft() if self._pending and self._pending[0][0].text in words else []
        )

    def _statement(self, tokens: list[Token], depth: int) -> Statement:
        word, line, rest = tokens[0].text, tokens[0].line, tokens[1:]
        if word in ("if", "switch"):
            return self._choice(tokens, depth)
        if word in ("for", "parfor") and any(token.text in ("=", "in") for token in rest):
            return self._for(rest, line, depth)
        if word == "while":
            return tree.Loop(line, _words(rest), None, self._head(rest), self._closed_body(depth))
        if word == "try":
            self._put_back(rest)
            body, after_catch = self._body(depth), self._take("catch")[1:]
            self._put_back(after_catch if len(after_catch) > 1 else [])
            return tree.Attempt(line, set(), body, self._closed_body(depth))
        if word == "function":
            return _function(rest, line, self._closed_body(depth))
        if self._opens_other_block(tokens):
            self._put_back(rest)
            body, head = self._closed_body(depth), Unparsed(f"{word} blocks are not supported")
            return tree.Loop(line, set(), None, head, [] if word == "arguments" else body)
        return self._simple(tokens)

    def _choice(self, tokens: list[Token], depth: int) -> tree.Choice:
        choice, subject = tree.Choice(tokens[0].line, _words(tokens), []), None
        if tokens[0].text == "switch":
            subject = self._head(tokens[1:])
            self._body(depth)
            tokens = self._take(*BRANCHES)
        while tokens:
            condition = None
            if tokens[0].text in ("else", "otherwise"):
                self._put_back(tokens[1:])
            else:
                choice.words |= _words(tokens)
                condition = self._head(tokens[1:])
                if subject is not None:
                    condition = tree.Operation("case", (subject, condition))
            choice.branches.append((condition, self._body(depth)))
            tokens = self._take(*BRANCHES)
        self._put_back(self._take(*ENDS)[1:])
        choice.branches.sort(key=lambda branch: branch[0] is None)
        return choice

    def _for(self, tokens: list[Token], line: int, depth: int) -> tree.Loop:
        if tokens and tokens[0].text == "(":
            close = [*outside_brackets(tokens), len(tokens)][1]
            self._put_back(tokens[close + 1 :])
            tokens = tokens[1:close]
        if [token.text for token in tokens[1:2]] == ["="]:
            head = self._head(tokens[2:])
        else:
            head = Unparsed("it is not a loop of MATLAB's")
        variable = tokens[0].text if tokens else "~"
        return tree.Loop(line, _words(tokens), variable, head, self._closed_body(depth))

    def _head(self, tokens: list[Token]) -> Expression:
        """A block's first statement may follow its head without a comma."""
        parser = Parser(tokens)
        try:
            head = parser.expression()
        except (CannotFollow, RecursionError) as failure:
            self._put_back(tokens if _signs(tokens) else [])
            return Unparsed(str(failure))
        rest = parser.rest()
        self._put_back(rest)
        if rest and rest[0].kind != "name" and rest[0].text != "[":
            return Unparsed(f"“{rest[0].text[:20]}” is unexpected")
        return head

    def _put_back(self, tokens: list[Token]) -> None:
        if tokens:
            self._pending.appendleft(tokens)

    def _simple(self, tokens: list[Token]) -> Statement:
        if signs := _signs(tokens):
            assignment = _assignment(tokens, signs)
            self._last_targets = assignment.targets
            return assignment
        if not _words(tokens) and any(token.kind == "number" for token in tokens):
            stray = Unparsed("these numbers belong to nothing")  # the rest of the statement before?
            return tree.Assignment(tokens[0].line, set(), self._last_targets, stray)
        first, parsed = tokens[0], _parsed(tokens)
        return tree.Command(
            first.line, _words(tokens), first.text, _arguments(tokens, parsed), parsed
        )


def _hidden_updates(tokens: list[Token]) -> list[Statement]:
    kept = (token for token in tokens if token.kind != "string")
    text = "".join(" " if token.text in ("if", "while") else token.text for token in kept)
    targets = [Reference("".join(groups)) for groups in _HIDDEN_UPDATE.findall(text)]
    why = Unparsed("it changes a variable within an expression")
    return [tree.Assignment(tokens[0].line, set(), targets, why)] if targets else []


def _words(tokens: list[Token]) -> set[str]:
    return {token.text for token in tokens if token.kind == "name"}


def _signs(tokens: list[Token]) -> list[int]:
    return [at for at in outside_brackets(tokens) if tokens[at].text in _ASSIGNING]


def _parsed(tokens: list[Token]) -> Expression:
    try:
        return Parser(tokens).whole()
    except CannotFollow as failure:
        return Unparsed(str(failure))
    except RecursionError:
        return Unparsed("it is nested too deeply")


def _assignment(tokens: list[Token], signs: list[int]) -> tree.Assignment:
    left, sign, right = tokens[: signs[-1]], tokens[signs[-1]].text, tokens[signs[-1] + 1 :]
    line, target = tokens[0].line, _parsed(left)
    listed = target.rows[0] if isinstance(target, tree.Brackets) and target.rows else [target]
    targets = [item for item in listed if isinstance(item, Reference)]
    if len(targets) < len(listed):
        left = left[1:] if tokens[0].text == "[" else left
        names = _words([left[at] for at in outside_brackets(left)])
        why = Unparsed("it is not an assignment of MATLAB's")
        return tree.Assignment(line, _words(tokens), list(map(Reference, sorted(names))), why)
    if sign == "=":
        return tree.Assignment(line, _words(right), targets, _parsed(right))
    change = tree.Constant(scalar(1)) if sign in ("++", "--") else _parsed(right)
    return tree.Assignment(
        line, _words(tokens), targets, tree.Operation(sign[:-1], (target, change))
    )


def _arguments(tokens: list[Token], parsed: Expression) -> list[str | None]:
    """Of `clear a b` and of `clear('a', 'b')` alike."""
    match parsed:
        case Reference(_, ()):
            return []
        case Reference(_, (tree.Subscript("(", given),)):
            texts = [item.value if isinstance(item, tree.Constant) else None for item in given]
            return [text if isinstance(text, str) else None for text in texts]
    if len(tokens) < 2 or not tokens[1].spaced:
        return [None]
    spelled = "".join(" " * token.spaced + token.text.strip("'\"") for token in tokens[1:])
    return list(spelled.split())


def _function(head: list[Token], line: int, body: list[Statement]) -> tree.Function:
    at = next(iter(_signs(head)), -1)
    outputs = [token.text for token in head[: at + 1] if token.kind == "name"]
    parameters = [word.text for sign, word in pairwise(head[at + 1 :]) if sign.text in ("(", ",")]
    name = "".join(token.text for token in head[at + 1 : at + 2])
    return tree.Function(line, set(), name, [p for p in parameters if p != ")"], outputs, body)
