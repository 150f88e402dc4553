"""What MATLAB's statements read and change, and the numbers that they give a name."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from core._files.script.matlab import data, effects, tree
from core._files.script.matlab.evaluator import Context, Evaluator
from core._files.script.matlab.tree import Constant, Operation, Reference, Statement
from core._files.script.slicing import ANYTHING, EXIT, LOOP, Body, Effect, Literal

_JUMPS = {"break": LOOP, "continue": LOOP, "return": EXIT}


class Outline:
    def __init__(self, body: Body, functions: list[tree.Function], context: Context) -> None:
        self._shared = context.shared
        self._variables = {t.name for s in effects.within(body) for t in effects.targets(s, ())}
        self._words = {
            function.name: {word for s in effects.within(function.body) for word in s.words}
            for function in functions
        }

    def effect(self, statement: Statement) -> Effect:
        reads = statement.words
        changes = effects.side_effects(statement, self._variables, self._shared)
        match statement:
            case tree.Assignment(targets=targets):
                reads = reads | {name for target in targets for name in _names(target.steps)}
                whole = {target.name for target in targets if not target.steps}
                changes |= {target.name for target in targets if target.steps}
                return Effect(self._through_calls(reads), whole, changes)
            case tree.Command(name=name):
                changes |= {ANYTHING} if name in effects.CLEARING else set()
                changes |= {_JUMPS[name]} if name in _JUMPS else set()
            case tree.Loop(variable=variable) if variable:
                reads, changes = set(_names(statement.head)), changes | {variable}
        is_loop = isinstance(statement, tree.Loop)
        return Effect(self._through_calls(reads), set(), changes, _blocks(statement), is_loop)

    def _through_calls(self, reads: set[str]) -> set[str]:
        """A function has its own variables. Only the literals and the calls in it count."""
        while True:
            inner = {word for name in reads & self._words.keys() for word in self._words[name]}
            if not (more := {w for w in inner if w in self._words or w[0] == "("} - reads):
                return reads
            reads = reads | more


def with_blocks(statement: Any, blocks: list[Body]) -> Statement:
    match statement:
        case tree.Choice():
            conditions = [condition for condition, _ in statement.branches]
            return replace(statement, branches=list(zip(conditions, blocks, strict=True)))
        case tree.Attempt():
            return replace(statement, body=blocks[0], rescue=blocks[1])
    return replace(statement, body=blocks[0])


def open_literals(script: Body, context: Context) -> list[Literal]:
    """Puts a name in the place of each, as in p = 0.2 and plant.mass = -1/3."""
    found: list[Literal] = []
    for statement in _all_statements(script):
        match statement:
            case tree.Assignment(targets=[Reference(name, steps)]) if _is_number(statement.value):
                fields = [key.value for sign, key in steps if isinstance(key, Constant)]
                if len(fields) == len(steps):
                    value = Evaluator(context, {}).value(statement.value).item()
                    key = f"({len(found)})"
                    found.append(Literal(key, [name, *fields][-1], value, statement.line))
                    statement.value, statement.words = Reference(key), {key}
    return found


def _all_statements(body: Body) -> Iterator[Statement]:
    for statement in effects.within(body):
        yield statement
        if isinstance(statement, tree.Function):
            yield from _all_statements(statement.body)


def _is_number(node: Any) -> bool:
    if isinstance(node, Operation):
        return node.sign in ("+", "-", "*", "/", "()") and all(map(_is_number, node.operands))
    return isinstance(node, Constant) and data.is_numeric(node.value)


def _blocks(statement: Statement) -> list[Body]:
    match statement:
        case tree.Choice():
            return [body for _, body in statement.branches]
        case tree.Attempt():
            return [statement.body, statement.rescue]
        case tree.Loop():
            return [statement.body]
    return []


def _names(node: Any) -> Iterator[str]:
    if isinstance(node, Reference):
        yield node.name
    if isinstance(node, tuple | list):
        for part in node:
            yield from _names(part)
