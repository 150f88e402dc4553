"""Which variable is A."""

from collections.abc import Callable
from itertools import cycle, islice, product

import numpy as np

from core._errors import ChoiceError
from core._files import names
from core._files.entry import Entry
from core._files.layouts import Arranger, Size
from core._files.roles.assignment import (
    Candidate,
    Naming,
    RoleAssignment,
    are_equal,
    best_named,
    distinct,
    formula_advice,
)
from core._files.roles.looks import is_sampled_from

_MOST_COMPARED = 8


def naming(entry: Entry, letter: str = "a") -> Naming:
    """For the role that this letter names."""
    key = names.key(entry.stem)
    if key == letter:
        return Naming.SMALL if entry.is_small else Naming.PLAIN
    if entry.is_small or not key.startswith(letter):
        return Naming.OTHER
    return Naming.SPELLED if names.singular(entry.stem) == letter else Naming.KIN


def stack_candidates(
    assignment: RoleAssignment,
    arranger: Arranger,
    role: str,
    size: Size,
    naming_of: Callable[[Entry], Naming],
) -> list[Candidate]:
    """Their values are stacks with the mode first, or single matrices."""

    def read(entry: Entry, on_trial: bool) -> np.ndarray:
        ways = (arranger.on_trial() if on_trial else arranger).readings(role, entry, size)
        return next(iter(ways.values()))

    return assignment.candidates(role, naming_of, read)


def cast_modes(assignment: RoleAssignment, arranger: Arranger, discrete: bool) -> Candidate:
    candidates = stack_candidates(assignment, arranger, "A", Size(), naming)
    offers = assignment.offers["A"]
    offers[:] = [c for c in offers if c.is_named or c.holds_modes or not c.entry.is_scalar]
    offers.sort(key=lambda c: (c.entry.scope.version, not c.is_named, not c.holds_modes, c.naming))
    likely = [c for c in offers if c.naming <= Naming.KIN or _could_be_dynamics(c)]
    leaders = best_named(candidates)
    if not any(leader.holds_modes for leader in leaders):  # as when a loop leaves A = As{k}
        plurals = [c for c in candidates if c.fits and c.naming is Naming.SPELLED]
        leaders = [c for c in plurals if c.holds_modes] + leaders

    misfits = [c for c in candidates if not c.fits and not _was_picked_from(c, leaders)]
    broken = {name for misfit in misfits for name in misfit.entry.members}
    stand_ins = [c for c in likely if c.naming <= Naming.KIN and c.entry.name not in broken]
    for misfit in sorted(misfits, key=lambda c: c.entry.is_scalar):
        # Going on with other matrices would answer for a system that the file does not hold.
        if not leaders and isinstance(misfit.refusal, ChoiceError):
            raise misfit.refusal
        if not leaders or _may_be_the_modes(misfit, leaders):
            raise assignment.question("A", misfit.refusal, stand_ins)
    assignment.passed_over = [misfit for misfit in misfits if not misfit.entry.is_scalar]
    if not leaders:
        leaders = distinct([c for c in likely if c.naming is Naming.KIN and c.holds_modes])
        if len(leaders) != 1 or leaders[0].entry.aside or leaders[0].entry.scope.version:
            cause = f"There is no matrix A, nor A1, A2, …. {assignment.found()}"
            cause += _lost_modes(assignment) or _advice_on_a_formula(assignment)
            raise assignment.question("A", cause, likely or offers)

    leader = leaders[0]
    if leader.naming is Naming.SMALL and leader.value.shape[-1] == 1:
        larger = [c for c in likely if c.value.shape[-1] > 1]
        if larger:
            cause = f"There is no A, and {leader.entry.name} holds only numbers."
            raise assignment.question("A", cause, larger + leaders)
    if not assignment.is_chosen("A"):
        leaders = _of_the_chains_time(assignment, leaders, likely, discrete)
    found = assignment.decide("A", leaders)
    if found.naming >= Naming.SMALL:
        assignment.notes.append(f"There is no A, so {found.entry.name} was taken for it.")
    return found


def _of_the_chains_time(
    assignment: RoleAssignment, leaders: list[Candidate], likely: list[Candidate], discrete: bool
) -> list[Candidate]:
    """Of a plant and its sampled copy, probabilities go with the copy and rates with the plant."""
    others = [
        c for c in likely if c.holds_modes and not (c.entry.scope.version or c.entry.scope.pick)
    ]
    for leader, other in product(leaders[:_MOST_COMPARED], others[:_MOST_COMPARED]):
        copy, plant = (other, leader) if discrete else (leader, other)
        if other is leader or not is_sampled_from(copy.value, plant.value):
            continue
        cause = (
            f"{copy.entry.name} is a sampled copy of {plant.entry.name}, and the chain's time is "
            f"{'discrete' if discrete else 'continuous'}."
        )
        if any(other is rival for rival in leaders):
            assignment.notes.append(f"{cause} So {other.entry.name} was taken.")
            return [c for c in leaders if not are_equal(c.value, leader.value)]
        if discrete:
            raise assignment.question("A", cause, [other, leader])
    return leaders


def _lost_modes(assignment: RoleAssignment) -> str:
    """Why a variable that was probably meant, such as Ad or F1, is not on offer."""
    for entry in assignment.entries:
        if entry.stem.startswith(("A", "F")) and not entry.members and entry.lack:
            return f" {entry.name} cannot be used: {entry.lack}."
    return ""


def _advice_on_a_formula(assignment: RoleAssignment) -> str:
    chain = assignment.cast["rates"]
    spare = assignment.names_of(lambda x: x.side > 1 and x is not chain.entry)
    spare = spare or assignment.names_of(lambda x: x.side == 1 and x.name not in chain.entry.name)
    whole = {c.entry.name for c in assignment.offers["A"] if c.naming <= Naming.KIN}
    spare = [name for name in spare if name not in whole]
    modes = ", ".join(islice(cycle(spare), min(chain.value.shape[0], _MOST_COMPARED)))
    return formula_advice("A", f"{{{modes}}}") if spare else ""


def twins(assignment: RoleAssignment) -> list[Entry]:
    """The plant that A was sampled from, or its sampled copies."""
    A = assignment.cast["A"].value
    return [
        c.entry
        for c in [c for c in assignment.offers["A"] if c.holds_modes][:_MOST_COMPARED]
        if isinstance(A, np.ndarray)
        and (is_sampled_from(A, c.value) or is_sampled_from(c.value, A))
    ]


def _could_be_dynamics(candidate: Candidate) -> bool:
    """Symmetric matrices under other names are weights and covariances."""
    value = candidate.value
    return value.shape[-1] == 1 or not np.array_equal(value, value.mT)


def _was_picked_from(misfit: Candidate, leaders: list[Candidate]) -> bool:
    """Cells with two indices, or a pick from them along the other index."""
    return any(
        leader.entry.scope.pick
        and (misfit.entry.scope.pick or misfit.entry.name in leader.entry.members)
        for leader in leaders
    )


def _may_be_the_modes(misfit: Candidate, leaders: list[Candidate]) -> bool:
    if misfit.entry.is_scalar or misfit.naming > min(leader.naming for leader in leaders):
        return False
    holds_modes = any(leader.holds_modes and not leader.entry.is_scalar for leader in leaders)
    return misfit.entry.is_unreadable or not holds_modes
