"""The variables that a reading's roles come from, and those that help to build them."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress

from core._files import names
from core._files.entry import Entry, last_part
from core._files.limits import LimitError
from core._files.script import formula
from core._files.script.meter import metered
from core._files.script.slicing import Script, Slice
from core._files.values import Earlier, Variables


class Sources:
    def __init__(self, entries: Mapping[str, Entry], known: Iterable[str]) -> None:
        """`entries` are by role, and `known` are the names of the files' variables."""
        stems = {name: (names.numbered(name) or [name])[0] for name in known}
        self.of_role: dict[str, set[str]] = {}
        self._fields: set[str] = set()
        for role, entry in entries.items():
            paths = entry.members or [entry.name.removesuffix(entry.scope.pick)]
            paths = [re.sub(r" \(line \d+\)$", "", path) for path in paths]
            roots = {re.split(r"[.{]", path.rpartition(":")[2])[0] for path in paths}
            if entry.is_formula:
                roots, paths = formula.names_in(entry.name), re.findall(r"\w+", entry.name)
            # The structs sys1, sys2, … go by the name sys.
            gathered = {name for name, stem in stems.items() if stem in roots - stems.keys()}
            self.of_role[role] = roots | gathered
            self._fields |= set(map(last_part, paths))
        self.variables = set().union(*self.of_role.values())
        self.are_earlier = any(entry.scope.version for entry in entries.values())

    def among(self, variables: Variables) -> Variables:
        return {
            name: value
            for name, value in variables.items()
            if (value.name.partition(".")[0] if isinstance(value, Earlier) else name)
            in self.variables
        }

    def slice_of(self, script: Script, *roles: str) -> Slice:
        """For these roles, or else for all."""
        wanted = set().union(*(self.of_role.get(role, ()) for role in roles or self.of_role))
        return Slice(script, wanted, self._fields, self.are_earlier)

    def helpers(self, scripts: Iterable[Script]) -> set[str]:
        """The names that go into the roles, as far as the statements spell that out."""
        found = set(self.variables)
        for script in scripts:
            with suppress(LimitError, RecursionError), metered():
                found |= self.slice_of(script).mentioned
        return found
