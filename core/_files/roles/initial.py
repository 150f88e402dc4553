"""Which variable is the initial distribution."""

from math import prod
from typing import Any

from core._arrays import Array
from core._errors import InputError
from core._files import names
from core._files.entry import Entry, shape_of
from core._files.layouts import checked_shape
from core._files.roles.assignment import Naming, RoleAssignment, best_named
from core._files.roles.rounding import nearly_sums_to, sums_to
from core._problems import chain
from core._problems.numbers import real_array


def cast_initial(assignment: RoleAssignment, N: int) -> Array | None:
    def read(entry: Entry, _: bool) -> Array:
        return distribution(entry.name, entry.value, N, [])

    candidates = assignment.candidates("initial", _naming, read)
    leaders = best_named(candidates)
    for misfit in candidates:
        entry, is_chosen = misfit.entry, misfit.naming is Naming.CHOSEN
        # P0 is a covariance as often as not, and a single mu is friction.
        if misfit.fits or (not is_chosen and (entry.side or entry.stem in ("P0", "Pi", "PI", "Π"))):
            continue
        if not leaders and (is_chosen or prod(shape_of(entry.value) or ()) == N):
            raise assignment.question("initial", misfit.refusal, [], without=entry.name)
        assignment.notes.append(f"{entry.name} was ignored. {misfit.refusal}")
    if leaders:
        found = assignment.decide("initial", leaders).entry
        return distribution(found.name, found.value, N, assignment.notes)
    # A unit vector is more often an input, an output or a state.
    others = [c for c in candidates if c.fits and c.value.max() < 1 and c.value.min() < 1 / N]
    others = [c for c in others if c.entry.is_small and not c.entry.scope.version]
    others = [
        c for c in others if assignment.cast["rates"].entry.stem != c.entry.stem
    ]  # its own rows
    assignment.suggest(
        "initial", "The initial distribution is uniform, but {} could be one.", others
    )
    return None


def _naming(entry: Entry) -> Naming:
    is_named = names.among(entry.stem, names.INITIAL + names.INITIAL_BY_CONTENT)
    return Naming.PLAIN if is_named and not entry.members else Naming.OTHER


def distribution(name: str, value: Any, N: int, notes: list[str]) -> Array:
    parts = value if isinstance(value, list) else [value]
    if sum(prod(checked_shape(name, part)) for part in parts) != N:
        raise InputError(f"{name} must hold {N} probabilities, one for each mode.")
    weights = real_array(name, value)[0].squeeze()
    row = weights.reshape(1, -1)
    if not sums_to(row, 1) and nearly_sums_to(row, 1):
        notes.append(f"{name} sums to {weights.sum():.6g}, which is rounding. It was scaled to 1.")
        weights = weights / weights.sum()
    return chain.distribution(name, weights, N)
