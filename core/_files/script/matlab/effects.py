"""What statements could change, told without following them."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fnmatch import fnmatchcase
from typing import Any

from core._files.limits import MAX_NESTING
from core._files.script.matlab import data, tree
from core._files.script.matlab.tree import Command, Reference, Statement, Subscript
from core._files.values import Unreadable

ANYTHING = "*"
CLEARING = ("clear", "clearvars")
_EVALUATING = {"assignin", "eval", "evalc", "evalin"}
_LOADING = {"load", "run", "source", "uiimport", "uiopen"}
_DECLARING = {"expression", "expressions", "sdpvar", "syms", "variable", "variables"}
# Any other lone word may be a script, which shares the workspace.
_HARMLESS_WORDS = {
    "ans", "axis", "beep", "box", "break", "cla", "clc", "clf", "close", "colorbar", "continue",
    "cvx_begin", "cvx_clear", "cvx_end", "diary", "drawnow", "echo", "figure", "format", "gca",
    "gcf", "grid", "hold", "legend", "more", "newline", "nexttile", "pause", "pwd", "rehash",
    "return", "rng", "save", "shg", "tic", "tiledlayout", "toc", "warning", "who", "whos",
    *CLEARING,
}  # fmt: skip


def within(body: Iterable[Statement], *, loops: bool = True) -> Iterator[Statement]:
    """The statements, and those in their blocks."""
    for statement in body:
        yield statement
        match statement:
            case tree.Choice():
                for _, branch in statement.branches:
                    yield from within(branch, loops=loops)
            case tree.Attempt():
                yield from within(statement.body + statement.rescue, loops=loops)
            case tree.Loop() if loops:
                yield from within(statement.body)


def has_command(body: Iterable[Statement], *names: str, loops: bool = True) -> bool:
    return any(isinstance(s, Command) and s.name in names for s in within(body, loops=loops))


def targets(statement: Statement, names: Collection[str]) -> list[Reference]:
    """What it assigns or clears itself, among these variables or as new ones."""
    match statement:
        case tree.Assignment():
            return statement.targets
        case tree.Loop() if statement.variable:
            return [Reference(statement.variable)]
        case Command() if statement.name in CLEARING:
            return list(map(Reference, cleared(statement, names)))
    return []


def side_effects(
    statement: Statement, variables: Collection[str], shared: Mapping[str, set[str]]
) -> set[str]:
    """The names that it may change other than by assigning to them."""
    called = {word for word in statement.words if word not in variables}
    if isinstance(statement, tree.Assignment):
        called.discard("eval")  # whose text is then an expression
    if called & _EVALUATING:
        return {ANYTHING}
    changed = {name for word in called for name in shared.get(word, ())}
    if not isinstance(statement, Command) or statement.name not in called - shared.keys():
        return changed
    name, arguments = statement.name, statement.arguments
    if name == "load" and arguments[1:] and all(a and a.isidentifier() for a in arguments[1:]):
        return set(map(str, arguments[1:]))
    if name in _LOADING or not (arguments or name in _HARMLESS_WORDS):
        return {ANYTHING}
    if name in _DECLARING:
        declared = arguments[:1] if name == "variable" else arguments
        return {word for text in declared for word in re.findall(r"^[^\W\d]\w*", text or "")}
    return changed


def changed_outside(function: tree.Function, *, is_nested: bool) -> set[str]:
    """The variables of other workspaces that a call may change."""
    statements = list(within(function.body))
    if any(statement.words & {"assignin", "evalin"} for statement in statements):
        return {ANYTHING}
    assigned = {target.name for statement in statements for target in targets(statement, ())}
    if is_nested:
        return assigned - {*function.parameters, *function.outputs}
    declared = [s.words for s in statements if isinstance(s, Command) and s.name == "global"]
    return assigned & set().union(*declared)


def cleared(command: Command, names: Collection[str]) -> list[str]:
    """Where the options are not plain, all that it might clear."""
    patterns = [str(text) for text in command.arguments if text not in ("-v", "-variables")]
    if not is_plain_clear(command) or patterns[:1] in (["all"], ["-all"], ["variables"]):
        return list(names)
    cut = next((at for at, text in enumerate(patterns) if text in ("-except", "-x")), len(patterns))
    chosen, kept = patterns[:cut] or ["*"], patterns[cut + 1 :]
    return [
        name
        for name in names
        if any(fnmatchcase(name, p) for p in chosen) and not any(fnmatchcase(name, p) for p in kept)
    ]


def is_plain_clear(command: Command) -> bool:
    return None not in command.arguments and "-regexp" not in command.arguments


def spoiled(old: Any, steps: Sequence[Subscript], reason: Unreadable) -> Any:
    """What a variable holds after an unknown change along these steps. Other fields survive."""
    match steps[:MAX_NESTING]:
        case _ if isinstance(old, Unreadable):
            return old
        case [Subscript(".", tree.Constant(field)), *rest] if old is None or type(old) is dict:
            return (old or {}) | {field: spoiled((old or {}).get(field), rest, reason)}
        case [Subscript(sign, _), Subscript(".", tree.Constant()) as field, *rest] if (
            data.is_cell(old) if sign == "{" else type(old) in (dict, data.Structs)
        ):
            array = data.as_array(old)
            items = [spoiled(item, [field, *rest], reason) for item in data.items_of(array)]
            return data.tidy(data.cell(items, array.shape), array) if items else reason
    return reason


def either(one: Any, other: Any, reason: Unreadable) -> Any:
    """What is known of a variable that holds one of two values."""
    if type(one) is dict and type(other) is dict:
        return {name: either(one.get(name, item), item, reason) for name, item in other.items()}
    return other if one is other or isinstance(other, Unreadable) else reason
