"""Which variables are B, C, D, the control input and Y."""

import re
from functools import partial

import numpy as np

from core._errors import InputError
from core._files import names
from core._files.entry import Entry, shape_of
from core._files.layouts import Arranger, Size
from core._files.limits import MAX_BYTES, check_bytes
from core._files.roles import modes
from core._files.roles.assignment import Candidate, Naming, RoleAssignment, best_named
from core._problems.numbers import real_array

_SPELLINGS = {"B": ("bw",), "C": ("cz",), "control": ("bu",), "Y": ()}
_DISTURBANCES = "EFGHJ"  # the letters that inputs have when B is taken
_SIGNALS = {"B": "input", "C": "output"}
_FOUR_BLOCKS = re.compile(r"D_?[12]_?[12]")


def looks_like_equation(assignment: RoleAssignment) -> bool:
    """A first guess, from names alone."""

    def has(role: str) -> bool:
        if assignment.is_chosen(role):
            return bool(assignment.chosen(role))
        named = (e for e in assignment.entries if _naming(role, e) <= Naming.SMALL)
        return any(
            not (e.scope.version or (e.is_small and e.is_scalar) or e.is_empty) for e in named
        )

    return bool(assignment.chosen("Y")) or (has("Y") and not has("B") and not has("C"))


def look_for(assignment: RoleAssignment, arranger: Arranger, role: str, n: int) -> list[Candidate]:
    """The candidates for B, C or Y."""
    size = Size.of(role, n)
    naming_of = partial(_naming_beside_a, assignment, role)
    candidates = modes.stack_candidates(assignment, arranger, role, size, naming_of)
    _narrow_offers(assignment, role, size)
    return candidates


def cast_stack(assignment: RoleAssignment, role: str, candidates: list[Candidate]) -> None:
    """What is plainly meant for the role and does not fit raises a question."""
    leaders = best_named(candidates)
    misfits = [c for c in candidates if not c.fits and not c.entry.scope.pick]
    kin = [c for c in assignment.offers[role] if c.naming <= Naming.KIN or _is_member(c, misfits)]
    for misfit in misfits:
        if not leaders and _is_meant(assignment, misfit):
            raise assignment.question(role, misfit.refusal, kin, without=misfit.entry.name)
        is_stray = misfit.entry.is_scalar or (misfit.entry.is_small and misfit.entry.is_unreadable)
        is_lone = leaders and len(misfit.entry.members) == 1  # a block, such as C2 in C
        if not (is_stray or is_lone or any(_is_member(c, [misfit]) for c in leaders)):
            assignment.notes.append(f"{misfit.entry.name} was ignored. {misfit.refusal}")
    if not leaders:
        return
    if role in _SIGNALS and _may_be_two_signals(assignment, role, leaders):
        first, second = (family := leaders[0].entry).members
        cause = f"{first} and {second} could be two modes, or two {_SIGNALS[role]}s."
        members = [c for c in assignment.offers[role] if c.entry.name in family.members]
        raise assignment.question(role, cause, leaders + members)
    found = assignment.decide(role, leaders)
    if found.naming is Naming.SMALL and not assignment.cast["A"].entry.is_small:
        assignment.notes.append(f"There is no {role}, so {found.entry.name} was taken for it.")
    if role == "C" and _shape_as_written(found.entry) == (max(found.value.shape[-1], 2), 1):
        assignment.notes.append(
            f"{found.entry.name} is a column, and was transposed to serve as the output. "
            "If it is no output, pass C=''."
        )


