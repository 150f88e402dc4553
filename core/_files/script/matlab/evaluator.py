"""The values of expressions, in one workspace."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from core._files.limits import MAX_NESTING
from core._files.script import meter
from core._files.script.following import CannotFollow, Trail
from core._files.script.matlab import data, functions, indexing, tree
from core._files.script.matlab.data import known
from core._files.script.matlab.nested_lists import NestedLists
from core._files.script.matlab.operators import joined, operate
from core._files.script.matlab.tree import Expression, Reference, Subscript
from core._files.script.meter import LIST_ITEM, afford
from core._files.values import Variables

Handle = Callable[[list[Any], int], list[Any]]  # from arguments and the number of outputs
_NO_CELLS = np.empty((0, 0), object)
_MAPS = ("arrayfun", "cellfun")


@dataclass
class Context:
    """What all the workspaces of a script share."""

    trail: Trail
    lists: NestedLists
    # Values that replace the script's own numbers, by the `key` of each `Literal`.
    numbers: Mapping[str, float]
    functions: dict[str, Handle] = field(default_factory=dict)
    # A function's name → the variables outside it that a call may change.
    shared: dict[str, set[str]] = field(default_factory=dict)
    depth: int = 0

    def call(self, handle: Handle, arguments: list[Any], outputs: int) -> list[Any]:
        meter.current().step()
        if self.depth >= MAX_NESTING:
            raise CannotFollow(f"its calls are nested more than {MAX_NESTING} deep")
        self.depth += 1
        try:
            return handle(arguments, outputs)
        finally:
            self.depth -= 1


def bound(parameters: list[str], arguments: list[Any]) -> Variables:
    if parameters[-1:] == ["varargin"]:
        count = len(parameters) - 1
        return bound(parameters[:-1], arguments[:count]) | {
            "varargin": data.cell(arguments[count:])
        }
    if len(arguments) > len(parameters):
        raise CannotFollow("it has too many arguments")
    return dict(zip(parameters, arguments, strict=False))


def _is_real(value: Any) -> bool:
    return type(value) is np.ndarray and value.shape == (1, 1) and value.dtype == float


class Evaluator:
    def __init__(self, context: Context, variables: Variables) -> None:
        self._context, self._variables = context, variables
        # What `end` refers to, innermost last: (the indexed value, the position of the current
        # index, the number of indices).
        self._ends: list[tuple[Any, int, int]] = []

    def value(self, node: Expression) -> Any:
        found = self.values(node)
        if len(found) != 1:
            raise CannotFollow(f"it has {len(found)} values where one is needed")
        return known(found[0])

    def values(self, node: Expression, outputs: int = 1) -> list[Any]:
        match node:
            case tree.Constant(value):
                return [value]
            case Reference():
                return self._referred(node, outputs)
            case tree.Operation("&&" | "||" as sign, (left, right)):
                result = self._truth(left)
                return [np.array([[result if result == (sign == "||") else self._truth(right)]])]
            case tree.Operation(sign, operands):
                given = list(map(self.value, operands))
                if sign == "*" and all(map(self._context.lists.made, given)):
                    raise CannotFollow("* may mean either product of nested lists")
                return [operate(sign, *given)]
            case tree.Brackets():
                return [self._built(node)]
            case tree.Lambda():
                return [self._handle(node)]
        raise CannotFollow(node.why)

    def steps(self, target: Reference) -> list[Subscript]:
        """With their indices computed."""
        value, steps = self._variables.get(target.name), list[Subscript]()
        for step in target.steps:
            if steps:
                value = indexing.part_if_any(value, steps[-1])
            steps.append(self._step(data.EMPTY if value is None else value, step))
        return steps

    def _truth(self, node: Expression) -> bool:
        return bool(data.logical(self.value(node)).item())

    def _all(self, nodes: Iterable[Expression]) -> list[Any]:
        return [value for node in nodes for value in self.values(node)]

    def _referred(self, node: Reference, outputs: int) -> list[Any]:
        name, steps = node
        if name == "end" and self._ends:
            value, at, count = self._ends[-1]
            return [data.scalar(indexing.folded(data.shape_of(value), count)[at])]
        if name in self._variables:
            found = [self._variables[name]]
        elif name in self._context.numbers:
            return [data.scalar(self._context.numbers[name])]
        else:
            has_arguments = bool(steps) and steps[0].sign == "("
            found = self._called(name, steps[0].key if has_arguments else [], outputs)
            steps = steps[has_arguments:]
        for step in steps:
            (value,) = found
            if callable(known(value)) and step.sign == "(":
                found = self._context.call(value, self._all(step.key), outputs)
            else:
                found = indexing.parts(value, self._step(value, step))
        return found

    def _called(self, name: str, given: list[Expression], outputs: int) -> list[Any]:
        if name in self._context.functions:
            return self._context.call(self._context.functions[name], self._all(given), outputs)
        if name in _MAPS:
            return [self._mapped(name, *map(known, self._all(given)))]
        functions.check_supported(name)
        arguments = self._all(given)
        if name not in ("struct", "deal"):  # these only pass their arguments on
            arguments = list(map(known, arguments))
        return functions.call(name, arguments, outputs)

    def _mapped(self, name: str, handle: Any, *given: Any) -> Any:
        is_uniform = True
        if (
            given[1:]
            and isinstance(given[-2], str)
            and "uniformoutput".startswith(given[-2].lower())
        ):
            is_uniform, given = data.holds(given[-1]), given[:-2]
        (shape,) = set(map(data.shape_of, given))
        results = []
        for at in range(int(np.prod(shape))):
            step = Subscript("{" if name == "cellfun" else "(", [data.scalar(at + 1)])
            arguments = [indexing.parts(array, step)[0] for array in given]
            results.append(self._context.call(handle, arguments, 1)[0])
        if not is_uniform:
            return data.cell(results, shape)
        return data.as_array(joined(results, 1)).reshape(shape, order="F")

    def _step(self, value: Any, step: Subscript) -> Subscript:
        if step.sign == ".":
            if not isinstance(name := self.value(step.key), str):
                raise CannotFollow("a field's name is not text")
            return Subscript(".", name)
        indices = []
        for at, node in enumerate(step.key):
            self._ends.append((value, at, len(step.key)))
            try:
                indices += self.values(node)
            finally:
                self._ends.pop()
        return Subscript(step.sign, indices)

    def _built(self, node: tree.Brackets) -> Any:
        if (listed := self._context.lists.value(node, self._all)) is not None:
            return listed
        rows = [self._all(row) for row in node.rows]
        if node.opener == "{" and len(rows) == 1:
            return data.cell(rows[0]) if rows[0] else _NO_CELLS
        if node.opener == "{":
            return joined([data.cell(row) for row in rows], 0) if rows else _NO_CELLS
        if len(set(map(len, rows))) == 1 and all(row and all(map(_is_real, row)) for row in rows):
            return np.array([[entry.item() for entry in row] for row in rows])
        blocks = [joined(list(map(known, row)), 1) for row in rows]
        return blocks[0] if len(blocks) == 1 else joined(blocks, 0)

    def _handle(self, node: tree.Lambda) -> Handle:
        afford([len(self._variables)], LIST_ITEM)
        captured = dict(self._variables)

        def handle(arguments: list[Any], outputs: int) -> list[Any]:
            variables = {name: captured[name] for name in captured.keys() - node.parameters}
            inner = Evaluator(self._context, variables | bound(node.parameters, arguments))
            return inner.values(node.body, outputs)

        return handle
