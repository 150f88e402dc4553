"""Calls: of the script's own functions and classes, of those that we follow, and of the rest."""

import ast
from abc import abstractmethod
from typing import Any

import numpy as np

from core._files.limits import Budget
from core._files.script.following import CannotFollow, Inherited, Trail
from core._files.script.python import builtin, effects, library
from core._files.script.python.expressions import Expressions
from core._files.script.python.memory import NUMBERS, candidates
from core._files.script.python.objects import (
    Call,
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

_DEEPEST = 16
_MOST_RECURSIONS = 500
_AT_RANDOM = "it is drawn at random; save the numbers that were drawn, with np.savez"


class Calls(Expressions):
    def __init__(self, trail: Trail, budget: Budget) -> None:
        super().__init__(trail, budget)
        self.calls: dict[Function, Call] = {}  # in the order in which they ended
        self.lent: list[tuple[int, str, list[Any]]] = []  # to functions of other files, by line
        self.stack: list[Function] = []
        self.recursions = 0

    @abstractmethod
    def block(self, body: list[ast.stmt]) -> str | None: ...

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if isinstance(function, Method):
            return self.call(function.function, [function.owner, *arguments], keywords)
        if isinstance(function, Function):
            return self._own(function, arguments, keywords)
        if isinstance(function, Class):
            return self._instance(function, arguments, keywords)
        if isinstance(function, Struct):
            return self.call(self.attribute(function, "__call__"), arguments, keywords)
        if isinstance(function, External):
            return self._external(function.path, arguments, keywords)
        why = Inherited(function.reason) if isinstance(function, Unknown) else "it is no function"
        with self.doubting(why):
            results = []
            for option in candidates(function):
                if isinstance(option, Function | Method | Struct | External):
                    results.append(self.call(option, arguments, keywords))
                elif isinstance(option, np.ndarray | list | dict):  # it may be a method of this
                    self.spoil(option, self.doubts[-1], arguments)
        return self.unknown(why, [*results, self._skipped("?.?", arguments, keywords, why)])

    def function(self, name: str, node: ast.FunctionDef | ast.Lambda) -> Function:
        signature = node.args
        positional = [*signature.posonlyargs, *signature.args]
        pairs = [
            *zip(positional[::-1], signature.defaults[::-1], strict=False),
            *zip(signature.kwonlyargs, signature.kw_defaults, strict=True),
        ]
        defaults = {parameter.arg: self.value(given) for parameter, given in pairs if given}
        if isinstance(node, ast.Lambda):
            body: list[ast.stmt] = [ast.copy_location(ast.Return(node.body), self.statement)]
            return Function(name, node.lineno, signature, body, self.scope, defaults)
        yields = any(isinstance(part, ast.Yield | ast.YieldFrom) for part in ast.walk(node))
        return Function(
            name, node.lineno, signature, node.body, self.scope, defaults, is_generator=yields
        )

    def _Lambda(self, node: ast.Lambda) -> Function:
        return self.function("", node)

    def _Call(self, node: ast.Call) -> Any:
        target, owner, name = node.func, None, ""
        if isinstance(target, ast.Attribute):
            owner = self.value(target.value)
            name = "" if isinstance(owner, External | Struct) else target.attr
            function = None if name else self.attribute(owner, target.attr)
        elif isinstance(function := self.value(target), Unknown) and isinstance(target, ast.Name):
            function = function if self.scope.owner(target.id) else External(f"?.{target.id}")
        arguments, keywords = self._arguments(node)
        if name:
            return self._method(owner, name, arguments, keywords)
        return self.call(function, arguments, keywords)

    def _arguments(self, node: ast.Call) -> tuple[list[Any], dict[str, Any]]:
        """Where * or ** hides them, the keyword "*" stands for any of them."""
        arguments = self.spread(node.args)
        named = self._Dict(
            ast.Dict(
                [ast.Constant(keyword.arg) if keyword.arg else None for keyword in node.keywords],
                [keyword.value for keyword in node.keywords],
            )
        )
        if isinstance(arguments, list) and isinstance(named, dict):
            return arguments, {str(key): value for key, value in named.items()}
        hidden = self.either([arguments, named], "")
        anything = self.unknown(Inherited(hidden.reason), self.memory.parts(hidden))
        return [anything], {"*": anything}

    def _own(self, function: Function, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        names = self._parameters(function, arguments, keywords)
        entered = self.stack.count(function)
        self.recursions += bool(entered)
        is_endless = entered and (self.doubts or self.recursions > _MOST_RECURSIONS)
        if function.is_generator or len(self.stack) >= _DEEPEST or is_endless:
            why = "generators and deep recursion are not supported"
            if entered > 1 and why in self.doubts:
                return self.unknown(why, self.memory.reachable(names.values()))
            with self.doubting(why):
                blurred = {name: self.unknown(why, [value]) for name, value in names.items()}
                results = self._run(function, blurred).results
                return self.unknown(why, results, results)
        plain = (str, type(None), *NUMBERS)
        given = {name for name, value in names.items() if value is not function.defaults.get(name)}
        given = {name for name in given if not isinstance(names[name], plain)}
        scope = self._run(function, names)
        results = scope.results
        result = (
            results[0] if len(results) == 1 else self.either(results, "its result is not known")
        )
        if not self.doubts:
            count = self.calls.pop(function).count if function in self.calls else 0
            self.calls[function] = Call(function.name, scope, result, given, count + 1)
        return result

    def _run(self, function: Function, names: dict[str, Any]) -> Scope:
        scope = Scope(function.scope, len(self.doubts), names)
        self.step()
        self.stack.append(function)
        try:
            with self.inside(scope):
                jump = self.block(function.body)
                if jump == "raise":
                    scope.results.append(self.unknown("it raises an error"))
                elif jump is None and not (scope.results and "return" not in scope.jumps):
                    scope.results.append(None)
        finally:
            self.stack.pop()
        return scope

    def _parameters(
        self, function: Function, arguments: list[Any], keywords: Any
    ) -> dict[str, Any]:
        signature = function.arguments
        positional = [parameter.arg for parameter in (*signature.posonlyargs, *signature.args)]
        expected = positional + [parameter.arg for parameter in signature.kwonlyargs]
        names = function.defaults | dict(zip(positional, arguments, strict=False))
        names |= {name: value for name, value in keywords.items() if name in expected}
        if signature.vararg:
            names[signature.vararg.arg] = tuple(arguments[len(positional) :])
        if signature.kwarg:
            names[signature.kwarg.arg] = {k: v for k, v in keywords.items() if k not in expected}
        if "*" in keywords:
            hidden, owner = keywords["*"], positional[: len(arguments) - 1]
            for name in {*expected, *names} - {*owner}:
                names[name] = self.either([names.get(name), hidden], "")
        for name in expected:
            if name not in names:
                why = f"{name} is an argument of {function.name}, and has no default"
                names[name] = Unknown(self.trail.reason(function.line, why))
        return names

    def _instance(self, kind: Class, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        instance, members = Struct({}, (kind,), kind.is_tuple), kind.members()
        if "__init__" not in members:
            given = dict(zip(kind.slots, arguments, strict=False)) | keywords
            for slot in kind.slots:
                default = members.get(slot, self.unknown(f"{slot} has no default"))
                instance.fields[slot] = given["*"] if "*" in given else given.get(slot, default)
            arguments, keywords = [], {}
        start = members.get("__init__", members.get("__post_init__"))
        if isinstance(start, Function):
            self._own(start, [instance, *arguments], keywords)
            if not self.doubts and start in self.calls:
                self.calls[start].name, self.calls[start].result = kind.name, instance
        return instance

    def _external(self, path: str, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if path in effects.CHANGE_ANYTHING or (path == "builtins.vars" and not arguments):
            self.spoil_all("it could change any variable")
        if path == "builtins.super" and self.stack and (home := self.stack[-1].home):
            owner = next(iter(self.scope.names.values()), None)
            if isinstance(owner, Struct):
                return Struct(owner.fields, home.bases)
        if path == "dataclasses.field" and "default_factory" in keywords:
            return self.call(keywords["default_factory"], [], {})
        if path == "builtins.map" and len(arguments) == 2:
            item = ast.Name("item")
            element = ast.Call(ast.Constant(arguments[0]), [item], [])
            source = ast.comprehension(item, ast.Constant(arguments[1]), [], 0)
            return self.value(ast.GeneratorExp(element, [source]))
        try:
            if effects.is_random(path):
                raise CannotFollow(_AT_RANDOM)
            if path.startswith("?."):
                raise CannotFollow(f"{path[2:]} is not defined")
            for value in arguments:
                if isinstance(value, Lazy):
                    self.check_certain(value)
            if path in builtin.FUNCTIONS:
                result = builtin.FUNCTIONS[path](self.memory, *arguments, **keywords)
                return self.settled(result) if path not in effects.PICKING else result
            if path.startswith(("numpy.", "scipy.")) and path in library.FUNCTIONS:
                self.check_certain(arguments[0] if path == "numpy.fill_diagonal" else None)
            if path != "numpy.fill_diagonal" and effects.changed(path, arguments, keywords):
                raise CannotFollow("this call changes it")
            return library.call(self.memory, path, arguments, keywords)
        except ERRORS as why:
            return self._skipped(path, arguments, keywords, why)

    def _method(self, owner: Any, name: str, arguments: list[Any], keywords: Any) -> Any:
        changes = name in effects.CHANGING_METHODS
        try:
            if changes or isinstance(owner, np.ndarray):
                self.check_certain(self.memory.check(owner) if changes else None)
            if effects.changed(f".{name}", [owner, *arguments], keywords):
                raise CannotFollow("this call changes it")
            return builtin.method(self.memory, owner, name, arguments, keywords)
        except ERRORS as failure:
            why = failure
        results = [self._skipped(f".{name}", [owner, *arguments], keywords, why)]
        for option in candidates(owner):
            if isinstance(option, Struct | External):
                with self.doubting(why):
                    results.append(self.call(self.attribute(option, name), arguments, keywords))
            elif changes:
                self.spoil(option, self.doubts[-1] if self.doubts else "this method changes it")
                self.memory.spoil(option, self.reason(why), [*arguments, *keywords.values()])
        if changes and isinstance(owner, Unknown):
            owner.holds = self.unknown(why, [owner], [*arguments, *keywords.values()]).holds
        return self.unknown(why, results, self.memory.contents(owner) if name == "copy" else ())

    def _skipped(self, path: str, arguments: list[Any], keywords: Any, why: Any) -> Unknown:
        """The result of a call that is not followed, once what it could change is spoiled."""
        values = [*arguments, *keywords.values()]
        targets = effects.changed(path, arguments, keywords)
        for target in targets + [value for value in values if isinstance(value, Lazy)]:
            self.spoil(target, _AT_RANDOM if "shuffle" in path else "this call changes it", values)
        callbacks = [
            option
            for value in values[path.startswith(".") :]
            for option in candidates(value)
            if isinstance(option, Function | Method)
        ]
        # SciPy's solvers hand on their `args`, and a state of their own.
        handed = [keywords["args"]] if path.startswith("scipy.") and "args" in keywords else values
        results = [self._called_back(callback, handed, path) for callback in callbacks]
        is_bare = isinstance(self.statement, ast.Expr) and not path.startswith(".")
        if is_bare and effects.is_foreign(path) and not callbacks:
            self.lent.append((self.statement.lineno, path.lstrip("?."), values))
        shared = targets
        if effects.may_share(path, keywords):
            shared = [*targets, *values, *(x for value in values for x in self.memory.parts(value))]
        held = [*values, *results] if effects.may_hold(path) else ()
        return self.unknown(why, shared, held)

    def _called_back(self, callback: Any, handed: list[Any], path: str) -> Unknown:
        """Any number of times, with any part of what is handed on."""
        why = f"it is called by {path.lstrip('?.')}, which is not supported"
        data = [x for x in self.memory.reachable(handed) if not isinstance(x, Function | Method)]
        anything, results = self.unknown(why, data), []
        self.loop(
            self.unknown(why),
            lambda _: results.append(self.call(callback, [anything], {"*": anything})),
        )
        return self.unknown(why, results)
