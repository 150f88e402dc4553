"""The Q and R of a quadratic cost, which are offered beside a system and are no part of it."""

from contextlib import suppress

import numpy as np

from core._arrays import Array, stored
from core._errors import InputError
from core._files import names
from core._files.entry import Entry
from core._files.layouts import Arranger, Size
from core._files.roles.assignment import RoleAssignment
from core._problems import System, stacks
from core._problems.definite import not_definite
from core._problems.system import driven_input


def find_weights(
    assignment: RoleAssignment, arranger: Arranger, system: System, like: str
) -> dict[str, Array]:
    """Only what is named, shaped and definite as a weight, and has no rival."""
    if system.B is None and system.control is None:
        return {}
    taken, home = assignment.taken(), assignment.cast["A"].entry.scope
    spare = [
        entry
        for entry in assignment.entries
        if entry.name not in taken
        and not (entry.aside or entry.is_small)
        and entry.scope.version == home.version
        and entry.scope.struct in ("", home.struct)
    ]
    found = {}
    for name, side in (("Q", system.n), ("R", driven_input(system).shape[2])):
        named = [entry for entry in spare if names.singular(entry.stem) == name.lower()]
        members = {member for entry in named for member in entry.members}
        weights = [
            weight
            for entry in named
            if (entry.members or entry.name not in members)
            and (weight := _weight(entry, arranger, system.N, side, like)) is not None
            and weight.any()
            and not len(not_definite(stored(weight), strictly=name == "R"))
        ]
        if weights and all(np.array_equal(weights[0], other) for other in weights):
            found[name] = weights[0]
    return found


def _weight(entry: Entry, arranger: Arranger, N: int, side: int, like: str) -> Array | None:
    with suppress(InputError):
        ways = arranger.readings("Y", entry, Size(side, side))
        return stacks.symmetric("Q", ways[arranger.layout_of(entry, list(ways), like)], N, side)
    return None
