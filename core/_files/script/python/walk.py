"""Where a walk through a script stands, and the only ways in which it changes anything.

The functions of `statements`, `assignments`, `loops`, `expressions` and `calls` follow the script,
and each takes the `Walk` first. A value that is not followed is an `Unknown`, and an object that
may have changed unseen is *spoiled*. Code that may or may not run is gone through *in doubt*: each
write then spoils its target.
"""

import ast
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from core._files.limits import LimitError
from core._files.script import meter
from core._files.script.following import FAILURES, CannotFollow, Inherited, Trail
from core._files.script.meter import Exhausted
from core._files.script.python import operators
from core._files.script.python.memory import Memory, candidates, root
from core._files.script.python.objects import (
    Call,
    Class,
    External,
    Function,
    Scope,
    Struct,
    Unknown,
)
from core._files.values import Unreadable

ERRORS = (*FAILURES, AttributeError, NameError, RuntimeError, SyntaxError)


class Walk:
    def __init__(self, trail: Trail) -> None:
        self.trail, self.memory = trail, Memory()
        self.module = self.scope = Scope()
        self.statement: ast.stmt = ast.Pass(lineno=1)
        self.doubts: list[str] = []  # why the current code may not run, from the outside in
        # The ids of the module's objects, which must not change while we try out a function that
        # the script never calls.
        self.frozen: set[int] = set()
        # One entry for each write that spoiled something. A loop in doubt is repeated until a turn
        # adds no entry.
        self.losses: set[Any] = set()
        self.stack: list[Function] = []
        # Each function's last call, in the order in which the calls ended.
        self.calls: dict[Function, Call] = {}
        # The line, name and arguments of each call that leads to another file.
        self.foreign_calls: list[tuple[int, str, list[Any]]] = []
        self.failures = self.recursions = self.open_loops = 0

    def step(self) -> None:
        try:
            meter.current().step()
        except LimitError as limit:
            raise Exhausted(str(limit)) from None

    def reason(self, why: str | Exception) -> Unreadable:
        self.failures += 1
        return self.trail.reason(self.statement.lineno, why)

    def unknown(
        self, why: str | Exception, same: Iterable[Any] = (), holds: Iterable[Any] = ()
    ) -> Unknown:
        return self.memory.unknown(self.reason(why), same, holds)

    def either(self, values: list[Any], why: str | Exception) -> Unknown:
        known = (Inherited(x.reason) for x in values[::-1] if isinstance(x, Unknown))
        return self.unknown(next(known, why), same=values)

    def decide(self, value: Any) -> bool | Exception:
        """Whether it is true, or why that is not known."""
        try:
            return operators.truth(self.memory, value)
        except ERRORS as why:
            return why

    def settled(self, result: Any, source: Any = None) -> Any:
        """In doubt no new array is kept, so that going through a loop again comes to an end."""
        is_new = self.doubts and isinstance(result, np.ndarray)
        if is_new and isinstance(source, np.ndarray | None):
            is_view = source is not None and np.may_share_memory(result, source)
            return result if is_view else self.unknown(self.doubts[-1])
        return result

    @contextmanager
    def doubting(self, why: str | Exception) -> Iterator[None]:
        if isinstance(why, Inherited):
            # Only the first cause, so that messages stay short.
            why = f"it depends on {why.args[0].reason.rpartition('it depends on ')[2]}"
            why = why.replace(" cannot be followed: ", ", where ")
        elif not isinstance(why, str | CannotFollow | LimitError):
            why = "it is in a loop or a condition that is not known"
        self.doubts.append(str(why))
        try:
            yield
        finally:
            self.doubts.pop()

    @contextmanager
    def inside(self, scope: Scope) -> Iterator[None]:
        before = self.scope, self.statement
        self.scope = scope
        try:
            yield
        finally:
            self.scope, self.statement = before

    def check_certain(self, target: Any = None) -> None:
        if self.doubts:
            raise CannotFollow(self.doubts[-1])
        if id(root(target)) in self.frozen:
            raise CannotFollow("it changes a variable outside its function")

    def bind(self, name: str, value: Any) -> None:
        scope = self.scope.outer.get(name, self.scope)
        is_definition = isinstance(value, External | Function | Class) and name not in scope.names
        if len(self.doubts) > scope.doubts and not is_definition:
            value = self._merged(name, scope.names.get(name), value)
        scope.names[name] = value

    def change(self, target: Any, action: Callable[[], Any], stored: Iterable[Any] = ()) -> bool:
        """Write to an object, or else spoil it. `stored` is what the action puts into it."""
        try:
            self.check_certain(self.memory.check(target))
            action()
        except ERRORS as why:
            self.spoil(target, why, stored)
            return False
        return True

    def spoil(self, target: Any, why: str | Exception, stored: Iterable[Any] = ()) -> None:
        if isinstance(target, Unknown) and target.same:  # its own reason names another line
            why = self.doubts[-1] if self.doubts else "it may change it through another name"
        self.memory.spoil(target, self.reason(why), stored)
        self.losses.add((id(self.statement), _arrays(candidates(target))))

    def spoil_all(self, why: str) -> None:
        reason = self.reason(why)
        scope: Scope | None = self.scope
        while scope:
            for value in self.memory.reachable(scope.names.values()):
                self.memory.spoil(value, reason)
            for name, value in scope.names.items():
                if not isinstance(value, External | Function | Class | Unknown):
                    scope.names[name] = self.memory.unknown(reason, [value])
            scope = scope.parent

    def set_item(self, container: Any, index: Any, value: Any) -> None:
        if self.doubts and id(container) not in self.frozen:
            is_entry = isinstance(container, dict) and isinstance(index, str | int)
            if is_entry and (index in container or isinstance(index, str)):
                container[index] = self._merged(index, container.get(index), value)
                return
        self.change(
            container, lambda: operators.set_item(self.memory, container, index, value), [value]
        )

    def set_attribute(self, owner: Any, name: str, value: Any) -> None:
        if isinstance(owner, Unknown):
            owner.holds = self.memory.unknown(owner.reason, [owner], [value]).holds
        for target in candidates(owner):
            if not isinstance(target, Struct) or id(target) in self.frozen:
                self.spoil(target, f"setting .{name} is not supported", [value])
            elif self.doubts or target is not owner:
                target.fields[name] = self._merged(name, target.members().get(name), value)
            else:
                target.fields[name] = value

    def _merged(self, name: Any, old: Any, new: Any) -> Any:
        """What a name holds after an assignment that may not have run."""
        if old is new and old is not None:
            return old
        if isinstance(old, External) and (
            new is None or (isinstance(new, External) and old == new)
        ):
            return old  # an optional import
        why = self.doubts[-1] if self.doubts else "it may not run"
        first = new if isinstance(new, Unknown) else self.unknown(why)
        merged = self.memory.unknown(first.reason, same=[old, new])
        self.losses.add((id(self.statement), name, _arrays(merged.same), _arrays(merged.holds)))
        return merged


def _arrays(values: Iterable[Any]) -> frozenset[int]:
    return frozenset(id(root(value)) for value in values if isinstance(value, np.ndarray))
