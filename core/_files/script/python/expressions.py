"""Expressions. None of them fails: what is not followed gives an `Unknown`."""

import ast
from typing import Any

import numpy as np

from core._files.script.following import Inherited
from core._files.script.python import (
    assignments,
    builtin,
    calls,
    imports,
    library,
    loops,
    operators,
)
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
from core._files.script.python.source import parts_of
from core._files.script.python.walk import ERRORS, Walk

Comprehension = ast.ListComp | ast.DictComp | ast.GeneratorExp | ast.SetComp
_JOINERS = {"numpy.r_": np.r_, "numpy.c_": np.c_}


def evaluate(walk: Walk, node: ast.expr | None) -> Any:
    match node:
        case ast.Constant():
            return node.value
        case ast.Name(id=name):
            if scope := walk.scope.owner(name):
                return scope.names[name]
            customary = imports.undefined(name)
            return walk.unknown(f"{name} is not defined") if customary is None else customary
        case ast.BinOp():
            return combine(walk, node.op, evaluate(walk, node.left), evaluate(walk, node.right))
        case ast.List():
            return spread(walk, node.elts)
        case ast.Tuple():
            return tuple(items) if isinstance(items := spread(walk, node.elts), list) else items
        case ast.Call():
            return calls.evaluate(walk, node)
        case ast.Attribute():
            return attribute_of(walk, evaluate(walk, node.value), node.attr)
        case ast.Subscript():
            return item_of(walk, evaluate(walk, node.value), evaluate(walk, node.slice))
        case ast.Slice():
            return slice(*(evaluate(walk, end) for end in (node.lower, node.upper, node.step)))
        case ast.UnaryOp():
            return _unary(walk, node)
        case ast.Compare():
            return _comparison(walk, node)
        case ast.BoolOp():
            return _and_or(walk, node)
        case ast.IfExp():
            return _conditional(walk, node)
        case ast.Dict():
            return _dict(walk, node)
        case ast.ListComp() | ast.DictComp() | ast.GeneratorExp() | ast.SetComp():
            return _comprehension(walk, node)
        case ast.Lambda():
            return calls.defined(walk, "", node)
        case ast.JoinedStr():
            return _text(walk, node)
        case ast.FormattedValue(conversion=-1, format_spec=None):
            return evaluate(walk, node.value)
        case ast.NamedExpr():
            assignments.assign(walk, node.target, value := evaluate(walk, node.value))
            return value
        case None:
            return None
    parts = [evaluate(walk, x) for x in ast.iter_child_nodes(node) if isinstance(x, ast.expr)]
    if isinstance(node, ast.Yield | ast.YieldFrom):
        walk.scope.results += parts
    return walk.unknown("this kind of expression is not supported", holds=parts)


def spread(walk: Walk, nodes: list[ast.expr]) -> list[Any] | Unknown:
    """The values of a, *b, c."""
    values, failure = [], None
    for node in nodes:
        if not isinstance(node, ast.Starred):
            values.append(evaluate(walk, node))
            continue
        source = evaluate(walk, node.value)
        try:
            values += walk.memory.listed(source)
        except ERRORS as why:
            values, failure = values + walk.memory.parts(source), why
    return walk.unknown(failure, holds=values) if failure else values


def combine(walk: Walk, sign: ast.AST, left: Any, right: Any) -> Any:
    try:
        if isinstance(left, np.ndarray) or isinstance(right, np.ndarray):
            walk.check_certain()
        return operators.binary(walk.memory, sign, left, right)
    except ERRORS as why:
        sides = (left, right) if isinstance(sign, ast.Add | ast.Mult | ast.BitOr) else ()
        return walk.unknown(why, holds=[x for side in sides for x in walk.memory.contents(side)])


def item_of(walk: Walk, container: Any, index: Any) -> Any:
    memory = walk.memory
    try:
        if isinstance(container, External) and container.path in _JOINERS:
            walk.check_certain()
            return library.apply(memory, _JOINERS[container.path].__getitem__, [index], {})
        if isinstance(container, Struct) and container.is_tuple:
            container = memory.listed(container)
        return walk.settled(operators.item(memory, container, index), container)
    except ERRORS as why:
        indices = index if isinstance(index, tuple) else (index,)
        is_entry = isinstance(container, np.ndarray) and len(indices) == container.ndim
        if is_entry and all(isinstance(at, int | np.integer | Unknown) for at in indices):
            return walk.unknown(why)
        if isinstance(index, slice):
            views = [x for x in candidates(container) if isinstance(x, np.ndarray)]
            return walk.unknown(why, views, memory.contents(container))
        return walk.unknown(why, memory.parts(container))