def note_other_signals(assignment: RoleAssignment) -> None:
    """The H2 norm is that of one channel, and a file often has several."""
    of_twins = {(twin.scope.struct, twin.stem[1:]) for twin in modes.twins(assignment)}
    for role, signal in _SIGNALS.items():
        if assignment.is_chosen(role):
            continue
        taken = {c.entry.name for c in assignment.cast.values()}
        members = {name for c in assignment.offers[role] for name in c.entry.members}
        others = [
            c
            for c in assignment.offers[role]
            if c.naming <= Naming.KIN
            and not (c.entry.scope.version or c.entry.scope.pick)
            and c.entry.name not in taken | members
            and (c.entry.scope.struct, c.entry.stem[1:]) not in of_twins
            and c.value.any()
            and not (assignment.helps(c.entry) and c.value.shape[-1] == c.value.shape[-2])
        ]
        if cast := assignment.cast.get(role):
            said = f"The norms are for the {signal} {cast.entry.name}."
        else:
            said = f"There is no {role}."
        what = "the disturbance" if role == "B" else "the output that matters"
        assignment.suggest(role, f"{said} {{}} could be {what}.", others)


def cast_spare(assignment: RoleAssignment, arranger: Arranger, role: str) -> None:
    """D or control. Their names have many uses, so a misfit is refused only if it was chosen."""
    naming_of = partial(_d_naming, assignment) if role == "D" else partial(_naming, role)
    try:
        size = spare_size(assignment, role)
    except InputError as cause:
        if assignment.chosen(role):
            raise
        meant = [
            e for e in assignment.entries if naming_of(e) <= Naming.SPELLED and not e.scope.version
        ]
        if meant and not assignment.is_chosen(role):
            assignment.notes.append(f"{meant[0].name} was left out. {cause}")
        return
    candidates = modes.stack_candidates(assignment, arranger, role, size, naming_of)
    _narrow_offers(assignment, role, size)
    # Beside a capital A, a small d is most likely a delay, a damping or a disturbance.
    worst = Naming.SMALL if assignment.cast["A"].entry.is_small else Naming.SPELLED
    named = [c for c in candidates if c.naming <= worst]
    leaders = best_named(named)
    misfits = [c for c in named if not c.fits and not any(_is_member(x, [c]) for x in leaders)]
    try:
        if leaders:
            real_array(leaders[0].entry.name, leaders[0].value)
            assignment.decide(role, leaders)
        elif misfits and assignment.is_chosen(role):
            raise InputError(str(misfits[0].refusal))
    except InputError as cause:
        if assignment.is_chosen(role):
            raise
        assignment.notes.append(f"{role} was left out. {cause}")
    assignment.notes += [
        f"{c.entry.name} was left out. {c.refusal}" for c in misfits if not c.entry.scope.pick
    ]
    if role == "D" and not leaders:
        members = {name for c in candidates for name in c.entry.members}
        others = [c for c in candidates if c.fits and c.naming <= Naming.KIN and c.value.any()]
        others = [c for c in others if not c.entry.scope.version and c.entry.name not in members]
        assignment.suggest(role, "{} was not taken for D.", others)


def _naming(role: str, entry: Entry) -> Naming:
    stem = names.singular(entry.stem)
    if not entry.is_small and stem in _SPELLINGS[role]:
        return Naming.SPELLED
    if role == "control":
        if names.key(entry.stem) == role:
            return Naming.PLAIN
        return max(modes.naming(entry, "b"), Naming.KIN)
    naming = modes.naming(entry, role.lower())
    if role == "B" and naming is Naming.OTHER and len(stem) <= 2 and not entry.is_small:
        rows, columns, *_ = (*_shape_as_written(entry), 1, 1)
        is_tall = len(stem) == 1 and rows > columns and stem != "x"
        return Naming.KIN if stem[:1].upper() in _DISTURBANCES or is_tall else naming
    return naming


def _naming_beside_a(assignment: RoleAssignment, role: str, entry: Entry) -> Naming:
    """Where Ad is taken for A, Bd comes before B."""
    A, naming = assignment.cast["A"].entry, _naming(role, entry)
    twin = role + A.stem[1:]
    if modes.naming(A) is not Naming.KIN or all(other.stem != twin for other in assignment.entries):
        return naming
    return Naming.PLAIN if entry.stem == twin else max(naming, Naming.KIN)


