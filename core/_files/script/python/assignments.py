"""The ways in which a statement writes to a name, an item or an attribute."""

import ast
from typing import Any

import numpy as np

from core._files import names
from core._files.script.following import Inherited
from core._files.script.python import expressions, operators, results
from core._files.script.python.memory import NUMBERS
from core._files.script.python.objects import JaxArray, Lazy, Struct, Unknown
from core._files.script.python.walk import ERRORS, Walk


def assign(walk: Walk, target: ast.expr, value: Any) -> None:
    match target:
        case ast.Name():
            _note_overwriting(walk, target.id, value)
            walk.bind(target.id, value)
        case ast.Subscript():
            walk.set_item(*_container_and_index(walk, target), value)
        case ast.Attribute(value=owner):
            if isinstance(owner, ast.Name) and not walk.scope.owner(owner.id):
                walk.scope.names[owner.id] = Struct({})  # lines pasted from a class
            walk.set_attribute(expressions.evaluate(walk, owner), target.attr, value)
        case ast.Tuple() | ast.List():
            for part, item in zip(target.elts, _unpacked(walk, target.elts, value), strict=True):
                assign(walk, part.value if isinstance(part, ast.Starred) else part, item)


def augment(walk: Walk, node: ast.AugAssign) -> None:
    """+= and its like."""
    match target := node.target:
        case ast.Name():
            walk.bind(target.id, _updated(walk, expressions.evaluate(walk, target), node))
        case ast.Attribute():
            owner = expressions.evaluate(walk, target.value)
            old = expressions.attribute_of(walk, owner, target.attr)
            walk.set_attribute(owner, target.attr, _updated(walk, old, node))
        case ast.Subscript():
            container, index = _container_and_index(walk, target)
            old = expressions.item_of(walk, container, index)
            walk.set_item(container, index, _updated(walk, old, node))


def delete(walk: Walk, target: ast.expr) -> None:
    if isinstance(target, ast.Tuple | ast.List):
        for part in target.elts:
            delete(walk, part)
    elif isinstance(target, ast.Subscript):
        owner, index = _container_and_index(walk, target)
        walk.change(
            owner, lambda: (operators.item(walk.memory, owner, index), owner.__delitem__(index))
        )
    else:
        assign(walk, target, walk.unknown("it is deleted"))
        if isinstance(target, ast.Name) and not walk.doubts:
            walk.scope.names.pop(target.id, None)


def _container_and_index(walk: Walk, target: ast.Subscript) -> tuple[Any, Any]:
    return expressions.evaluate(walk, target.value), expressions.evaluate(walk, target.slice)


def _unpacked(walk: Walk, targets: list[ast.expr], value: Any) -> list[Any]:
    try:
        if isinstance(value, Lazy):
            walk.check_certain(value)
        items = walk.memory.listed(value)
        for at, target in enumerate(targets):
            if isinstance(target, ast.Starred) and len(items) >= len(targets) - 1:
                end = len(items) - len(targets) + at + 1
                items[at:end] = [items[at:end]]
        return [item for item, _ in zip(items, targets, strict=True)]
    except ERRORS as why:
        parts = walk.memory.parts(value)
        return [
            walk.unknown(why, holds=parts)
            if isinstance(target, ast.Starred)
            else walk.unknown(why, parts)
            for target in targets
        ]


def _updated(walk: Walk, old: Any, node: ast.AugAssign) -> Any:
    right = expressions.evaluate(walk, node.value)
    stored = walk.memory.contents(right)
    if isinstance(old, list) and isinstance(node.op, ast.Add):
        if isinstance(right, np.ndarray):  # NumPy takes over, and makes a new array
            return walk.unknown("it adds an array to a list", [old])
        walk.change(old, lambda: old.extend(walk.memory.listed(right)), stored)
    elif isinstance(old, np.ndarray | list | dict | Struct) and not isinstance(old, JaxArray):
        walk.change(old, lambda: operators.binary(walk.memory, node.op, old, right, True), stored)
    elif isinstance(old, Unknown):
        walk.spoil(old, Inherited(old.reason), stored)
    else:
        return expressions.combine(walk, node.op, old, right)
    return old


def _note_overwriting(walk: Walk, name: str, value: Any) -> None:
    """Keep an earlier model that this value replaces, or remark on a loop that replaces one."""
    scope, statement, memory = walk.scope, walk.statement, walk.memory
    origin, old = scope.origins.get(name), scope.names.get(name)
    if origin is statement and scope is walk.module and not walk.doubts:
        is_part = names.is_of_modes(names.singular(name)) or names.among(name, names.CHAINS)
        if is_part and not _reads(statement, name) and results.is_lost(memory, name, old, value):
            walk.trail.swept(name, statement.lineno)
    if origin is statement or (scope is not walk.module and not walk.stack):
        return
    if origin and isinstance(old, (np.ndarray, list, tuple, dict, *NUMBERS)):
        if isinstance(statement, ast.Assign | ast.AnnAssign) and _reads(statement, name):
            return
        if (name, origin.lineno) not in scope.earlier and results.is_lost(memory, name, old, value):
            scope.earlier[name, origin.lineno] = results.exported(memory, old, name)
    scope.origins.pop(name, None)
    if isinstance(statement, ast.Assign | ast.AnnAssign):
        scope.origins[name] = statement


def _reads(statement: ast.stmt, name: str) -> bool:
    nodes = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return any(node.id == name and isinstance(node.ctx, ast.Load) for node in nodes)