def attribute_of(walk: Walk, owner: Any, name: str) -> Any:
    if isinstance(owner, External):
        return imports.external(f"{owner.path}.{name}"[:200])
    if isinstance(owner, Unknown):
        if name in operators.MEASURES:
            return walk.unknown(Inherited(owner.reason))
        found = [attribute_of(walk, x, name) if isinstance(x, Struct) else x for x in owner.same]
        return walk.unknown(Inherited(owner.reason), found + walk.memory.reachable(owner.holds))
    try:
        if isinstance(owner, Struct) and name in (members := owner.members()):
            if isinstance(members[name], Function):
                return _bound(walk, members[name], owner)
            walk.memory.check(owner)
            return members[name]
        return walk.settled(operators.attribute(walk.memory, owner, name), owner)
    except ERRORS as why:
        is_struct = isinstance(owner, Struct)
        if is_struct and id(owner) not in walk.memory.spoiled and name != "__dict__":
            return walk.unknown(f".{name} is not defined")
        return walk.unknown(why, [owner, *(walk.memory.contents(owner) if is_struct else ())])


def _bound(walk: Walk, function: Function, owner: Struct) -> Any:
    if {"property", "cached_property"} & set(function.decorators):
        return calls.call(walk, function, [owner], {})
    if "classmethod" in function.decorators:
        return Method(function, owner if isinstance(owner, Class) else owner.bases[0])
    is_plain = "staticmethod" in function.decorators or isinstance(owner, Class)
    return function if is_plain or not function.home else Method(function, owner)


def _dict(walk: Walk, node: ast.Dict) -> Any:
    parts = [
        [(evaluate(walk, key), evaluate(walk, value))] if key else evaluate(walk, value)
        for key, value in zip(node.keys, node.values, strict=True)
    ]
    try:
        dicts = [builtin.FUNCTIONS["builtins.dict"](walk.memory, part) for part in parts]
    except ERRORS as why:
        return walk.unknown(why, holds=parts)
    return {key: value for part in dicts for key, value in part.items()}


def _text(walk: Walk, node: ast.JoinedStr) -> Any:
    parts = [evaluate(walk, part) for part in node.values]
    try:
        return "".join(builtin.text(walk.memory, part) for part in parts)
    except ERRORS as why:
        return walk.unknown(why)


def _unary(walk: Walk, node: ast.UnaryOp) -> Any:
    operand = evaluate(walk, node.operand)
    try:
        return walk.settled(operators.unary(walk.memory, node.op, operand))
    except ERRORS as why:
        return walk.unknown(why)


def _comparison(walk: Walk, node: ast.Compare) -> Any:
    """a < b < c is a < b and b < c, with b evaluated once."""
    left, right = evaluate(walk, node.left), evaluate(walk, node.comparators[0])
    first = combine(walk, node.ops[0], left, right)
    if len(node.ops) == 1:
        return first
    rest = ast.Compare(ast.Constant(right), node.ops[1:], node.comparators[1:])
    return _and_or(walk, ast.BoolOp(ast.And(), [ast.Constant(first), rest]))


def _and_or(walk: Walk, node: ast.BoolOp) -> Any:
    for at, part in enumerate(node.values[:-1]):
        truth = walk.decide(value := evaluate(walk, part))
        if isinstance(truth, Exception):
            with walk.doubting(truth):
                later = [evaluate(walk, other) for other in node.values[at + 1 :]]
                return walk.unknown(truth, [value, *later])
        if truth == isinstance(node.op, ast.Or):
            return value
    return evaluate(walk, node.values[-1])


def _conditional(walk: Walk, node: ast.IfExp) -> Any:
    truth = walk.decide(evaluate(walk, node.test))
    if isinstance(truth, Exception):
        with walk.doubting(truth):
            return walk.unknown(truth, [evaluate(walk, node.body), evaluate(walk, node.orelse)])
    return evaluate(walk, node.body if truth else node.orelse)


def _comprehension(walk: Walk, node: Comprehension) -> Any:
    found: list[Any] = []
    doubts: list[str] = []
    scope = Scope(walk.scope, len(walk.doubts))
    scope.outer = {walrus.target.id: walk.scope for walrus in parts_of(node, ast.NamedExpr)}
    element = ast.Tuple([node.key, node.value]) if isinstance(node, ast.DictComp) else node.elt

    def proceed(clauses: list[Any]) -> None:
        if len(walk.doubts) > scope.doubts:
            doubts.append(walk.doubts[-1])
        if not clauses:
            found.append(evaluate(walk, element))
        elif isinstance(clause := clauses[0], ast.comprehension):

            def turn(item: Any) -> None:
                walk.step()
                assignments.assign(walk, clause.target, item)
                proceed([*clause.ifs, *clauses[1:]])

            loops.run(walk, evaluate(walk, clause.iter), turn)
        elif isinstance(truth := walk.decide(evaluate(walk, clause)), Exception):
            with walk.doubting(truth):
                proceed(clauses[1:])
        elif truth:
            proceed(clauses[1:])

    with walk.inside(scope):
        proceed(node.generators)
    if doubts or isinstance(node, ast.SetComp):
        return walk.unknown(doubts[0] if doubts else "sets are not supported", holds=found)
    if isinstance(node, ast.GeneratorExp):
        return Lazy(iter(found), found, len(found), is_early=True)
    if isinstance(node, ast.DictComp):
        return calls.call(walk, External("builtins.dict"), [found], {})
    return found
