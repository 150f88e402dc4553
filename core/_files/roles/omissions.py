"""What was left out of the problem, and could change the answer."""

import re

import numpy as np

from core._files.roles.casting import (
    Candidate,
    Casting,
    Naming,
    are_equal,
    distinct,
    is_a_mode_of,
    listed,
)
from core._files.roles.modes import twins

_WEIGHTS = "IPQRSVWXY"  # symmetric matrices under these letters are no part of the dynamics
_MOST_NAMED = 8


def note_omissions(casting: Casting) -> None:
    _note_earlier_models(casting)
    _note_unused_matrices(casting)


def _note_earlier_models(casting: Casting) -> None:
    for role, title in (("A", "A"), ("rates", "chain")):
        cast = casting.cast[role].entry
        if cast.scope.version or casting.is_chosen(role):
            continue
        earlier = [
            entry.name
            for entry in casting.entries
            if entry.scope.version
            and (entry.stem, entry.scope.struct) == (cast.stem, cast.scope.struct)
            and not (entry.aside or entry.is_unreadable)
            and (cast.is_scalar or not entry.is_scalar)
            and not _is_offered_as_copy(casting, role, entry.name)
        ]
        if earlier:
            lines = dict.fromkeys(re.findall(r"\(line (\d+)\)", " ".join(earlier)))
            casting.notes.append(
                f"The last {title} was taken. It overwrote the one of line {', '.join(lines)}. "
                f"To use that, pass {role}={earlier[0]!r}."
            )


def _is_offered_as_copy(casting: Casting, role: str, name: str) -> bool:
    return any(c.entry.name == name and _is_in(c, casting.cast[role]) for c in casting.offers[role])


def _is_in(candidate: Candidate, cast: Candidate) -> bool:
    return are_equal(candidate.value, cast.value) or is_a_mode_of(candidate, cast)


def _note_unused_matrices(casting: Casting) -> None:
    A = casting.cast["A"]
    accounted = {name for c in casting.offers["A"] if c.holds_modes for name in c.entry.members}
    accounted |= {twin.name for twin in twins(casting)}
    unused = [
        c
        for c in casting.offers["A"]
        if c.value.shape[-1] == A.value.shape[-1]
        and (c.holds_modes or c.naming <= Naming.KIN)
        and not (c.entry.scope.version or c.entry.aside or c.entry.name in accounted)
        and not (c.entry.scope.pick and c.entry.members == A.entry.members)
        and not (A.entry.scope.version and c.entry.stem == A.entry.stem)
        and _could_act_on_the_state(c)
        and not any(_is_in(c, cast) for cast in casting.cast.values())
    ]
    if unused := distinct(unused[:_MOST_NAMED]):
        n = A.value.shape[-1]
        casting.notes.append(
            f"The {n}×{n} matrices {listed(unused, 'and')} were left out. If they act on the "
            "state, as noise or delays do, the results are for the system without them."
        )


def _could_act_on_the_state(candidate: Candidate) -> bool:
    value = candidate.value
    if candidate.naming <= Naming.KIN:
        return bool(value.any())
    is_weight = candidate.entry.stem[:1].upper() in _WEIGHTS and np.allclose(value, value.mT)
    return value.shape[-1] > 1 and bool(value.any()) and not is_weight
