"""Calls: of the script's own functions and classes, of those that we follow, and of the rest."""

import ast
from typing import Any

import numpy as np

from core._files.script.following import CannotFollow, Inherited
from core._files.script.python import builtin, effects, expressions, library, loops, statements
from core._files.script.python.memory import NUMBERS, candidates
from core._files.script.python.objects import (
    Call,
    Class,
    External,
    Function,
    JaxArray,
    Lazy,
    Method,
    Scope,
    Struct,
    Unknown,
)
from core._files.script.python.source import parts_of
from core._files.script.python.walk import ERRORS, Walk

_MOST_NESTED_CALLS = 16
_MOST_RECURSIONS = 500
_PLAIN = (str, type(None), *NUMBERS)
_AT_RANDOM = "it is drawn at random; save the numbers that were drawn, with np.savez"


def call(walk: Walk, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    if isinstance(function, Method):
        return call(walk, function.function, [function.owner, *arguments], keywords)
    if isinstance(function, Function):
        return (_own if function.cache is None else _cached)(walk, function, arguments, keywords)
    if isinstance(function, Class):
        return _instance(walk, function, arguments, keywords)
    if isinstance(function, Struct):
        return call(walk, expressions.attribute_of(walk, function, "__call__"), arguments, keywords)
    if isinstance(function, External):
        return _external(walk, function.path, arguments, keywords)
    why = Inherited(function.reason) if isinstance(function, Unknown) else "it is no function"
    with walk.doubting(why):
        results = []
        for option in candidates(function):
            if isinstance(option, Function | Method | Struct | External):
                results.append(call(walk, option, arguments, keywords))
            elif isinstance(option, np.ndarray | list | dict):  # it may be a method of this
                walk.spoil(option, walk.doubts[-1], arguments)
    return walk.unknown(why, [*results, _skipped(walk, "?.?", arguments, keywords, why)])


def defined(walk: Walk, name: str, node: ast.FunctionDef | ast.Lambda) -> Function:
    signature = node.args
    positional = [*signature.posonlyargs, *signature.args]
    pairs = [
        *zip(positional[::-1], signature.defaults[::-1], strict=False),
        *zip(signature.kwonlyargs, signature.kw_defaults, strict=True),
    ]
    defaults = {
        parameter.arg: expressions.evaluate(walk, given) for parameter, given in pairs if given
    }
    if isinstance(node, ast.Lambda):
        body: list[ast.stmt] = [ast.copy_location(ast.Return(node.body), walk.statement)]
        return Function(name, node.lineno, signature, body, walk.scope, defaults)
    yields = bool(parts_of(node, (ast.Yield, ast.YieldFrom)))
    return Function(
        name, node.lineno, signature, node.body, walk.scope, defaults, is_generator=yields
    )


def evaluate(walk: Walk, node: ast.Call) -> Any:
    target, owner, name = node.func, None, ""
    if isinstance(target, ast.Attribute):
        owner = expressions.evaluate(walk, target.value)
        name = "" if isinstance(owner, External | Struct) else target.attr
        function = None if name else expressions.attribute_of(walk, owner, target.attr)
    else:
        function = expressions.evaluate(walk, target)
        is_undefined = isinstance(target, ast.Name) and not walk.scope.owner(target.id)
        if is_undefined and isinstance(function, Unknown):
            function = External(f"?.{statements.spelled(target)}")
    arguments, keywords = _arguments(walk, node)
    if name:
        return _method(walk, owner, name, arguments, keywords)
    return call(walk, function, arguments, keywords)


def _arguments(walk: Walk, node: ast.Call) -> tuple[list[Any], dict[str, Any]]:
    """Where * or ** hides them, the keyword "*" stands for any of them."""
    arguments = expressions.spread(walk, node.args)
    if isinstance(arguments, list) and not node.keywords:
        return arguments, {}
    named = expressions.evaluate(
        walk,
        ast.Dict(
            [ast.Constant(keyword.arg) if keyword.arg else None for keyword in node.keywords],
            [keyword.value for keyword in node.keywords],
        ),
    )
    if isinstance(arguments, list) and isinstance(named, dict):
        return arguments, {str(key): value for key, value in named.items()}
    hidden = walk.either([arguments, named], "")
    anything = walk.unknown(Inherited(hidden.reason), walk.memory.parts(hidden))
    return [anything], {"*": anything}


def _cached(walk: Walk, function: Function, arguments: list[Any], keywords: Any) -> Any:
    """Equal arguments give the very same object, with whatever has been done to it since."""
    cache, given = function.cache, (*arguments, *keywords.values())
    assert cache is not None
    key = (*keywords, *given)
    is_plain = all(isinstance(value, (*_PLAIN, Struct)) for value in given)
    # The key None marks a cache that has been called with arguments that we do not know.
    if is_plain and not walk.doubts and None not in cache:
        if key not in cache:
            cache[key] = _own(walk, function, arguments, keywords)
        return cache[key]
    with walk.doubting("it is not known whether its result is taken from a cache"):
        results = [_own(walk, function, arguments, keywords), *cache.values()]
        cache[None] = walk.unknown(walk.doubts[-1], results)
    return cache[None]


def _own(walk: Walk, function: Function, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    names = _parameters(walk, function, arguments, keywords)
    entered = walk.stack.count(function)
    walk.recursions += bool(entered)
    is_endless = entered and (walk.doubts or walk.recursions > _MOST_RECURSIONS)
    if function.is_generator or len(walk.stack) >= _MOST_NESTED_CALLS or is_endless:
        why = "generators and deep recursion are not supported"
        if entered > 1 and why in walk.doubts:
            return walk.unknown(why, walk.memory.reachable(names.values()))
        with walk.doubting(why):
            blurred = {name: walk.unknown(why, [value]) for name, value in names.items()}
            results = _run(walk, function, blurred).results
            return walk.unknown(why, results, results)
    given = {name for name, value in names.items() if value is not function.defaults.get(name)}
    given = {name for name in given if not isinstance(names[name], _PLAIN)}
    scope = _run(walk, function, names)
    results = scope.results
    result = results[0] if len(results) == 1 else walk.either(results, "its result is not known")
    if not walk.doubts:
        count = walk.calls.pop(function).count if function in walk.calls else 0
        walk.calls[function] = Call(function.name, scope, result, given, count + 1)
    return result


def _run(walk: Walk, function: Function, names: dict[str, Any]) -> Scope:
    scope = Scope(function.scope, len(walk.doubts), names)
    walk.step()
    walk.stack.append(function)
    try:
        with walk.inside(scope):
            jump = statements.run(walk, function.body)
            if jump == "raise":
                scope.results.append(walk.unknown("it raises an error"))
            elif jump is None and not (scope.results and "return" not in scope.jumps):
                scope.results.append(None)
    finally:
        walk.stack.pop()
    return scope


def _parameters(
    walk: Walk, function: Function, arguments: list[Any], keywords: Any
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
            names[name] = walk.either([names.get(name), hidden], "")
    for name in expected:
        if name not in names:
            why = f"{name} is an argument of {function.name}, and has no default"
            names[name] = Unknown(walk.trail.reason(function.line, why))
    return names


def _instance(walk: Walk, kind: Class, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    instance, members = Struct({}, (kind,), kind.is_tuple), kind.members()
    if "__init__" not in members:
        given = dict(zip(kind.slots, arguments, strict=False)) | keywords
        for slot in kind.slots:
            default = members.get(slot, walk.unknown(f"{slot} has no default"))
            instance.fields[slot] = given["*"] if "*" in given else given.get(slot, default)
        arguments, keywords = [], {}
    start = members.get("__init__", members.get("__post_init__"))
    if isinstance(start, Function):
        _own(walk, start, [instance, *arguments], keywords)
        if not walk.doubts and start in walk.calls:
            walk.calls[start].name, walk.calls[start].result = kind.name, instance
    return instance


def _external(walk: Walk, path: str, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    if path.startswith("jax.") and path.removeprefix("jax.") in library.FUNCTIONS:
        result = _external(walk, path.removeprefix("jax."), arguments, keywords)
        return np.array(result).view(JaxArray) if isinstance(result, np.ndarray) else result
    if path in effects.CHANGE_ANYTHING or (path == "builtins.vars" and not arguments):
        walk.spoil_all("it could change any variable")
    if path == "builtins.super" and walk.stack and (home := walk.stack[-1].home):
        owner = next(iter(walk.scope.names.values()), None)
        if isinstance(owner, Struct):
            return Struct(owner.fields, home.bases)
    if path == "dataclasses.field" and "default_factory" in keywords:
        return call(walk, keywords["default_factory"], [], {})
    if path == "builtins.map" and len(arguments) == 2:
        item = ast.Name("item")
        element = ast.Call(ast.Constant(arguments[0]), [item], [])
        source = ast.comprehension(item, ast.Constant(arguments[1]), [], 0)
        return expressions.evaluate(walk, ast.GeneratorExp(element, [source]))
    try:
        if effects.is_random(path):
            raise CannotFollow(_AT_RANDOM)
        if path.startswith("?."):
            raise CannotFollow(f"{path[2:]} is not defined")
        for value in arguments:
            if isinstance(value, Lazy):
                walk.check_certain(value)
        if path in builtin.FUNCTIONS:
            result = builtin.FUNCTIONS[path](walk.memory, *arguments, **keywords)
            return walk.settled(result) if path not in effects.PICKING else result
        if path.startswith(("numpy.", "scipy.")) and path in library.FUNCTIONS:
            walk.check_certain(arguments[0] if path == "numpy.fill_diagonal" else None)
        if path != "numpy.fill_diagonal" and effects.changed(path, arguments, keywords):
            raise CannotFollow("this call changes it")
        return library.call(walk.memory, path, arguments, keywords)
    except ERRORS as why:
        return _skipped(walk, path, arguments, keywords, why)


def _method(walk: Walk, owner: Any, name: str, arguments: list[Any], keywords: Any) -> Any:
    changes = name in effects.CHANGING_METHODS
    try:
        if changes or isinstance(owner, np.ndarray):
            walk.check_certain(walk.memory.check(owner) if changes else None)
        if effects.changed(f".{name}", [owner, *arguments], keywords):
            raise CannotFollow("this call changes it")
        return builtin.method(walk.memory, owner, name, arguments, keywords)
    except ERRORS as failure:
        why = failure
    results = [_skipped(walk, f".{name}", [owner, *arguments], keywords, why)]
    for option in candidates(owner):
        if isinstance(option, Struct | External):
            with walk.doubting(why):
                results.append(
                    call(walk, expressions.attribute_of(walk, option, name), arguments, keywords)
                )
        elif changes:
            walk.spoil(option, walk.doubts[-1] if walk.doubts else "this method changes it")
            walk.memory.spoil(option, walk.reason(why), [*arguments, *keywords.values()])
    if changes and isinstance(owner, Unknown):
        owner.holds = walk.unknown(why, [owner], [*arguments, *keywords.values()]).holds
    return walk.unknown(why, results, walk.memory.contents(owner) if name == "copy" else ())


def _skipped(walk: Walk, path: str, arguments: list[Any], keywords: Any, why: Any) -> Unknown:
    """The result of a call that is not followed, once what it could change is spoiled."""
    values = [*arguments, *keywords.values()]
    targets = effects.changed(path, arguments, keywords)
    for target in targets + [value for value in values if isinstance(value, Lazy)]:
        walk.spoil(target, _AT_RANDOM if "shuffle" in path else "this call changes it", values)
    callbacks = [
        option
        for value in values[path.startswith(".") :]
        for option in candidates(value)
        if isinstance(option, Function | Method)
    ]
    # SciPy's solvers hand on their `args`, and a state of their own.
    handed = [keywords["args"]] if path.startswith("scipy.") and "args" in keywords else values
    results = [_called_back(walk, callback, handed, path) for callback in callbacks]
    is_bare = isinstance(walk.statement, ast.Expr) and not path.startswith(".")
    if is_bare and effects.is_foreign(path) and not callbacks:
        walk.foreign_calls.append((walk.statement.lineno, path.lstrip("?."), values))
    shared = targets
    if effects.may_share(path, keywords):
        shared = [*targets, *values, *(x for value in values for x in walk.memory.parts(value))]
    held = [*values, *results] if effects.may_hold(path) else ()
    return walk.unknown(why, shared, held)


def _called_back(walk: Walk, callback: Any, handed: list[Any], path: str) -> Unknown:
    """Any number of times, with any part of what is handed on."""
    why = f"it is called by {path.lstrip('?.')}, which is not supported"
    data = [x for x in walk.memory.reachable(handed) if not isinstance(x, Function | Method)]
    anything, results = walk.unknown(why, data), []
    loops.run(
        walk,
        walk.unknown(why),
        lambda _: results.append(call(walk, callback, [anything], {"*": anything})),
    )
    return walk.unknown(why, results)
