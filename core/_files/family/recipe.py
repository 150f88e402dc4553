"""How one reading was put together, to do it again on new values without a guess."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from core._arrays import Array, Matrix, dense
from core._errors import InputError
from core._files.entry import Entry
from core._files.inventory import inventory
from core._files.layouts import Arranger, Size, checked_shape
from core._files.limits import Budget
from core._files.roles import Assembly
from core._files.roles.content import chain_matrix
from core._files.roles.initial import distribution
from core._files.roles.large import without_mass
from core._files.roles.time import ChainReader
from core._files.script import formula
from core._files.values import Variables
from core._problems import Equation, Problem
from core._problems.sparse_modes import mass_matrix


class Recipe:
    def __init__(self, assembly: Assembly, problem: Problem, prefers_python: bool) -> None:
        self._cast, self._problem = assembly.assignment.cast, problem
        self._layouts = {role: layout for role, (_, layout) in assembly.arranged.items()}
        self._prefers_python, self._transposes = prefers_python, assembly.transposed
        self._rate = assembly.choices.get("probability_rate")
        self._chain = problem.gamma if isinstance(problem, Equation) else problem._chain
        given = self._cast["rates"].value
        given = dense(given.T if self._transposes else given) if problem.N < 100 else None
        # Then the file's matrix goes into the problem as it is, and no later one may be mended.
        self._is_exact = given is not None and np.allclose(given, dense(self._chain), 1e-12, 0)

    def problem(self, files: Mapping[str, Variables], moved: Set[str]) -> Problem:
        """Only the `moved` roles are looked up again."""
        entries = {role: self._entry(role, files) for role in moved}
        chain = self._chain
        if "rates" in entries:
            checked_shape(entries["rates"].name, chain := entries["rates"].value)
            chain = chain.T if self._transposes and np.ndim(chain) else chain
        if self._is_exact or "rates" not in entries:
            try:
                return self._assembled(entries, chain)
            except InputError:
                if "rates" not in entries:
                    raise
        return self._assembled(entries, self._settled(entries["rates"].name, chain))

    def _settled(self, name: str, value: Any) -> Matrix:
        """The slow way, which converts as the first reading did, and names the file's variable."""
        is_equation, notes = isinstance(self._problem, Equation), list[str]()
        reader = ChainReader(
            name, notes, is_equation, self._problem.discrete, False, self._rate, ""
        )
        if self._is_exact:
            return reader.checked(chain_matrix(name, value), self._problem.discrete)
        return reader.settled(chain_matrix(name, value), self._problem.A)[0]

    def _assembled(self, entries: Mapping[str, Entry], chain: Any) -> Problem:
        N = np.shape(chain)[0] if np.ndim(chain) else 1
        is_lagged = "lags" if self._layouts["A"] == "lags" else None
        arranger = Arranger(N, self._cast["rates"].entry.name, is_lagged, Budget())
        parts: dict[str, Array] = {}
        for role, layout in self._layouts.items():
            if role not in entries:
                parts[role] = self._cast[role].value
                continue
            if role == "D":
                size = Size(parts["C"].shape[-2], parts["B"].shape[-1])
            else:
                size = Size() if role == "A" else Size.of(role, parts["A"].shape[-1])
            ways = arranger.readings(role, entries[role], size)
            parts[role] = ways.get(layout, next(iter(ways.values())))
        if "initial" in self._cast:
            entry = entries.get("initial", self._cast["initial"].entry)
            parts["initial"] = distribution(entry.name, entry.value, N, [])
        if mass := self._cast.get("E"):
            given = entries.get("E", mass.entry)
            checked_shape(given.name, given.value)
            parts = without_mass(parts, mass_matrix(given.value, parts["A"].shape[-1], given.name))
        kind: Any = type(self._problem)
        return kind(parts.pop("A"), chain, **parts)

    def _entry(self, role: str, files: Mapping[str, Variables]) -> Entry:
        entry = self._cast[role].entry
        variables = {name: x for found in files.values() for name, x in found.items()}
        is_last = not entry.scope.version  # an overwritten value has no variable of its own
        are_listed = entry.members[1:] and entry.parts is entry.value
        if entry.is_formula:
            value = formula.evaluated(entry.name, variables, self._prefers_python)
        elif is_last and (named := _at_path(variables, entry.name)) is not None:
            value = named
        elif is_last and are_listed and {*entry.members} <= {*variables}:
            value = [variables[name] for name in entry.members]
        else:
            found = inventory(files, Budget()).entries
            same = (x.value for x in found if (x.name, x.members) == (entry.name, entry.members))
            value = next(same, None)
        return entry._replace(value=value)


def _at_path(variables: Any, path: str) -> Any:
    """The value of a name such as `plant.A`, or None."""
    for name in [path] if path in variables else path.split("."):
        variables = variables.get(name) if isinstance(variables, dict) else None
    return variables
