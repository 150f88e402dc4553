"""Statements in order. One that we cannot follow spoils whatever it could have changed."""

from contextlib import suppress
from typing import Any

from core._files.limits import LimitError
from core._files.script import meter
from core._files.script.following import FAILURES, CannotFollow, Inherited
from core._files.script.matlab import data, effects, indexing, tree
from core._files.script.matlab.evaluator import Context, Evaluator, bound
from core._files.script.matlab.history import History
from core._files.script.matlab.statements import parse
from core._files.script.matlab.tree import Reference, Statement, Subscript
from core._files.script.meter import Pace
from core._files.values import Unreadable, Variables
from core._interrupt import checkpoint

_MOST_EVAL_CHARACTERS = 10_000
_JUMPS = ("break", "continue", "return")


class _Jump(Exception):
    """Its argument is one of `_JUMPS`."""


class _MayJump(Exception):
    """A break or a continue may have been reached. Its argument is the reason for the doubt."""


class Workspace:
    """Of the script, or of one call of a function."""

    def __init__(self, context: Context, variables: Variables, history: History | None) -> None:
        self._context, self._variables, self._history = context, variables, history
        self._trail = context.trail
        self._evaluator = Evaluator(context, variables)
        self._open_loops = 0
        self._failures = 0  # statements that were not followed
        # How many commands were skipped. Any of them might have raised an error.
        self._commands = 0
        self._unseen: Unreadable | None = None  # a load or a script, which may define anything
        self._possible_returns: list[tuple[Variables, Unreadable]] = []

    def run(self, body: list[Statement]) -> Variables:
        with suppress(_Jump, _MayJump):
            self._block(body)
        for then, reason in self._possible_returns:
            for name in then.keys() & self._variables.keys():
                self._variables[name] = effects.either(then[name], self._variables[name], reason)
        return self._variables

    def _block(self, body: list[Statement]) -> None:
        for statement in body:
            checkpoint()
            if self._open_loops or self._context.depth:
                meter.current().step()
            if (evaluated := self._evaluated_by(statement)) is not None:
                reason = self._trail.reason(statement.line, "eval is not run")
                for inner in evaluated:
                    self._give_up(inner, reason)
                continue
            self._spoil_side_effects(statement)
            try:
                self._follow(statement)
            except FAILURES as failure:
                self._give_up(statement, self._trail.reason(statement.line, failure))

    def _evaluated_by(self, statement: Statement) -> list[Statement] | None:
        """What an eval of known text would run, so that it spoils only that."""
        match statement:
            case tree.Command(expression=Reference("eval", (Subscript("(", [argument]),))):
                with suppress(*FAILURES):
                    text = self._evaluator.value(argument)
                    if isinstance(text, str) and len(text) < _MOST_EVAL_CHARACTERS:
                        body = parse(text.replace("\n", ";"))
                        for inner in effects.within(body):
                            inner.line = statement.line
                        return body
        return None

    def _follow(self, statement: Statement) -> None:
        match statement:
            case tree.Assignment():
                self._assign(statement)
            case tree.Command():
                self._command(statement)
            case tree.Choice():
                for condition, body in statement.branches:
                    if condition is None or data.holds(self._evaluator.value(condition)):
                        self._block(body)
                        break
            case tree.Loop():
                self._loop(statement)
            case tree.Attempt():
                self._attempt(statement)

    def _assign(self, statement: tree.Assignment) -> None:
        count = len(statement.targets)
        try:
            values = self._evaluator.values(statement.value, count)
            if len(values) < count:
                raise CannotFollow("it gives too few values")
        except FAILURES as failure:
            values = [self._trail.reason(statement.line, failure)] * count
        for target, value in zip(statement.targets, values, strict=False):
            if target.name != "~":
                self._store(statement, target, value)

    def _store(self, statement: tree.Assignment, target: Reference, value: Any) -> None:
        old = self._variables.get(target.name)
        if isinstance(value, Unreadable):
            self._failures += 1
        try:
            steps = self._evaluator.steps(target)
            if steps and steps[-1].sign == "(" and _is_empty_brackets(statement.value):
                value = indexing.DELETION
            if old is None and self._unseen and steps and indexing.leaves_gap(steps[0]):
                raise Inherited(self._unseen)
            if self._history:
                self._history.assigning(statement, target.name, steps, old, value)
            self._variables[target.name] = indexing.assigned(old, steps, value)
        except FAILURES as failure:
            self._failures += 1
            why = Inherited(value) if isinstance(value, Unreadable) else failure
            self._spoil(target, self._trail.reason(statement.line, why))

    def _command(self, command: tree.Command) -> None:
        if command.name in _JUMPS:
            raise _Jump(command.name)
        if command.name in effects.CLEARING:
            if not effects.is_plain_clear(command):
                raise CannotFollow("it may clear any variable")
            for name in effects.cleared(command, self._variables):
                old = self._variables.pop(name)
                if self._history:
                    self._history.clearing(name, old)
        elif command.name in ("global", "persistent"):
            for name in command.words - {command.name}:
                if self._context.depth:
                    self._variables[name] = self._trail.reason(command.line, "it is set elsewhere")
        else:
            self._commands += 1

    def _loop(self, loop: tree.Loop) -> None:
        self._open_loops += 1
        try:
            if loop.variable:
                self._for(loop, loop.variable)
            else:
                pace, failures = Pace(), self._failures
                while data.holds(self._evaluator.value(loop.head)) and self._round(loop):
                    pace.check(1, in_doubt=self._failures > failures)
        except _MayJump as doubt:
            raise Inherited(doubt.args[0]) from None
        finally:
            self._open_loops -= 1

    def _for(self, loop: tree.Loop, variable: str) -> None:
        columns = data.as_array(self._evaluator.value(loop.head))
        rounds = indexing.folded(columns.shape, 2)[1] if columns.size else 0
        pace, failures, done = Pace(), self._failures, 0
        may_jump = effects.has_command(loop.body, *_JUMPS)
        may_end = effects.has_command(loop.body, "break", "return")
        self._variables[variable] = self._trail.reason(loop.line, "the loop has no rounds")
        while (done := done + 1) <= rounds:
            try:
                if done < rounds:
                    pace.check(1 if may_end else done / rounds, self._failures > failures)
            except LimitError as limit:
                if may_jump:
                    raise
                self._give_up(loop, self._trail.reason(loop.line, limit))
                # Skip to the last round: whatever it assigns anew has a known value again.
                done = rounds
            column = Subscript("(", [data.COLON, data.scalar(done)])
            (self._variables[variable],) = indexing.parts(columns, column)
            if not self._round(loop):
                break

    def _round(self, loop: tree.Loop) -> bool:
        """Whether the loop goes on."""
        if not loop.body:
            meter.current().step()
        try:
            self._block(loop.body)
        except _Jump as jump:
            if jump.args[0] == "return":
                raise
            return jump.args[0] == "continue"
        return True

    def _attempt(self, attempt: tree.Attempt) -> None:
        risks = self._failures + self._commands
        if effects.has_command(attempt.body, *_JUMPS):
            raise CannotFollow("it may be cut short by an error")
        self._block(attempt.body)
        if self._failures + self._commands > risks:
            raise CannotFollow("it may be cut short by an error")

    def _give_up(self, statement: Statement, reason: Unreadable) -> None:
        self._failures += 1
        for inner in effects.within([statement]):
            self._spoil_side_effects(inner)
            for target in effects.targets(inner, self._variables):
                self._spoil(target, reason)
        if effects.has_command([statement], "return"):
            self._possible_returns.append((dict(self._variables), reason))
        if self._open_loops and effects.has_command([statement], "break", "continue", loops=False):
            raise _MayJump(reason)

    def _spoil_side_effects(self, statement: Statement) -> None:
        names = effects.side_effects(statement, self._variables, self._context.shared)
        why = "it could change this variable"
        if effects.ANYTHING in names:
            names, why = set(self._variables), "it could change any variable"
            self._unseen = self._trail.reason(statement.line, why)
        for name in names:
            self._spoil(Reference(name), self._trail.reason(statement.line, why))

    def _spoil(self, target: Reference, reason: Unreadable) -> None:
        if target.name != "~":
            old = self._variables.get(target.name)
            self._variables[target.name] = effects.spoiled(old, target.steps, reason)


def call(context: Context, function: tree.Function, arguments: list[Any], count: int) -> list[Any]:
    counts = {"nargin": data.scalar(len(arguments)), "nargout": data.scalar(count)}
    workspace = Workspace(context, bound(function.parameters, arguments) | counts, None)
    variables = workspace.run(function.body)
    if "varargout" in function.outputs[:count] or not {*function.outputs[:count]} <= {*variables}:
        raise CannotFollow(f"{function.name} does not set its outputs by name")
    return [variables[name] for name in function.outputs[:count]]


def _is_empty_brackets(node: tree.Expression) -> bool:
    return isinstance(node, tree.Brackets) and node.opener == "[" and not node.rows
