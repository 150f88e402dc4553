"""A whole script: its module, and then the models that its functions and classes hold."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from core._files.script import meter
from core._files.script.meter import Exhausted
from core._files.script.python import calls, results, statements
from core._files.script.python.objects import Call, Class, Function, Scope, Struct, Unknown
from core._files.script.python.source import Places
from core._files.script.python.walk import Walk
from core._files.values import Remark, Unreadable, Variables

_TOO_DEEP = "it is nested too deeply"
_SETTING_UP = ("setUp", "setup", "setup_method")
_MOST_METHODS = 20


class Program:
    def __init__(self, trail: Places, given: Mapping[str, Any]) -> None:
        self._trail, self._walk = trail, Walk(trail)
        self._memory, self._module = self._walk.memory, self._walk.module
        self._module.names |= given
        self._found: Variables = {}
        self._doubtful: Variables = {}  # structs without a known matrix, which may explain why
        self._offered: set[Any] = set()  # the fingerprints of what was found
        self._seen: set[Function] = set()

    def read(self, cells: list[list[ast.stmt]]) -> Variables:
        walk = self._walk
        try:
            for cell in cells:
                self._run(cell)
            meter.current().allow_to_finish()
            self._found = results.variables(self._memory, self._module.names)
            self._found |= self._remarks()
        except Exhausted as limit:
            reason = walk.reason(str(limit))
            stored = (
                node.id
                for cell in cells
                for node in ast.walk(ast.Module(cell, []))
                if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
            )
            return dict.fromkeys(stored, reason)
        self._offered = set(results.matrices(self._found))
        self._keep_earlier("", self._module)
        try:
            self._offer_calls()
            # The last first, since it tends to call the others.
            for name, value in list(self._module.names.items())[::-1]:
                if isinstance(value, Function | Class):
                    self._try(name, value)
            if not self._offered:
                for kind in [x for x in self._module.names.values() if isinstance(x, Class)]:
                    self._try_methods(kind)
        except Exhausted as limit:
            self._found["(limit)"] = Remark(f"Not every function was read: {limit}.")
        return ({} if self._offered else self._doubtful) | self._found | self._trail.earlier

    def _run(self, cell: list[ast.stmt]) -> None:
        for statement in cell:
            try:
                if statements.run(self._walk, [statement]):
                    return
            except RecursionError:
                self._walk.statement = statement
                self._walk.spoil_all(_TOO_DEEP)
                for node in ast.walk(statement):
                    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                        self._walk.bind(node.id, self._walk.unknown(_TOO_DEEP))

    def _try(self, name: str, definition: Function | Class) -> None:
        """Call it without arguments."""
        start = (
            definition.members().get("__init__") if isinstance(definition, Class) else definition
        )
        if start in self._seen:
            return
        with self._on_trial(name):
            result = calls.call(self._walk, definition, [], {})
            self._offer_calls(tried=start)
            if isinstance(definition, Class) and not isinstance(start, Function):
                self._offer(Call(name, Scope(), result, set(), 1))

    def _try_methods(self, kind: Class) -> None:
        """Each on an instance of its own, after the method that sets up a test."""
        walk = self._walk
        methods = {
            name: member
            for name, member in kind.members().items()
            if isinstance(member, Function) and not member.decorators and not name.startswith("__")
        }
        setups = [methods.pop(name) for name in _SETTING_UP if name in methods]
        for method in [*setups, *methods.values()][:_MOST_METHODS]:
            with self._on_trial(method.name):
                instance, walk.calls = calls.call(walk, kind, [], {}), {}
                for step in dict.fromkeys([*setups, method]):
                    calls.call(walk, step, [instance], {})
                if call := walk.calls.get(method):
                    self._offer(replace(call, result=instance))

    @contextmanager
    def _on_trial(self, name: str) -> Iterator[None]:
        """Leaves the module as it was."""
        module = self._module
        names, spoiled = dict(module.names), dict(self._memory.spoiled)
        self._walk.frozen = set(map(id, self._memory.reachable(names.values())))
        module.doubts = -1
        try:
            yield
        except RecursionError:
            self._doubtful[name] = Unreadable(_TOO_DEEP)
        module.names, self._memory.spoiled = names, spoiled

    def _offer_calls(self, tried: Any = None) -> None:
        made, self._walk.calls = self._walk.calls, {}
        for function, call in reversed(made.items()):
            is_start = isinstance(call.result, Struct) and function.name.endswith("init__")
            is_open = function.scope is self._module and (is_start or not function.home)
            if function in self._seen or not (is_open and call.name):
                continue
            # What a function makes of its caller's matrices is no model of its own.
            has_data = len(call.given) > is_start
            if function is tried or self._has_landed(call) or not (has_data or call.count > 1):
                self._seen.add(function)
                if function is tried or not (has_data or call.count > 1):
                    self._offer(call)

    def _has_landed(self, call: Call) -> bool:
        """Whether its result is among what was found."""
        parts = call.result if isinstance(call.result, tuple) else [call.result]
        returned = [results.exported(self._memory, part, "") for part in parts]
        return not self._offered.isdisjoint(results.matrices(returned))

    def _offer(self, call: Call) -> None:
        values = {
            name: value
            for name, value in call.scope.names.items()
            if name not in call.given or name in call.scope.origins
        }
        fields = call.result.members() if isinstance(call.result, Struct) else call.result
        if isinstance(fields, dict) and all(isinstance(key, str) for key in fields):
            taken = {id(value) for value in (call.result, *fields.values())}
            values = {k: v for k, v in values.items() if id(v) not in taken} | fields
        struct = results.variables(self._memory, values)
        if self._has_landed(call):
            returned = set(map(id, self._memory.reachable([call.result])))
            struct = {
                name: value
                for name, value in struct.items()
                if id(values[name]) not in returned
                and not isinstance(values[name], Unknown)
                and self._offered.isdisjoint(results.matrices(value))
            }
        own = set(results.matrices(struct))
        # An identity matrix in a function that works on its arguments is no model.
        if any(not (call.given and results.is_identity(*new)) for new in own - self._offered):
            self._found.setdefault(call.name, struct)
            self._offered |= own
            self._keep_earlier(f"{call.name}.", call.scope)
        elif struct:
            self._doubtful[call.name] = struct

    def _keep_earlier(self, prefix: str, scope: Scope) -> None:
        for (name, line), value in scope.earlier.items():
            self._trail.overwritten(prefix + name, value, line)

    def _remarks(self) -> Variables:
        """A call that keeps no result may be there to change its arguments."""
        remarks = {}
        for line, function, values in self._walk.foreign_calls[:20]:
            passed_ids = set(map(id, self._memory.reachable(values)))
            names = [
                name
                for name, value in self._module.names.items()
                if id(value) in passed_ids and any(results.matrices(self._found.get(name)))
            ]
            if names:
                remarks[f"({function})"] = Remark(
                    f"{function} is not in this file. We take it that its call on "
                    f"{self._trail.place(line)} leaves {', '.join(names)} unchanged."
                )
        return remarks
