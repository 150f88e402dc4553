"""A place in a statement's tokens, and the brackets that are open there."""

from itertools import islice

from core._files.limits import MAX_NESTING
from core._files.script.arithmetic import CannotFollow
from core._files.script.tokens import Token, outside_brackets

_END = Token("sign", "", 0, True)


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens, self._at = tokens, 0
        self._within = [""]  # the open brackets; "np" for the arguments of a NumPy function

    def _peek(self, ahead: int = 0) -> Token:
        if self._within[-1] in ("(", "np", "list"):
            while self._at < len(self._tokens) and self._tokens[self._at].text == "\n":
                self._at += 1
        return self._tokens[self._at + ahead] if self._at + ahead < len(self._tokens) else _END

    def _next(self) -> Token:
        token = self._peek()
        self._at += 1
        return token

    def _take(self, *signs: str) -> str:
        return self._next().text if self._peek().text in signs else ""

    def _expect(self, sign: str) -> None:
        if (found := self._next()).text != sign:
            raise unexpected(found)

    def _place_in_list(self, start: int) -> tuple[int, int]:
        """Of a bracket's items from token `start`, how many lie before here, and in all."""
        after_opener = islice(outside_brackets(self._tokens[start - 1 :]), 1, None)
        items = self._tokens[start : start - 1 + next(after_opener, len(self._tokens))]
        commas = [start + at for at in outside_brackets(items) if items[at].text == ","]
        return sum(at < self._at for at in commas), len(commas) + 1

    def _open(self, bracket: str) -> None:
        if len(self._within) > MAX_NESTING:
            raise CannotFollow(f"it is nested more than {MAX_NESTING} deep")
        self._within.append(bracket)


def unexpected(token: Token) -> CannotFollow:
    return CannotFollow(
        f"“{token.text.strip()[:20]}” is unexpected" if token.text else "it is incomplete"
    )
