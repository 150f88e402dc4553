"""Python scripts, notebooks and console output. They are parsed, and never executed.

`source` makes statements of the text. `program` has them followed on a `Walk`, and collects the
variables, which `results` converts.
"""

import ast
import re
from collections.abc import Mapping, Set
from functools import cached_property
from typing import Any, Self

from core._files.script import slicing
from core._files.script.following import CannotFollow
from core._files.script.meter import metered
from core._files.script.python import outline, pasted, results, source, statements
from core._files.script.python.objects import Lazy
from core._files.script.python.pasted import is_python
from core._files.script.python.program import Program
from core._files.script.python.walk import Walk
from core._files.script.slicing import Body, Effect, Numbers, Run
from core._files.values import Variables

__all__ = ["Script", "is_python", "read"]


def read(text: str) -> Variables:
    return Script({0: text}).read()


class Script(slicing.Script):
    def __init__(self, cells: Mapping[int, str]) -> None:
        """A notebook's `cells` count from 1. A plain script is the cell 0."""
        self._cells, self.lines, self._bodies = cells, [], []
        # The line on which a notebook cell starts → that cell's number.
        self._starts: dict[int, int] = {}
        for number, code in cells.items():
            code = re.sub(r"\r\n?", "\n", code)
            self._bodies.append(source.statements(pasted.lines_of(code), offset=len(self.lines)))
            self._starts |= {len(self.lines) + 1: number} if number else {}
            self.lines += code.split("\n")
        self.body = [part for body in self._bodies for whole in body for part in _if_main(whole)]

    def read(self) -> Variables:
        with metered():
            return Program(self._places(), {}).read(self._bodies)

    def opened(self) -> Self:
        script = type(self)(self._cells)
        script.literals = outline.open_literals(script.body, Walk(self._places()))
        script.body = [part for whole in script.body for part in outline.apart(whole)]
        return script

    def variables(self, body: Body, numbers: Numbers) -> Variables:
        found = Program(self._places(), numbers).read([body])
        return {name: value for name, value in found.items() if name not in numbers}

    def prepared(self, fixed: Body, moving: Body, names: Set[str]) -> Run:
        walk = Walk(self._places())
        walk.module.names |= {literal.key: literal.value for literal in self.literals}
        statements.run(walk, fixed)
        start, spoiled = walk.module.names, walk.memory.spoiled
        if any(isinstance(value, Lazy) for value in walk.memory.reachable(start.values())):
            raise CannotFollow("an iterator can be used only once")

        def run(numbers: Numbers) -> Variables:
            walk.module.names, walk.memory.spoiled = {**start, **numbers}, dict(spoiled)
            walk.module.origins, walk.module.jumps, walk.recursions = {}, set(), 0
            walk.foreign_calls, walk.losses, walk.calls = [], set(), {}
            statements.run(walk, moving)
            found = walk.module.names
            return results.variables(walk.memory, {x: found[x] for x in names if x in found})

        return run

    def effect(self, statement: ast.stmt) -> Effect:
        return self._outline.effect(statement)

    def with_blocks(self, statement: ast.stmt, blocks: list[Body]) -> ast.stmt:
        return outline.with_blocks(statement, blocks)

    @cached_property
    def _outline(self) -> outline.Outline:
        return outline.Outline(self.body, thorough=bool(self.literals))

    def _places(self) -> source.Places:
        return source.Places(self.lines, self._starts)


def _if_main(statement: Any) -> Body:
    """What `if __name__ == "__main__":` holds is the script's own."""
    match statement:
        case ast.If(test=ast.Compare(ast.Name("__name__"), [ast.Eq()], [ast.Constant("__main__")])):
            return list(statement.body)
    return [statement]
