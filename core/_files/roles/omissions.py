"""What was left out of the problem, and could change the answer."""

import re

import numpy as np

from core._files.roles.assignment import (
    Candidate,
    Naming,
    RoleAssignment,
    are_equal,
    distinct,
    is_a_mode_of,
    listed,
)
from core._files.roles.modes import twins

_WEIGHTS = "IPQRSVWXY"  # symmetric matrices under these letters are no part of the dynamics
_MOST_NAMED = 8


def note_omissions(assignment: RoleAssignment) -> None:
    assignment.notes += [
        f"{misfit.entry.name} was ignored. {misfit.refusal}"
        for misfit in assignment.passed_over
        if not assignment.helps(misfit.entry)
    ]
    _note_spoiled_rivals(assignment)
    _note_earlier_models(assignment)
    _note_unused_matrices(assignment)


def _note_spoiled_rivals(assignment: RoleAssignment) -> None:
    for role, cast in assignment.cast.items():
        for rival in assignment.likelier_but_spoiled(role, cast):
            if not any(rival.entry.lack in note for note in assignment.notes):
                taken = f"{cast.entry.name} was taken in place of {rival.entry.name}."
                assignment.notes.append(f"{taken} {rival.refusal}")


def _note_earlier_models(assignment: RoleAssignment) -> None:
    for role, title in (("A", "A"), ("rates", "chain")):
        cast = assignment.cast[role].entry
        if cast.scope.version or assignment.is_chosen(role):
            continue
        earlier = [
            entry.name
            for entry in assignment.entries
            if entry.scope.version
            and (entry.stem, entry.scope.struct) == (cast.stem, cast.scope.struct)
            and not (entry.aside or entry.is_unreadable)
            and (cast.is_scalar or not entry.is_scalar)
            and not _is_offered_as_copy(assignment, role, entry.name)
        ]
        if earlier:
            lines = dict.fromkeys(re.findall(r"\(line (\d+)\)", " ".join(earlier)))
            assignment.notes.append(
                f"The last {title} was taken. It overwrote the one of line {', '.join(lines)}. "
                f"To use that, pass {role}={earlier[0]!r}."
            )


def _is_offered_as_copy(assignment: RoleAssignment, role: str, name: str) -> bool:
    return any(
        c.entry.name == name and _is_in(c, assignment.cast[role]) for c in assignment.offers[role]
    )


def _is_in(candidate: Candidate, cast: Candidate) -> bool:
    return are_equal(candidate.value, cast.value) or is_a_mode_of(candidate, cast)


def _note_unused_matrices(assignment: RoleAssignment) -> None:
    A = assignment.cast["A"]
    accounted = {name for c in assignment.offers["A"] if c.holds_modes for name in c.entry.members}
    accounted |= {twin.name for twin in twins(assignment)}
    unused = [
        c
        for c in assignment.offers["A"]
        if c.value.shape[-1] == A.value.shape[-1]
        and (c.holds_modes or c.naming <= Naming.KIN)
        and not (c.entry.scope.version or c.entry.aside or c.entry.name in accounted)
        and not (c.entry.scope.pick and c.entry.members == A.entry.members)
        and not (A.entry.scope.version and c.entry.stem == A.entry.stem)
        and _could_act_on_the_state(c)
        and not assignment.helps(c.entry)
        and not any(_is_in(c, cast) for cast in assignment.cast.values())
    ]
    if unused := distinct(unused[:_MOST_NAMED]):
        n = A.value.shape[-1]
        assignment.notes.append(
            f"The {n}×{n} matrices {listed(unused, 'and')} were left out. If they act on the "
            "state, as noise or delays do, the results are for the system without them."
        )


def _could_act_on_the_state(candidate: Candidate) -> bool:
    value = candidate.value
    if candidate.naming <= Naming.KIN:
        return bool(value.any())
    is_weight = candidate.entry.stem[:1].upper() in _WEIGHTS and np.allclose(value, value.mT)
    return value.shape[-1] > 1 and bool(value.any()) and not is_weight
