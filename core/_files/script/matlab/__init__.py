"""MATLAB and Octave scripts and console output: parsed to a tree, which is then followed."""

from collections.abc import Set
from functools import cache, cached_property, partial
from typing import Any, Self

from core._files.limits import LimitError
from core._files.script import slicing
from core._files.script.following import Trail
from core._files.script.matlab import data, effects, outline, workspace
from core._files.script.matlab.console import as_statements
from core._files.script.matlab.evaluator import Context
from core._files.script.matlab.history import History
from core._files.script.matlab.nested_lists import NestedLists
from core._files.script.matlab.statements import parse
from core._files.script.matlab.tree import Function, Statement
from core._files.script.matlab.workspace import Workspace
from core._files.script.meter import current
from core._files.script.slicing import Body, Effect, Numbers, Run
from core._files.values import Earlier, Unreadable, Variables, from_python

_MOST_FUNCTIONS = 20


def read(text: str, *, reads_lists: bool = False) -> Variables:
    return Script(text, reads_lists).read()


class Script(slicing.Script):
    def __init__(self, text: str, reads_lists: bool = False) -> None:
        """With `reads_lists`, [[1, 2], [3, 4]] has two rows, as in Python."""
        self._text, self._reads_lists, self.lines = text, reads_lists, text.split("\n")
        self._all = parse(as_statements(self.lines))
        self.body, self._arguments = _main(self._all, Trail(self.lines))

    def opened(self) -> Self:
        script = type(self)(self._text, self._reads_lists)
        script.literals = outline.open_literals(script._all, self._context({}))
        return script

    def variables(self, body: Body, numbers: Numbers) -> Variables:
        context = self._context(numbers)
        trail = context.trail
        variables = Workspace(context, dict(self._arguments), History(trail)).run(body)
        current().allow_to_finish()
        found = _all_exported(_without_wrappers(variables), context)
        if all(isinstance(value, Unreadable | str) for value in found.values()):
            # A class or a collection of tests, with a model in each of its functions.
            for function in _functions_in(self._all)[:_MOST_FUNCTIONS]:
                if function is self._all[0] and self.body is not self._all:
                    continue  # it has just been read
                own = Workspace(context, _arguments(function, trail), History(Trail(self.lines)))
                found[function.name] = _all_exported(
                    _without_wrappers(own.run(function.body)), context
                )
        for name, earlier in trail.earlier.items():
            is_kept = isinstance(earlier, Earlier)
            found[name] = earlier._replace(value=_exported(earlier.value)) if is_kept else earlier
        return found | context.lists.remarks()

    def prepared(self, fixed: Body, moving: Body, names: Set[str]) -> Run:
        context = self._context({literal.key: literal.value for literal in self.literals})
        start = Workspace(context, dict(self._arguments), None).run(fixed)

        def run(numbers: Numbers) -> Variables:
            context.numbers = numbers
            found = Workspace(context, dict(start), None).run(moving)
            variables = _all_exported({name: found[name] for name in names & found.keys()}, context)
            context.lists.forget_all_but(start.values())
            return variables

        return run

    def from_variables(self, given: Variables) -> Variables:
        """The new variables, where the script starts with those `given`."""
        context = self._context({})
        found = Workspace(context, dict(given), None).run(self.body)
        return _all_exported({name: found[name] for name in found.keys() - given.keys()}, context)

    def effect(self, statement: Statement) -> Effect:
        return self._outline.effect(statement)

    def with_blocks(self, statement: Statement, blocks: list[Body]) -> Statement:
        return outline.with_blocks(statement, blocks)

    @cached_property
    def _outline(self) -> outline.Outline:
        return outline.Outline(self.body, _functions_in(self._all), self._context({}))

    def _context(self, numbers: Numbers) -> Context:
        context = Context(Trail(self.lines), NestedLists(are_read=self._reads_lists), numbers)
        _define_functions(self._all, context)
        return context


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


def _all_exported(variables: Variables, context: Context) -> Variables:
    def exported(value: Any) -> Any:
        is_pythons = context.lists.made(value) and data.is_numeric(value)
        return from_python(value) if is_pythons else _exported(value)

    return {name: exported(value) for name, value in variables.items() if name != "nargin"}


def _exported(value: Any) -> Any:
    try:
        return data.exported(value)
    except LimitError as limit:
        return Unreadable(str(limit).rstrip("."))
