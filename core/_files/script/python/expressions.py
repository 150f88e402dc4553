"""Expressions. None of them fails: what is not followed gives an `Unknown`."""

import ast
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from core._files.script.following import Inherited
from core._files.script.python import builtin, imports, library, operators
from core._files.script.python.loops import Loops
from core._files.script.python.memory import candidates
from core._files.script.python.objects import (
    Class,
    External,
    Function,
    Lazy,
    Method,
    Scope,
    Struct,
    Unknown,
)
from core._files.script.python.state import ERRORS

Comprehension = ast.ListComp | ast.DictComp | ast.GeneratorExp | ast.SetComp
_JOINERS = {"numpy.r_": np.r_, "numpy.c_": np.c_}


class Expressions(Loops, ABC):
    @abstractmethod
    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any: ...

    @abstractmethod
    def assign(self, target: ast.expr, value: Any) -> None: ...

    def value(self, node: ast.expr | None) -> Any:
        if node is None or isinstance(node, ast.Constant):
            return node and node.value
        self.work += 1
        if handler := getattr(self, f"_{type(node).__name__}", None):
            return handler(node)
        parts = [self.value(x) for x in ast.iter_child_nodes(node) if isinstance(x, ast.expr)]
        if isinstance(node, ast.Yield | ast.YieldFrom):
            self.scope.results += parts
        return self.unknown("this kind of expression is not supported", holds=parts)

    def decide(self, value: Any) -> bool | Exception:
        """Whether it is true, or why that is not known."""
        try:
            return operators.truth(self.memory, value)
        except ERRORS as why:
            return why

    def spread(self, nodes: list[ast.expr]) -> list[Any] | Unknown:
        """The values of a, *b, c."""
        values, failure = [], None
        for node in nodes:
            if not isinstance(node, ast.Starred):
                values.append(self.value(node))
                continue
            source = self.value(node.value)
            try:
                values += self.memory.listed(source)
            except ERRORS as why:
                values, failure = values + self.memory.parts(source), why
        return self.unknown(failure, holds=values) if failure else values

    def combine(self, sign: ast.AST, left: Any, right: Any) -> Any:
        try:
            if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
                self.check_certain()
            return operators.binary(self.memory, sign, left, right)
        except ERRORS as why:
            sides = (left, right) if isinstance(sign, ast.Add | ast.Mult | ast.BitOr) else ()
            return self.unknown(
                why, holds=[x for side in sides for x in self.memory.contents(side)]
            )

    def item(self, container: Any, index: Any) -> Any:
        try:
            if isinstance(container, External) and container.path in _JOINERS:
                self.check_certain()
                return library.apply(self.memory, _JOINERS[container.path].__getitem__, [index], {})
            if isinstance(container, Struct) and container.is_tuple:
                container = self.memory.listed(container)
            return self.settled(operators.item(self.memory, container, index), container)
        except ERRORS as why:
            indices = index if isinstance(index, tuple) else (index,)
            is_entry = isinstance(container, np.ndarray) and len(indices) == container.ndim
            if is_entry and all(isinstance(at, int | np.integer | Unknown) for at in indices):
                return self.unknown(why)
            if isinstance(index, slice):
                views = [x for x in candidates(container) if isinstance(x, np.ndarray)]
                return self.unknown(why, views, self.memory.contents(container))
            return self.unknown(why, self.memory.parts(container))

    def attribute(self, owner: Any, name: str) -> Any:
        if isinstance(owner, External):
            return imports.external(f"{owner.path}.{name}"[:200])
        if isinstance(owner, Unknown):
            if name in operators.MEASURES:
                return self.unknown(Inherited(owner.reason))
            found = [self.attribute(x, name) for x in owner.same if isinstance(x, Struct)]
            found += [x for x in owner.same if not isinstance(x, Struct)]
            return self.unknown(Inherited(owner.reason), found + self.memory.reachable(owner.holds))
        try:
            if isinstance(owner, Struct) and name in (members := owner.members()):
                if isinstance(members[name], Function):
                    return self._bound(members[name], owner)
                self.memory.check(owner)
                return members[name]
            return self.settled(operators.attribute(self.memory, owner, name), owner)
        except ERRORS as why:
            is_struct = isinstance(owner, Struct)
            if is_struct and id(owner) not in self.memory.spoiled and name != "__dict__":
                return self.unknown(f".{name} is not defined")
            return self.unknown(why, [owner, *(self.memory.contents(owner) if is_struct else ())])

    def settled(self, result: Any, source: Any = None) -> Any:
        """In doubt no new array is kept, so that going through a loop again comes to an end."""
        is_new = self.doubts and isinstance(result, np.ndarray)
        if is_new and isinstance(source, np.ndarray | None):
            is_view = source is not None and np.may_share_memory(result, source)
            return result if is_view else self.unknown(self.doubts[-1])
        return result

    def _bound(self, function: Function, owner: Struct) -> Any:
        if {"property", "cached_property"} & set(function.decorators):
            return self.call(function, [owner], {})
        if "classmethod" in function.decorators:
            return Method(function, owner if isinstance(owner, Class) else owner.bases[0])
        is_plain = "staticmethod" in function.decorators or isinstance(owner, Class)
        return function if is_plain or not function.home else Method(function, owner)

    def _Name(self, node: ast.Name) -> Any:
        if scope := self.scope.owner(node.id):
            return scope.names[node.id]
        customary = imports.undefined(node.id)
        return self.unknown(f"{node.id} is not defined") if customary is None else customary

    def _Attribute(self, node: ast.Attribute) -> Any:
        return self.attribute(self.value(node.value), node.attr)

    def _Subscript(self, node: ast.Subscript) -> Any:
        return self.item(self.value(node.value), self.value(node.slice))

    def _Slice(self, node: ast.Slice) -> slice:
        return slice(*map(self.value, (node.lower, node.upper, node.step)))

    def _List(self, node: ast.List) -> Any:
        return self.spread(node.elts)

    def _Tuple(self, node: ast.Tuple) -> Any:
        return tuple(items) if isinstance(items := self.spread(node.elts), list) else items

    def _Dict(self, node: ast.Dict) -> Any:
        pairs = [
            (self.value(key), self.value(value)) if key else self.value(value)
            for key, value in zip(node.keys, node.values, strict=True)
        ]
        try:
            merged: dict[Any, Any] = {}
            for key, pair in zip(node.keys, pairs, strict=True):
                merged |= builtin.FUNCTIONS["builtins.dict"](self.memory, [pair] if key else pair)
        except ERRORS as why:
            return self.unknown(why, holds=pairs)
        return merged

    def _JoinedStr(self, node: ast.JoinedStr) -> Any:
        parts = [self.value(part) for part in node.values]
        try:
            return "".join(builtin.text(self.memory, part) for part in parts)
        except ERRORS as why:
            return self.unknown(why)

    def _FormattedValue(self, node: ast.FormattedValue) -> Any:
        value = self.value(node.value)
        is_plain = node.conversion < 0 and not node.format_spec
        return value if is_plain else self.unknown("formats are not supported")

    def _NamedExpr(self, node: ast.NamedExpr) -> Any:
        self.assign(node.target, value := self.value(node.value))
        return value

    def _UnaryOp(self, node: ast.UnaryOp) -> Any:
        operand = self.value(node.operand)
        try:
            return self.settled(operators.unary(self.memory, node.op, operand))
        except ERRORS as why:
            return self.unknown(why)

    def _BinOp(self, node: ast.BinOp) -> Any:
        return self.combine(node.op, self.value(node.left), self.value(node.right))

    def _Compare(self, node: ast.Compare) -> Any:
        left = self.value(node.left)
        if len(node.ops) > 1:
            rest = ast.Compare(node.comparators[0], node.ops[1:], node.comparators[1:])
            middle = rest.left = ast.Constant(self.value(rest.left))
            first = ast.Constant(self.combine(node.ops[0], left, middle.value))
            return self._BoolOp(ast.BoolOp(ast.And(), [first, rest]))
        return self.combine(node.ops[0], left, self.value(node.comparators[0]))

    def _BoolOp(self, node: ast.BoolOp) -> Any:
        for at, part in enumerate(node.values[:-1]):
            truth = self.decide(value := self.value(part))
            if isinstance(truth, Exception):
                with self.doubting(truth):
                    return self.unknown(truth, [value, *map(self.value, node.values[at + 1 :])])
            if truth == isinstance(node.op, ast.Or):
                return value
        return self.value(node.values[-1])

    def _IfExp(self, node: ast.IfExp) -> Any:
        truth = self.decide(self.value(node.test))
        if isinstance(truth, Exception):
            with self.doubting(truth):
                return self.unknown(truth, [self.value(node.body), self.value(node.orelse)])
        return self.value(node.body if truth else node.orelse)

    def _ListComp(self, node: Comprehension) -> Any:
        found: list[Any] = []
        doubts: list[str] = []
        scope = Scope(self.scope, len(self.doubts))
        for walrus in ast.walk(node):
            if isinstance(walrus, ast.NamedExpr):
                scope.outer[walrus.target.id] = self.scope
        is_dict = isinstance(node, ast.DictComp)
        element = ast.Tuple([node.key, node.value]) if isinstance(node, ast.DictComp) else node.elt

        def proceed(clauses: list[Any]) -> None:
            if len(self.doubts) > scope.doubts:
                doubts.append(self.doubts[-1])
            if not clauses:
                found.append(self.value(element))
            elif isinstance(clause := clauses[0], ast.comprehension):

                def turn(item: Any) -> None:
                    self.assign(clause.target, item)
                    proceed([*clause.ifs, *clauses[1:]])

                self.loop(self.value(clause.iter), turn)
            elif isinstance(truth := self.decide(self.value(clause)), Exception):
                with self.doubting(truth):
                    proceed(clauses[1:])
            elif truth:
                proceed(clauses[1:])

        with self.inside(scope):
            proceed(node.generators)
        if doubts or isinstance(node, ast.SetComp):
            return self.unknown(doubts[0] if doubts else "sets are not supported", holds=found)
        if isinstance(node, ast.GeneratorExp):
            return Lazy(iter(found), found, len(found), is_early=True)
        return self.call(External("builtins.dict"), [found], {}) if is_dict else found

    _DictComp = _SetComp = _GeneratorExp = _ListComp
