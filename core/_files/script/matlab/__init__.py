"""MATLAB and Octave scripts and console output: parsed to a tree, which is then followed."""

from functools import cache, partial
from typing import Any

from core._files.limits import LimitError
from core._files.script.following import Trail
from core._files.script.matlab import data, effects, workspace
from core._files.script.matlab.console import as_statements
from core._files.script.matlab.evaluator import Context
from core._files.script.matlab.history import History
from core._files.script.matlab.nested_lists import NestedLists
from core._files.script.matlab.statements import parse
from core._files.script.matlab.tree import Function, Statement
from core._files.script.meter import current, metered
from core._files.values import Earlier, Unreadable, Variables, from_python

_MOST_FUNCTIONS = 20


def read(text: str, *, reads_lists: bool = False) -> Variables:
    """With `reads_lists`, [[1, 2], [3, 4]] has two rows, as in Python."""
    lines = text.split("\n")
    script = parse(as_statements(lines))
    with metered():
        return _variables(script, Context(Trail(lines), NestedLists(are_read=reads_lists)))


def _variables(script: list[Statement], context: Context) -> Variables:
    trail = context.trail
    body, arguments = _main(script, trail)
    _define_functions(script, context)
    variables = workspace.Workspace(context, arguments, History(trail)).run(body)
    current().allow_to_finish()
    found = _all_exported(variables)
    if all(isinstance(value, Unreadable | str) for value in found.values()):
        # A class or a collection of tests, with a model in each of its functions.
        for function in _functions_in(script)[:_MOST_FUNCTIONS]:
            if function is script[0] and body is not script:
                continue  # it has just been read
            own = workspace.Workspace(
                context, _arguments(function, trail), History(Trail(trail.lines))
            )
            found[function.name] = _all_exported(own.run(function.body))
    for name, earlier in trail.earlier.items():
        is_kept = isinstance(earlier, Earlier)
        found[name] = earlier._replace(value=_exported(earlier.value)) if is_kept else earlier
    for name, value in variables.items():
        if context.lists.made(value) and data.is_numeric(value):
            found[name] = from_python(value)
    return found | context.lists.remarks()


def _main(script: list[Statement], trail: Trail) -> tuple[list[Statement], Variables]:
    """The body of a file's first function is its script, and its arguments are unknown."""
    if not script or not isinstance(first := script[0], Function):
        return script, {}
    if any(first.name in statement.words for statement in effects.within(script)):
        return script, {}
    return first.body + script[1:], _arguments(first, trail)


def _arguments(function: Function, trail: Trail) -> Variables:
    """One that counts them gets none, so that its defaults apply, unless it might just return."""
    unknown: Variables = {
        name: trail.reason(function.line, f"{name} is an argument of the function")
        for name in function.parameters
        if name.isidentifier()
    }
    counts = any("nargin" in statement.words for statement in effects.within(function.body))
    has_defaults = counts and not effects.has_command(function.body, "return")
    return unknown | {"nargin": data.scalar(0)} if has_defaults else unknown


def _define_functions(script: list[Statement], context: Context) -> None:
    mentioned: dict[str, set[str]] = {}
    for function in _functions_in(script):
        context.functions[function.name] = partial(workspace.call, context, function)
        for inner in [function, *_functions_in(function.body)]:
            changed = effects.changed_outside(inner, is_nested=inner is not function)
            context.shared[inner.name] = changed
            mentioned[inner.name] = {w for s in effects.within(inner.body) for w in s.words}
    # One that calls another may change whatever any of them does.
    everything = set().union(*context.shared.values())
    for name, words in mentioned.items():
        if words & mentioned.keys():
            context.shared[name] = everything


def _functions_in(body: list[Statement]) -> list[Function]:
    return [statement for statement in effects.within(body) if isinstance(statement, Function)]


def _without_wrappers(variables: Variables) -> Variables:
    """A model that ss only wraps around the script's matrices is not a second model."""

    def is_wrapper(value: Any) -> bool:
        items = data.items_of(value) if data.is_cell(value) else [value]
        return bool(items) and all(
            isinstance(item, data.System) and item["A"].tobytes() in matrices() for item in items
        )

    @cache
    def matrices() -> set[bytes]:
        pages = {id(page): page for value in variables.values() for page in _pages(value)}
        return {page.tobytes() for page in pages.values()}

    return {name: value for name, value in variables.items() if not is_wrapper(value)}


def _pages(value: Any) -> list[Any]:
    if data.is_cell(value):
        return [item for item in value.flat if data.is_numeric(item)]
    if not data.is_numeric(value) or value.ndim > 3 or value.shape[0] != value.shape[1]:
        return []
    return list(data.padded(value, 3).transpose(2, 0, 1)) if value.size else []


def _all_exported(variables: Variables) -> Variables:
    kept = _without_wrappers(variables).items()
    return {name: _exported(value) for name, value in kept if name != "nargin"}


def _exported(value: Any) -> Any:
    try:
        return data.exported(value)
    except LimitError as limit:
        return Unreadable(str(limit).rstrip("."))