def _d_naming(assignment: RoleAssignment, entry: Entry) -> Naming:
    """Dzw leads from Bw to Cz. A plain D belongs to a plain B and C, if the file has them."""
    naming, stem = modes.naming(entry, "d"), names.singular(entry.stem)
    if naming is Naming.OTHER or not assignment.cast.keys() >= {"B", "C"}:
        return naming
    B, C = (names.singular(assignment.cast[role].entry.stem) for role in "BC")
    signal, output = "u" if B in ("b", "bu") else "w", C[1:]
    displaced = [
        role
        for role, letter in (("B", B), ("C", C))
        if letter != role.lower() and any(entry.stem == role for entry in assignment.entries)
    ]
    spellings = {f"d{signal}", f"d{output}{signal}", f"d{signal}{output}"}
    if "B" not in displaced and output:
        spellings.add(f"d{output}")
    if stem == "d":
        return Naming.KIN if displaced else naming
    return Naming.SPELLED if stem in spellings else naming


def spare_size(assignment: RoleAssignment, role: str) -> Size:
    shapes = {other: np.shape(found.value)[-2:] for other, found in assignment.cast.items()}
    if "Y" in shapes:
        raise InputError("An equation has no input.")
    if role == "control":
        return Size(rows=shapes["A"][0])
    if "B" not in shapes or "C" not in shapes:
        raise InputError("D leads from the input of B to the output of C, so it needs both.")
    check_bytes(8 * shapes["C"][0] * shapes["B"][1], MAX_BYTES, "A D for this B and C")
    return Size(shapes["C"][0], shapes["B"][1])


def _narrow_offers(assignment: RoleAssignment, role: str, size: Size) -> None:
    """Under another name, a row is no B and a column no C, and Y must be symmetric."""

    def is_plausible(offer: Candidate) -> bool:
        shape = _shape_as_written(offer.entry) or (1, 1)
        if role == "Y" and not np.allclose(offer.value, offer.value.mT):
            return False
        return len(shape) != 2 or size.admits(shape) or offer.value.shape[-2:] == (1, 1)

    offers = [offer for offer in assignment.offers[role] if offer.is_named or is_plausible(offer)]
    offers.sort(key=lambda c: (c.entry.scope.version, c.naming, not c.holds_modes))
    assignment.offers[role] = offers


def _shape_as_written(entry: Entry) -> tuple[int, ...]:
    """Of the first mode, if they are listed."""
    first = entry.value[0] if isinstance(entry.value, list) and entry.value else entry.value
    return shape_of(first) or ()


def _is_member(candidate: Candidate, others: list[Candidate]) -> bool:
    """Whether it is one of their numbered variables, or was picked from their cells."""
    entry = candidate.entry
    return any(entry.name in c.entry.members or c.entry.name in entry.members for c in others)


def _is_meant(assignment: RoleAssignment, misfit: Candidate) -> bool:
    """Beside a capital A, a small b or y is most likely a coefficient or a signal."""
    if [names.numbered(name) for name in misfit.entry.members] == [(misfit.entry.stem, 0)]:
        return False  # a lone B0 is a block or a nominal value
    if misfit.naming is not Naming.CHOSEN and names.key(misfit.entry.stem) == "y":
        return False  # readings are called Y far more often than a right-hand side is
    if misfit.naming is Naming.SMALL:
        return assignment.cast["A"].entry.is_small and not misfit.entry.is_scalar
    return misfit.naming <= Naming.PLAIN


def _may_be_two_signals(assignment: RoleAssignment, role: str, leaders: list[Candidate]) -> bool:
    """H∞ theory has B1 for the disturbance and B2 for the control, with C1, C2 and D11 to D22."""
    if assignment.is_chosen(role) or any(len(leader.entry.members) != 2 for leader in leaders):
        return False
    if names.key(leaders[0].entry.stem) != role.lower():
        return False
    if role == "C" and "B" in assignment.cast and len(assignment.cast["B"].entry.members) == 2:
        return False  # the user has said that numbers mean modes
    stems = {entry.stem for entry in assignment.entries}
    has_blocks = any(map(_FOUR_BLOCKS.fullmatch, stems))
    is_numbered = any(c.entry.members and c.is_named for c in assignment.offers["A"])
    return has_blocks or (assignment.cast["A"].holds_modes and not is_numbered)
