"""Tokens as the tree of an expression, with MATLAB's precedence."""

from collections.abc import Callable

from core._files.limits import MAX_NESTING
from core._files.script.following import CannotFollow
from core._files.script.matlab.data import COLON, String, scalar
from core._files.script.matlab.tokens import CLOSERS, Token
from core._files.script.matlab.tree import (
    Brackets,
    Constant,
    Expression,
    Lambda,
    Operation,
    Reference,
    Subscript,
)

_LOOSEST_FIRST = ("||", "&&", "|", "&", "< <= > >= == ~= !=", ":", "+ -", r"* / \ .* ./ .\ ")
_LEVELS = {sign: level for level, signs in enumerate(_LOOSEST_FIRST) for sign in signs.split()}
_END = Token("sign", "", 0, False)


class Parser:
    def __init__(self, tokens: list[Token]) -> None:
        self._tokens, self._at = tokens, 0
        self._within = [""]

    def rest(self) -> list[Token]:
        return self._tokens[self._at :]

    def whole(self) -> Expression:
        expression = self.expression()
        self._expect("")
        return expression

    def expression(self, loosest: int = 0) -> Expression:
        left = self._signed(self._power)
        while (level := _LEVELS.get(sign := self._peek().text, -1)) >= loosest:
            if sign in ("+", "-") and self._starts_entry() and not self._peek(1).spaced:
                break
            self._next()
            operands = [left, self.expression(level + 1)]
            if sign == ":" and self._take(":"):
                operands.append(self.expression(level + 1))
            left = Operation(sign, tuple(operands))
        return left

    def _signed(self, operand: Callable[[], Expression]) -> Expression:
        if sign := self._take("+", "-", "~", "!"):
            if sign == "~" and self._peek().text in (",", "]"):
                return Reference("~")
            return Operation(sign, (self._signed(operand),))
        return operand()

    def _power(self) -> Expression:
        left = self._atom()
        while sign := self._take("^", ".^", "**", "'", ".'"):
            left = Operation(sign, (left,) if "'" in sign else (left, self._signed(self._atom)))
        return left

    def _atom(self) -> Expression:
        token = self._next()
        if token.kind == "number":
            if token.text[-1] in "ij":
                raise CannotFollow("it has a complex number")
            return Constant(scalar(float(token.text.lower().replace("d", "e"))))
        if token.kind == "string":
            quote = token.text[0]
            text = token.text[1:-1].replace(2 * quote, quote)
            return Constant(String(text) if quote == '"' else text)
        if token.kind == "name":
            return Reference(token.text, self._steps())
        if token.text == "(" and len(inner := self._listed(")")) == 1:
            return Operation("()", (inner[0],))
        if token.text in ("[", "{"):
            return self._brackets(token)
        if token.text == "@":
            return self._lambda()
        raise _unexpected(token)

    def _lambda(self) -> Lambda:
        if not self._take("("):
            everything = Reference("varargin", (Subscript("{", [Constant(COLON)]),))
            return Lambda(
                ["varargin"], Reference(self._next().text, (Subscript("(", [everything]),))
            )
        names = [item.name if isinstance(item, Reference) else "~" for item in self._listed(")")]
        return Lambda(names, self.expression())

    def _steps(self) -> tuple[Subscript, ...]:
        steps = []
        while not self._starts_entry() and (sign := self._take("(", "{", ".")):
            if sign != ".":
                steps.append(Subscript(sign, self._listed(CLOSERS[sign])))
            elif (field := self._next()).kind == "name":
                steps.append(Subscript(sign, Constant(field.text)))
            elif field.text == "(" and len(computed := self._listed(")")) == 1:
                steps.append(Subscript(sign, computed[0]))
            else:
                raise _unexpected(field)
        return tuple(steps)

    def _listed(self, closer: str) -> list[Expression]:
        self._open("(")
        items: list[Expression] = []
        while not self._take(closer):
            if items:
                self._expect(",")
            is_colon = self._peek(1).text in (",", closer) and self._take(":")
            items.append(Constant(COLON) if is_colon else self.expression())
        self._within.pop()
        return items

    def _brackets(self, opener: Token) -> Brackets:
        self._open("[")
        rows: list[list[Expression]] = [[]]
        separators, separated = set(), True
        while not self._take(CLOSERS[opener.text]):
            if sign := self._take(";", "\n", ","):
                separators.add(sign)
                rows += [] if sign == "," else [[]]
            elif separated or self._starts_entry():
                rows[-1].append(self.expression())
            else:
                raise _unexpected(self._peek())
            separated = bool(sign)
        self._within.pop()
        return Brackets(opener.text, [row for row in rows if row], separators, opener.line)

    def _starts_entry(self) -> bool:
        """Inside brackets, white space separates entries: [a -b] and [a (b)] each have two."""
        return self._within[-1] == "[" and self._peek().spaced

    def _open(self, bracket: str) -> None:
        self._within.append(bracket)
        if len(self._within) > MAX_NESTING:
            raise CannotFollow(f"its brackets are nested more than {MAX_NESTING} deep")

    def _peek(self, ahead: int = 0) -> Token:
        while self._within[-1] == "(" and self._token(self._at).text == "\n":
            self._at += 1
        return self._token(self._at + ahead)

    def _token(self, at: int) -> Token:
        return self._tokens[at] if at < len(self._tokens) else _END

    def _next(self) -> Token:
        token = self._peek()
        self._at += 1
        return token

    def _take(self, *signs: str) -> str:
        return self._next().text if self._peek().text in signs else ""

    def _expect(self, sign: str) -> None:
        if (token := self._next()).text != sign:
            raise _unexpected(token)


def _unexpected(token: Token) -> CannotFollow:
    if not token.text.strip():
        return CannotFollow("it ends too early, or a bracket is not closed")
    return CannotFollow(f"“{token.text[:20]}” is unexpected")
