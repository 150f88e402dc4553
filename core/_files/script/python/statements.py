"""Statements, in order. Each gives the jump that it ends in: break, continue, return or raise."""

import ast
import itertools
from typing import Any

from core._files.script.python import assignments, calls, effects, expressions, imports, loops
from core._files.script.python.objects import Class, Function, Lazy, Scope, Struct
from core._files.script.python.source import Invalid, parts_of
from core._files.script.python.walk import Walk
from core._interrupt import checkpoint

_JUMPS = (ast.Break, ast.Continue, ast.Return, ast.Raise)


class _End(ast.stmt):
    """What a while loop does when its condition fails."""


def run(walk: Walk, body: list[ast.stmt]) -> str | None:
    for at, statement in enumerate(body):
        if walk.scope.jumps and len(walk.doubts) == walk.scope.doubts:
            _maybe(walk, "it is not known whether it is reached", body[at:])
            return None
        checkpoint()
        if walk.stack or walk.open_loops:
            walk.step()
        walk.statement = statement
        if jump := _follow(walk, statement):
            return jump
    return None


def _follow(walk: Walk, node: ast.stmt) -> str | None:
    match node:
        case ast.Assign():
            value = expressions.evaluate(walk, node.value)
            is_kept = not isinstance(node.targets[0], ast.Tuple | ast.List)
            if is_kept and isinstance(value, Lazy) and value.is_early:
                value = walk.unknown("a generator that is kept is not supported", holds=[value])
            for target in node.targets:
                assignments.assign(walk, target, value)
        case ast.AnnAssign() if node.value:
            assignments.assign(walk, node.target, expressions.evaluate(walk, node.value))
        case ast.AugAssign():
            assignments.augment(walk, node)
        case ast.Delete():
            assignments.delete(walk, ast.Tuple(node.targets))
        case ast.Expr(value=call):
            expressions.evaluate(walk, call)
            return (
                "raise" if isinstance(call, ast.Call) and spelled(call) in effects.EXITS else None
            )
        case ast.If():
            truth = walk.decide(expressions.evaluate(walk, node.test))
            if not isinstance(truth, Exception):
                return run(walk, node.body if truth else node.orelse)
            _maybe(walk, truth, node.body, node.orelse)
        case ast.For() | ast.While():
            return _loop(walk, node)
        case ast.Return():
            walk.scope.results.append(expressions.evaluate(walk, node.value))
            return "return"
        case ast.Break() | ast.Continue() | ast.Raise() | _End():
            return type(node).__name__.strip("_").lower()
        case ast.With():
            _enter(walk, node)
            return run(walk, node.body)
        case ast.Try() | ast.TryStar():
            return _try(walk, node)
        case ast.Import() | ast.ImportFrom():
            for name, value in imports.names_of(node):
                walk.bind(name, value)
        case ast.Global():
            walk.scope.outer |= dict.fromkeys(node.names, walk.module)
        case ast.Nonlocal():
            walk.scope.outer |= {name: walk.scope.owner(name) or walk.scope for name in node.names}
        case ast.FunctionDef():
            function = calls.defined(walk, node.name, node)
            function.decorators = tuple(spelled(x).rpartition(".")[2] for x in node.decorator_list)
            function.cache = None if effects.CACHES.isdisjoint(function.decorators) else {}
            walk.bind(node.name, _decorated(walk, node, function))
        case ast.ClassDef():
            walk.bind(node.name, _decorated(walk, node, _class(walk, node)))
        case Invalid():
            _invalid(walk, node)
        case ast.Pass() | ast.Assert() | ast.AnnAssign() | ast.AsyncFunctionDef():
            pass
        case _:
            _unsupported(walk, node)
    return None


def spelled(node: ast.expr) -> str:
    """The dotted name of what is named or called."""
    if isinstance(node, ast.Call):
        node = node.func
    if isinstance(node, ast.Attribute):
        return f"{spelled(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _maybe(walk: Walk, why: str | Exception, *bodies: list[ast.stmt]) -> None:
    """Blocks that may or may not run. We take it that the script raises no error."""
    with walk.doubting(why):
        jumps = {run(walk, body) for body in bodies}
    walk.scope.jumps |= {jump for jump in jumps if jump and jump != "raise"}


