"""A script cut down to what its problem depends on, to be followed again at other numbers."""

import math
import threading
from collections.abc import Callable, Mapping, Set
from contextlib import suppress
from functools import partial
from time import thread_time

import numpy as np

from core._arrays import dense
from core._errors import InputError
from core._files.family.parameters import Parameter, as_it_varies, described
from core._files.family.recipe import Recipe
from core._files.quiet import quietly
from core._files.roles.sources import Sources
from core._files.script.following import CannotFollow
from core._files.script.meter import Exhausted, metered
from core._files.script.slicing import Literal, Numbers, Run, Script
from core._files.values import Variables
from core._problems import Problem

_MOST_PARAMETERS, _MOST_PLANS = 60, 8
_SECONDS_TO_TRY = 2  # after which a number counts as a parameter untried

Plan = Callable[[Numbers], Problem]


class Model:
    """It belongs to the files' first script that names a number which the problem needs."""

    def __init__(
        self,
        files: Mapping[str, Variables],
        scripts: Mapping[str, Script],
        sources: Sources,
        recipe: Recipe,
        problem: Problem,
    ) -> None:
        self._sources, self._recipe, self._problem = sources, recipe, problem
        self._files = {file: sources.among(variables) for file, variables in files.items()}
        self._per_thread = threading.local()  # a prepared script keeps state while it runs
        self.parameters: dict[str, Parameter] = {}
        self._keys: dict[str, list[str]] = {}  # of the literals that each parameter stands for
        for self._file, script in scripts.items():
            with suppress(InputError, Exhausted, RecursionError), quietly():
                self._open(script)
            if self.parameters:
                break

    def problem(self, moved: Mapping[str, float]) -> Problem:
        numbers: dict[str, float] = {}
        for name, value in moved.items():
            if isinstance(self.parameters[name].value, int):
                if value % 1:
                    raise InputError(f"{name} must be a whole number.")
                value = int(value)
            numbers |= dict.fromkeys(self._keys[name], value)
        return self._at(numbers)

    def _open(self, script: Script) -> None:
        with metered():
            self._script = script = script.opened()
            self._slice = self._sources.slice_of(script)
            in_the_chain = self._sources.slice_of(script, "rates", "initial").mentioned
        self._numbers = {literal.key: literal.value for literal in script.literals}
        groups: dict[tuple[str, float], list[Literal]] = {}
        for literal in sorted(script.literals, key=lambda literal: literal.line):
            is_a_count = literal.value in (0, 1) and literal.name in self._slice.updated
            is_needed = literal.key in self._slice.mentioned and math.isfinite(literal.value)
            if is_needed and not is_a_count:
                groups.setdefault((literal.name, literal.value), []).append(literal)
        if not groups:
            return
        self._choose_a_way({literal.key for group in groups.values() for literal in group})
        deadline = thread_time() + _SECONDS_TO_TRY
        for (name, given), group in list(groups.items())[:_MOST_PARAMETERS]:
            keys = [literal.key for literal in group]
            is_chance = self._problem.discrete and not in_the_chain.isdisjoint(keys)
            describe = partial(described, line=script.lines[group[0].line - 1], is_chance=is_chance)
            value: float | None = float(given)
            if thread_time() < deadline:
                value = as_it_varies(given, describe(float(given)), partial(self._effect, keys))
            if value is not None:
                name += f"_{group[0].line}" * (name in self.parameters)
                self.parameters[name], self._keys[name] = describe(value), keys

    def _choose_a_way(self, keys: Set[str]) -> None:
        """The quickest that gives the problem which the whole file gave."""
        for way in ("moving part", "slice", "whole")[self._sources.are_earlier :]:
            self._way = way
            with suppress(InputError), metered():
                if _are_same(self._plan(keys)({}), self._problem):
                    return
        raise InputError("The script gives another problem when it is followed again.")

    def _effect(self, keys: list[str], value: float) -> bool | None:
        """A factor that is zero must not hide the others, so those are tried at a half too."""
        zeros = {key: 0.5 for key, x in self._numbers.items() if not x and key not in keys}
        zeros = {key: x for key, x in zeros.items() if key in self._slice.mentioned}
        try:
            if not _are_same(self._at(dict.fromkeys(keys, value)), self._problem):
                return True
        except InputError:
            return None
        with suppress(InputError):
            return bool(zeros) and not _are_same(
                self._at(zeros), self._at(zeros | dict.fromkeys(keys, value))
            )
        return False

    def _at(self, numbers: Numbers) -> Problem:
        plans = vars(self._per_thread)
        with metered(), quietly():
            try:
                if (keys := " ".join(sorted(numbers))) not in plans:
                    if len(plans) >= _MOST_PLANS:
                        plans.clear()
                    plans[keys] = self._plan(numbers.keys())
                return plans[keys](numbers)
            except (Exhausted, RecursionError) as limit:
                raise InputError(f"It cannot be followed: {limit}.") from None

    def _plan(self, keys: Set[str]) -> Plan:
        script, sources = self._script, self._sources
        if self._way == "moving part":
            fixed, moving, written = self._slice.split(keys)
            with suppress(CannotFollow):
                run = script.prepared(fixed, moving, sources.variables & written)
                kept = {
                    x: value for x, value in self._files[self._file].items() if x not in written
                }
                moved = {role for role, names in sources.of_role.items() if names & written}
                return partial(self._built, run, kept, moved)
        body = (script if self._way == "whole" else self._slice).body
        return partial(self._built, partial(script.variables, body), {}, set(sources.of_role))

    def _built(self, run: Run, kept: Variables, moved: Set[str], numbers: Numbers) -> Problem:
        variables = kept | run({**self._numbers, **numbers})
        return self._recipe.problem(self._files | {self._file: variables}, moved)


def _are_same(one: Problem, other: Problem) -> bool:
    pairs = zip(vars(one).values(), vars(other).values(), strict=True)
    return all(np.array_equal(dense(left), dense(right)) for left, right in pairs)
