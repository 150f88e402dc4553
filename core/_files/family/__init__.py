"""A file's problem as a function of the numbers that its script names."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from core._errors import InputError
from core._files.family.model import Model
from core._files.family.parameters import Parameter
from core._problems import Problem
from core._problems.numbers import number

__all__ = ["Family", "Model", "Parameter"]


class Family:
    """The problems that a file gives when its parameters move. It is picklable.

    Get one from `load_family` or `Reading.family`. Call it with values by name, or in the order
    of `parameters`; the others keep the file's values. A value may lie outside its range. One at
    which the file gives no valid problem raises `InputError`.

    Examples
    --------
    >>> family = core.read("a = -1; b = 0.5;  A = {a, b};  Q = [-1 1; 2 -2];").family
    >>> family(b=2).A.ravel()
    array([-1.,  2.])
    >>> [round(a, 6) for a in core.critical_values(family, -2, 0)]
    [-0.5]
    """

    def __init__(
        self,
        problem: Problem,
        reopen: Callable[[], Model] | None,
        at_hand: Callable[[], Model] | None = None,
    ) -> None:
        self._problem, self._reopen, self._at_hand = problem, reopen, at_hand

    @cached_property
    def parameters(self) -> Mapping[str, Parameter]:
        """By name, in the order of the file. There may be none."""
        return dict(self._model.parameters) if self._reopen else {}

    def __call__(self, /, *values: float, **named: float) -> Problem:
        parameters, given = self.parameters, dict(zip(self.parameters, values, strict=False))
        known = f"The file has these: {', '.join(parameters) or 'none'}."
        for name in sorted(named.keys() - parameters.keys()):
            raise InputError(f"There is no parameter {name}. {known}")
        if len(values) > len(given) or given.keys() & named:
            raise InputError(f"Give each parameter at most once. {known}")
        given |= named
        moved = {x: number(x, value) for x, value in given.items() if value != parameters[x].value}
        try:
            return self._model.problem(moved) if moved else self._problem
        except InputError as cause:
            place = ", ".join(f"{name} = {value:g}" for name, value in moved.items())
            raise InputError(f"At {place} there is no valid problem. {cause}") from None

    def __getstate__(self) -> dict[str, Any]:
        """The other side reads the files again, once in each process."""
        return {name: x for name, x in vars(self).items() if name != "_model"} | {"_at_hand": None}

    def __repr__(self) -> str:
        return f"Family({', '.join(f'{x}={p.value!r}' for x, p in self.parameters.items())})"

    @cached_property
    def _model(self) -> Model:
        make = self._at_hand or self._reopen
        assert make
        return make()