def _loop(walk: Walk, node: ast.For | ast.While) -> str | None:
    def turn(item: Any) -> str | None:
        walk.statement = node
        if isinstance(node, ast.While):
            test = ast.If(node.test, node.body, [_End(lineno=node.lineno)])
            return run(walk, [ast.copy_location(test, node)])
        assignments.assign(walk, node.target, item)
        return run(walk, node.body)

    if isinstance(node, ast.While):
        jump = loops.run(walk, Lazy(itertools.repeat(None), [], -1), turn)
    else:
        never_jumps = not parts_of(node, _JUMPS)
        jump = loops.run(walk, expressions.evaluate(walk, node.iter), turn, never_jumps)
    if jump == "maybe":
        _maybe(walk, "it is not known how its loop ends", node.orelse)
    elif jump in (None, "end"):
        return run(walk, node.orelse)
    return jump if jump in ("return", "raise") else None


def _enter(walk: Walk, node: ast.With) -> None:
    for entry in node.items:
        if isinstance(manager := expressions.evaluate(walk, entry.context_expr), Struct):
            walk.spoil_all("its context manager could change any variable")
        if entry.optional_vars:
            target = entry.optional_vars
            assignments.assign(walk, target, walk.either([manager], "with is not supported"))


def _try(walk: Walk, node: ast.Try | ast.TryStar) -> str | None:
    """From the first statement that is not followed on, it may have gone either way."""
    failures, jump, body = walk.failures, None, [*node.body, *node.orelse]
    for at, statement in enumerate(body):
        jump = run(walk, [statement])
        if node.handlers and (jump == "raise" or walk.failures > failures):
            rest, rescues = [] if jump else body[at + 1 :], (x.body for x in node.handlers)
            _maybe(walk, "it depends on whether an error is raised", rest, *rescues)
            jump = None if jump == "raise" else jump
            break
        if jump:
            break
    return run(walk, node.finalbody) or jump


def _decorated(walk: Walk, node: ast.FunctionDef | ast.ClassDef, value: Any) -> Any:
    for written in node.decorator_list[::-1]:
        name = spelled(written).rpartition(".")[2]
        if isinstance(decorator := expressions.evaluate(walk, written), Function):
            value = calls.call(walk, decorator, [value], {})
        elif name not in effects.KNOWN_DECORATORS and "pytest" not in spelled(written):
            value = walk.unknown(f"the decorator {name} is not supported", [value])
    return value


def _class(walk: Walk, node: ast.ClassDef) -> Any:
    given = [expressions.evaluate(walk, base) for base in node.bases]
    bases = [base for base in given if isinstance(base, Class)]
    with walk.inside(body := Scope(walk.scope, len(walk.doubts))):
        run(walk, node.body)
    slots = [slot for base in bases for slot in base.slots]
    slots += [spelled(x.target) for x in node.body if isinstance(x, ast.AnnAssign)]
    is_tuple = any(spelled(base).endswith("NamedTuple") for base in node.bases)
    kind = Class(body.names, tuple(bases), is_tuple, node.name, tuple(dict.fromkeys(slots)))
    for member in body.names.values():
        if isinstance(member, Function) and member.scope is body:
            member.home, member.scope = kind, walk.scope
    if hooks := effects.HOOKS.intersection(body.names):
        return walk.unknown(f"{min(hooks)} is not supported", [kind])
    return kind


def _invalid(walk: Walk, node: Invalid) -> None:
    if "*" in node.names:
        walk.spoil_all("it could change any variable")
    for name in node.names:
        if scope := walk.scope.owner(name):
            for value in walk.memory.reachable([scope.names[name]]):
                walk.spoil(value, node.why)
    for name in node.targets:
        walk.bind(name, walk.unknown(node.why))


def _unsupported(walk: Walk, node: ast.stmt) -> None:
    """Such as match. Whatever is inside may run."""
    why, cases = "this kind of statement is not supported", getattr(node, "cases", ())
    with walk.doubting(why):
        parts = (part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr))
        values = [expressions.evaluate(walk, part) for part in parts]
        for pattern in (part for case in cases for part in ast.walk(case.pattern)):
            if name := getattr(pattern, "name", None):
                walk.bind(name, walk.unknown(why, walk.memory.reachable(values)))
    _maybe(walk, why, *(case.body for case in cases))
