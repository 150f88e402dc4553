"""Modes that stay sparse, and the mass matrix E of E ẋ = A x + B u."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from core._arrays import Matrix, dense
from core._errors import InputError
from core._files import names
from core._files.entry import Entry
from core._files.layouts import checked_shape
from core._files.limits import Budget
from core._files.roles import modes
from core._files.roles.assignment import Candidate, Naming, RoleAssignment, best_named, listed
from core._problems.sparse_modes import mass_matrix, sparse_modes

_MASSES = {"e": Naming.PLAIN, "mass": Naming.PLAIN, "massmatrix": Naming.PLAIN, "m": Naming.SPELLED}


@dataclass(frozen=True, eq=False)
class SparseStack:
    """As much of an (N, n, n) array as the roles and the menus look at."""

    modes: tuple[Matrix, ...]
    ndim = 3

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self), *self.modes[0].shape

    def __len__(self) -> int:
        return len(self.modes)

    def __getitem__(self, mode: int) -> Matrix:
        return self.modes[mode]

    def __ne__(self, other: Any) -> Any:
        """For each mode, whether it differs."""
        return np.array([(one != two).nnz for one, two in zip(self.modes, other, strict=False)])


def are_too_large(assignment: RoleAssignment, N: int, budget: Budget) -> bool:
    """Whether the likely modes are sparse, and reading them as dense would pass the limit."""
    named = [e for e in assignment.entries if modes.naming(e) <= Naming.KIN]
    return any(
        8 * (2 * len(entry.parts) + N) * part.shape[0] ** 2 > budget.left
        for entry in assignment.chosen("A") or named
        for part in entry.parts[:1]
        if sparse.issparse(part) and part.shape[0] == part.shape[1]
    )


def cast_sparse_modes(assignment: RoleAssignment, N: int) -> SparseStack:
    def read(entry: Entry, _: bool) -> SparseStack:
        for part in entry.parts:
            checked_shape(entry.name, part)
        return SparseStack(sparse_modes(entry.value, N, assignment.cast["rates"].entry.name))

    candidates = assignment.candidates("A", modes.naming, read)
    if not (leaders := best_named(candidates)):
        cause = next((c.refusal for c in candidates if c.refusal), "There is no A, nor A1, A2, ….")
        raise assignment.question("A", cause, assignment.offers["A"])
    cast = assignment.decide("A", leaders)
    if len(cast.entry.parts) < N:
        assignment.notes.append(f"{cast.entry.name} is one matrix, and was taken for all modes.")
    return cast.value


def cast_mass(assignment: RoleAssignment, n: int, is_large: bool) -> None:
    """A square E can be a disturbance too. Unasked, we take only one that is stored as sparse."""

    def read(entry: Entry, on_trial: bool) -> Matrix:
        if on_trial:
            raise InputError("Nothing speaks for it.")
        shapes = {checked_shape(entry.name, part) or (1, 1) for part in entry.parts}
        if shapes == {(n, n)} and len(entry.parts) > 1:
            raise InputError(f"{entry.name} differs by mode, but all must share one mass matrix.")
        return mass_matrix(entry.parts[0], n, entry.name)

    found = assignment.candidates("E", lambda entry: _mass_naming(entry, n), read)
    assignment.spoiled.pop("E", None)
    meant = [
        c
        for c in found
        if c.naming is Naming.CHOSEN
        or (c.is_named and sparse.issparse(c.entry.parts[0]) and not c.entry.scope.version)
    ]
    if meant and (is_large or assignment.is_chosen("E")) and not any(c.fits for c in meant):
        raise assignment.question("E", meant[0].refusal, [], without=meant[0].entry.name)
    if leaders := [c for c in best_named(meant) if is_large or c.naming <= Naming.PLAIN]:
        name = assignment.decide("E", leaders).entry.name
        if not assignment.is_chosen("E"):
            said = f"{name} was taken for the mass matrix of E ẋ = A x + B u."
            assignment.notes.append(f"{said} If it is not, pass E=''.")


def note_what_is_left(assignment: RoleAssignment, n: int, is_large: bool) -> None:
    """A matrix that could be the mass, and beside sparse modes any other of their size."""
    taken = assignment.taken()
    left = [
        Candidate(entry, _mass_naming(entry, n))
        for entry in assignment.entries
        if not (entry.name in taken or entry.scope.version or assignment.helps(entry))
    ]
    fitting = {c.entry.name: c for c in assignment.offers.get("E", []) if c.is_named}
    if "E" not in assignment.cast and not assignment.is_chosen("E"):
        for entry in (c.entry for c in left if c.is_named):
            mass = fitting.get(entry.name)
            if mass and (mass.value != sparse.eye_array(n)).nnz:
                said = f"{entry.name} was not taken for a mass matrix, as in E ẋ = A x."
                assignment.notes.append(f"{said} If it is one, pass E={entry.name!r}.")
            elif not mass and not entry.members and names.key(entry.stem) == "e":
                said = (
                    f"{entry.name} is {n}×{n}, but no mass matrix, which is symmetric and definite."
                )
                assignment.notes.append(
                    f"{said} If the model is E ẋ = A x, these are not its results."
                )
    if others := [c for c in left if is_large and c.entry.side == n and not c.is_named]:
        assignment.notes.append(f"The {n}×{n} matrices {listed(others, 'and')} were left out.")


def without_mass(parts: dict[str, Any], E: Matrix) -> dict[str, Any]:
    """The dense parts of the same system in the form ẋ = A x + B u."""
    on_the_left = parts.keys() & {"A", "B", "control"}
    return parts | {name: np.linalg.solve(dense(E), parts[name]) for name in on_the_left}


def _mass_naming(entry: Entry, n: int) -> Naming:
    is_square = n > 1 and bool(entry.parts) and getattr(entry.parts[0], "shape", ()) == (n, n)
    is_meant = is_square and (len(entry.stem) > 1 or not entry.is_small)
    return _MASSES.get(names.key(entry.stem), Naming.OTHER) if is_meant else Naming.OTHER
