"""Statements, in order."""

import ast
import itertools
from typing import Any

import numpy as np

from core._files import names
from core._files.script.following import Inherited
from core._files.script.python import imports, operators, results
from core._files.script.python.calls import Calls
from core._files.script.python.memory import NUMBERS
from core._files.script.python.objects import Class, Function, Lazy, Scope, Struct, Unknown
from core._files.script.python.source import Invalid
from core._files.script.python.state import ERRORS
from core._interrupt import checkpoint

_EXITS = ("exit", "quit", "sys.exit")


class End(ast.stmt):
    """What a while loop does when its condition fails."""


class Interpreter(Calls):
    def block(self, body: list[ast.stmt]) -> str | None:
        """Gives the jump that ends it: "break", "continue", "return" or "raise"."""
        for at, statement in enumerate(body):
            if self.scope.jumps and len(self.doubts) == self.scope.doubts:
                self._maybe("it is not known whether it is reached", body[at:])
                return None
            checkpoint()
            if self.stack:
                self.step()
            self.statement, self.work = statement, self.work + 10
            if jump := getattr(self, f"_{type(statement).__name__}", self._other)(statement):
                return jump
        return None

    def assign(self, target: ast.expr, value: Any) -> None:
        if isinstance(target, ast.Name):
            self._note_overwriting(target.id, value)
            self.bind(target.id, value)
        elif isinstance(target, ast.Subscript):
            self.set_item(self.value(target.value), self.value(target.slice), value)
        elif isinstance(target, ast.Attribute):
            if isinstance(owner := target.value, ast.Name) and not self.scope.owner(owner.id):
                self.scope.names[owner.id] = Struct({})  # lines pasted from a class
            self.set_attribute(self.value(owner), target.attr, value)
        elif isinstance(target, ast.Tuple | ast.List):
            for part, item in zip(target.elts, self._unpacked(target.elts, value), strict=True):
                self.assign(part.value if isinstance(part, ast.Starred) else part, item)

    def _unpacked(self, targets: list[ast.expr], value: Any) -> list[Any]:
        try:
            if isinstance(value, Lazy):
                self.check_certain(value)
            items = self.memory.listed(value)
            for at, target in enumerate(targets):
                if isinstance(target, ast.Starred) and len(items) >= len(targets) - 1:
                    end = len(items) - len(targets) + at + 1
                    items[at:end] = [items[at:end]]
            return [item for item, _ in zip(items, targets, strict=True)]
        except ERRORS as why:
            parts = self.memory.parts(value)
            return [
                self.unknown(why, holds=parts)
                if isinstance(x, ast.Starred)
                else self.unknown(why, parts)
                for x in targets
            ]

    def _note_overwriting(self, name: str, value: Any) -> None:
        scope, statement = self.scope, self.statement
        origin, old = scope.origins.get(name), scope.names.get(name)
        if origin is statement and scope is self.module and not self.doubts:
            is_part = names.is_of_modes(names.singular(name)) or names.among(name, names.CHAINS)
            if (
                is_part
                and not _reads(statement, name)
                and results.is_lost(self.memory, name, old, value)
            ):
                self.trail.swept(name, statement.lineno)
        if origin is statement or (scope is not self.module and not self.stack):
            return
        if origin and isinstance(old, (np.ndarray, list, tuple, dict, *NUMBERS)):
            if isinstance(statement, ast.Assign | ast.AnnAssign) and _reads(statement, name):
                return
            if (name, origin.lineno) not in scope.earlier and results.is_lost(
                self.memory, name, old, value
            ):
                scope.earlier[name, origin.lineno] = results.exported(self.memory, old, name)
        scope.origins.pop(name, None)
        if isinstance(statement, ast.Assign | ast.AnnAssign):
            scope.origins[name] = statement

    def _maybe(self, why: str | Exception, *bodies: list[ast.stmt]) -> None:
        """Blocks that may or may not run. We take it that the script raises no error."""
        with self.doubting(why):
            jumps = {self.block(body) for body in bodies}
        self.scope.jumps |= {jump for jump in jumps if jump and jump != "raise"}

    def _other(self, node: ast.stmt) -> None:
        """Such as match. Whatever is inside may run."""
        why = "this kind of statement is not supported"
        with self.doubting(why):
            values = [self.value(x) for x in ast.iter_child_nodes(node) if isinstance(x, ast.expr)]
            for case in getattr(node, "cases", ()):
                for pattern in ast.walk(case.pattern):
                    if name := getattr(pattern, "name", None):
                        self.bind(name, self.unknown(why, self.memory.reachable(values)))
        self._maybe(why, *(case.body for case in getattr(node, "cases", ())))

    def _Invalid(self, node: Invalid) -> None:
        if "*" in node.names:
            self.spoil_all("it could change any variable")
        for name in node.names:
            if scope := self.scope.owner(name):
                for value in self.memory.reachable([scope.names[name]]):
                    self.spoil(value, node.why)
        for name in node.targets:
            self.bind(name, self.unknown(node.why))

    def _Pass(self, _: ast.stmt) -> None:
        pass

    _Assert = _AsyncFunctionDef = _Pass

    def _Expr(self, node: ast.Expr) -> str | None:
        self.value(call := node.value)
        is_named = isinstance(call, ast.Call) and isinstance(call.func, ast.Name | ast.Attribute)
        return "raise" if is_named and _spelled(call.func) in _EXITS else None  # type: ignore[attr-defined]

    def _Assign(self, node: ast.Assign) -> None:
        value = self.value(node.value)
        is_kept = not isinstance(node.targets[0], ast.Tuple | ast.List)
        if is_kept and isinstance(value, Lazy) and value.is_early:
            value = self.unknown("a generator that is kept is not supported", holds=[value])
        for target in node.targets:
            self.assign(target, value)

    def _AnnAssign(self, node: ast.AnnAssign) -> None:
        if node.value:
            self.assign(node.target, self.value(node.value))

    def _AugAssign(self, node: ast.AugAssign) -> None:
        target = node.target
        if isinstance(target, ast.Name):
            self.bind(target.id, self._updated(self.value(target), node))
        elif isinstance(target, ast.Attribute):
            owner = self.value(target.value)
            old = self.attribute(owner, target.attr)
            self.set_attribute(owner, target.attr, self._updated(old, node))
        else:
            owner, index = self.value(target.value), self.value(target.slice)
            self.set_item(owner, index, self._updated(self.item(owner, index), node))

    def _updated(self, old: Any, node: ast.AugAssign) -> Any:
        right = self.value(node.value)
        stored = self.memory.contents(right)
        if isinstance(old, list) and isinstance(node.op, ast.Add):
            if isinstance(right, np.ndarray):  # NumPy takes over, and makes a new array
                return self.unknown("it adds an array to a list", [old])
            self.change(old, lambda: old.extend(self.memory.listed(right)), stored)
        elif isinstance(old, np.ndarray | list | dict | Struct):
            self.change(
                old, lambda: operators.binary(self.memory, node.op, old, right, True), stored
            )
        elif isinstance(old, Unknown):
            self.spoil(old, Inherited(old.reason), stored)
        else:
            return self.combine(node.op, old, right)
        return old

    def _Delete(self, node: ast.Delete) -> None:
        for target in node.targets:
            if isinstance(target, ast.Tuple | ast.List):
                self._Delete(ast.Delete(target.elts))
            elif isinstance(target, ast.Subscript):
                self._delete_item(self.value(target.value), self.value(target.slice))
            else:
                self.assign(target, self.unknown("it is deleted"))
                if isinstance(target, ast.Name) and not self.doubts:
                    self.scope.names.pop(target.id, None)

    def _delete_item(self, owner: Any, index: Any) -> None:
        self.change(
            owner, lambda: (operators.item(self.memory, owner, index), owner.__delitem__(index))
        )

    def _If(self, node: ast.If) -> str | None:
        truth = self.decide(self.value(node.test))
        if isinstance(truth, Exception):
            self._maybe(truth, node.body, node.orelse)
            return None
        return self.block(node.body if truth else node.orelse)

    def _For(self, node: ast.For) -> str | None:
        def turn(item: Any) -> str | None:
            self.statement = node
            self.assign(node.target, item)
            return self.block(node.body)

        return self._after_loop(self.loop(self.value(node.iter), turn), node.orelse)

    def _While(self, node: ast.While) -> str | None:
        test = ast.copy_location(ast.If(node.test, node.body, [End(lineno=node.lineno)]), node)
        turns = Lazy(itertools.repeat(None), [], -1)
        return self._after_loop(self.loop(turns, lambda _: self.block([test])), node.orelse)

    def _after_loop(self, jump: str | None, orelse: list[ast.stmt]) -> str | None:
        if jump == "maybe":
            self._maybe("it is not known how its loop ends", orelse)
        elif jump in (None, "end"):
            return self.block(orelse)
        return jump if jump in ("return", "raise") else None

    def _End(self, _: ast.stmt) -> str:
        return "end"

    def _Break(self, _: ast.Break) -> str:
        return "break"

    def _Continue(self, _: ast.Continue) -> str:
        return "continue"

    def _Raise(self, _: ast.Raise) -> str:
        return "raise"

    def _Return(self, node: ast.Return) -> str:
        self.scope.results.append(self.value(node.value))
        return "return"

    def _With(self, node: ast.With) -> str | None:
        for entry in node.items:
            manager = self.value(entry.context_expr)
            if entry.optional_vars:
                self.assign(entry.optional_vars, self.either([manager], "with is not supported"))
        return self.block(node.body)

    def _Try(self, node: ast.Try) -> str | None:
        """From the first statement that is not followed on, it may have gone either way."""
        failures, jump, body = self.failures, None, [*node.body, *node.orelse]
        for at, statement in enumerate(body):
            jump = self.block([statement])
            if node.handlers and (jump == "raise" or self.failures > failures):
                rest = [] if jump else body[at + 1 :]
                self._maybe(
                    "it depends on whether an error is raised",
                    rest,
                    *(x.body for x in node.handlers),
                )
                jump = None if jump == "raise" else jump
                break
            if jump:
                break
        return self.block(node.finalbody) or jump

    _TryStar = _Try

    def _Import(self, node: ast.Import) -> None:
        for alias in node.names:
            path = alias.name if alias.asname else alias.name.partition(".")[0]
            self.bind(alias.asname or path, imports.external(path))

    def _ImportFrom(self, node: ast.ImportFrom) -> None:
        module = "?." * bool(node.level) + (node.module or "")
        for alias in node.names:
            named = {alias.asname or alias.name: imports.external(f"{module}.{alias.name}")}
            for name, value in (imports.starred(module) if alias.name == "*" else named).items():
                self.bind(name, value)

    def _Global(self, node: ast.Global) -> None:
        self.scope.outer |= dict.fromkeys(node.names, self.module)

    def _Nonlocal(self, node: ast.Nonlocal) -> None:
        for name in node.names:
            self.scope.outer[name] = self.scope.owner(name) or self.scope

    def _FunctionDef(self, node: ast.FunctionDef) -> None:
        function = value = self.function(node.name, node)
        function.decorators = tuple(_spelled(x).rpartition(".")[2] for x in node.decorator_list)
        for decorator in map(self.value, node.decorator_list[::-1]):
            if isinstance(decorator, Function):  # those of libraries leave the meaning alone
                value = self.call(decorator, [value], {})
        self.bind(node.name, value)

    def _ClassDef(self, node: ast.ClassDef) -> None:
        bases = [base for base in map(self.value, node.bases) if isinstance(base, Class)]
        with self.inside(body := Scope(self.scope, len(self.doubts))):
            self.block(node.body)
        slots = [slot for base in bases for slot in base.slots]
        slots += [_spelled(x.target) for x in node.body if isinstance(x, ast.AnnAssign)]
        is_tuple = any(_spelled(base).endswith("NamedTuple") for base in node.bases)
        kind = Class(body.names, tuple(bases), is_tuple, node.name, tuple(dict.fromkeys(slots)))
        for member in body.names.values():
            if isinstance(member, Function) and member.scope is body:
                member.home, member.scope = kind, self.scope
        self.bind(node.name, kind)


def _spelled(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_spelled(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def _reads(statement: ast.stmt, name: str) -> bool:
    nodes = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return any(node.id == name and isinstance(node.ctx, ast.Load) for node in nodes)
