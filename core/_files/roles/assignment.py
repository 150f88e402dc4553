"""What all roles share: the candidates for one, the choice among them, and the question."""

from collections.abc import Callable, Mapping, Sequence
from enum import IntEnum
from math import prod
from typing import Any, NamedTuple

import numpy as np

from core._arrays import Matrix
from core._errors import ChoiceError, InputError
from core._files import names
from core._files.entry import Entry, Scope, last_part, shape_of
from core._files.limits import LimitError
from core._interrupt import checkpoint

ROLES = ("A", "rates", "B", "C", "D", "control", "Y", "initial", "E")
_TITLES = {"rates": "the chain", "E": "the mass matrix"}
_MOST_LISTED = 20
_MOST_ENTRIES_ON_TRIAL = 20_000_000


class Naming(IntEnum):
    """How well a variable's name suits a role."""

    CHOSEN = 0
    PLAIN = 1  # A, A1, Pi
    SPELLED = 2  # As, Bw, Pr
    SMALL = 3  # a
    KIN = 4  # Ad; E for B
    OTHER = 5


class Candidate(NamedTuple):
    """It has a `value` if it fits the role, and else a `refusal`."""

    entry: Entry
    naming: Naming
    value: Any = None
    refusal: InputError | None = None

    @property
    def fits(self) -> bool:
        return self.refusal is None

    @property
    def is_named(self) -> bool:
        return self.naming <= Naming.SMALL

    @property
    def holds_modes(self) -> bool:
        return self.value.ndim == 3 and len(self.value) > 1


class RoleAssignment:
    """`chosen` holds the caller's keywords: a variable's name, or "" to leave the role empty."""

    def __init__(self, entries: list[Entry], chosen: Mapping[str, str | None]) -> None:
        self.entries = entries
        self._keywords = {role: name for role, name in chosen.items() if name is not None}
        self.cast: dict[str, Candidate] = {}
        self.offers: dict[str, list[Candidate]] = {}  # all that fit, the likeliest first
        self.spoiled: dict[str, list[Candidate]] = {}  # named for the role, but without a value
        self.notes: list[str] = []
        self.passed_over: list[Candidate] = []  # named like the modes, without fitting
        self.helpers: set[str] = set()  # the names from which the cast was built
        self._shared: set[str] = set()

    def is_chosen(self, role: str) -> bool:
        return role in self._keywords

    def chosen(self, role: str) -> list[Entry]:
        if not (name := self._keywords.get(role)):
            return []
        last = [entry for entry in self.entries if not entry.scope.version]
        return (
            [entry for entry in self.entries if entry.name == name and not entry.members]
            or [entry for entry in self.entries if entry.name == name]
            or [entry for entry in last if entry.stem == name and not entry.aside]
        )

    def candidates(
        self, role: str, naming_of: Callable[[Entry], Naming], read: Callable[[Entry, bool], Any]
    ) -> list[Candidate]:
        """Those that fit or are named for the role, the likeliest first; or the chosen ones.

        `read` raises `InputError` for a misfit, and is told whether this is only a trial.
        """
        chosen, taken, home = self.chosen(role), self.taken(role), self._home()
        found = []
        for entry in self.entries:
            checkpoint()
            if any(entry is other for other in chosen):
                naming = Naming.CHOSEN
            elif entry.name in taken or entry.is_empty or entry.is_formula:
                continue
            else:
                naming = naming_of(entry)
                if entry.aside or self._is_foreign(entry, home):
                    naming = max(naming, Naming.KIN)
            if candidate := _tried(entry, naming, read):
                found.append(candidate)
        found.sort(key=lambda c: (c.naming, c.entry.scope.version, c.entry.is_scalar))
        self.offers[role] = [candidate for candidate in found if candidate.fits]
        if not self.is_chosen(role):
            last = (c for c in found if not c.entry.scope.version)
            self.spoiled[role] = [c for c in last if c.entry.lack and not c.entry.is_small]
            return found
        if self._keywords[role] and not chosen:
            name = self._keywords[role]
            raise InputError(f"{role}={name!r}, but there is no such variable. {self.found()}")
        return [candidate for candidate in found if candidate.naming is Naming.CHOSEN]

    def decide(self, role: str, rivals: Sequence[Candidate]) -> Candidate:
        """What stands beside the parts cast so far wins. Copies are no rivals."""
        home = self._home()

        def closeness(rival: Candidate) -> int:
            return sum(bool(a) and a == b for a, b in zip(rival.entry.scope, home, strict=True))

        closest = max(map(closeness, rivals))
        rivals = [rival for rival in rivals if closeness(rival) == closest]
        if not all(are_equal(rivals[0].value, other.value) for other in rivals[1:]):
            title = _TITLES.get(role, role)
            raise self.question(role, f"{listed(rivals, 'and')} could each be {title}.", rivals)
        self.cast[role] = rivals[0]
        if len({rival.entry.scope for rival in rivals}) > 1:  # several models share it
            self._shared.add(role)
        return rivals[0]

    def question(
        self, role: str, cause: object, options: Sequence[Candidate], without: str = ""
    ) -> InputError:
        """A plain refusal if there is no option. `without` names what the caller may drop."""
        names = [option.entry.name for option in distinct(options[:_MOST_LISTED])]
        answers = {name: f"Use {name} as {_TITLES.get(role, role)}" for name in names}
        message = str(cause)
        if names:
            message += f" Pass {' or '.join(f'{role}={name!r}' for name in names)}."
        if without:
            answers[""] = f"Go on without {without}"
            message += f" If {without} is unrelated, pass {role}=''."
        return ChoiceError(message, role, answers) if answers else InputError(message)

    def suggest(self, role: str, remark: str, others: Sequence[Candidate]) -> None:
        """Note that others might have the role. `remark` has a {} for their names."""
        cast = self.cast.get(role)
        others = distinct(others[:_MOST_LISTED])
        known = [*others, *([cast] if cast else [])]
        others = [c for c in others if not any(is_a_mode_of(c, stack) for stack in known)]
        if others := [c for c in others if not (cast and are_equal(c.value, cast.value))]:
            advice = f" To use {others[0].entry.name}, pass {role}={others[0].entry.name!r}."
            self.notes.append(listed(others[:5], "or").join(remark.rsplit("{}", 1)) + advice)

    def likelier_but_spoiled(self, role: str, taken: Candidate) -> list[Candidate]:
        return [rival for rival in self.spoiled.get(role, []) if rival.naming < taken.naming]

    def ignored(self) -> list[str]:
        taken = self.taken()
        unused = (entry for entry in self._variables() if entry.name not in taken)
        return [entry.name for entry in unused if not self.helps(entry)]

    def helps(self, entry: Entry) -> bool:
        """Whether it goes into a part of the problem. A struct's fields count one by one."""
        return all(last_part(name) in self.helpers for name in entry.members or [entry.name])

    def names_of(self, condition: Callable[[Entry], object]) -> list[str]:
        return [x.name for x in self._variables() if shape_of(x.value) is not None and condition(x)]

    def found(self) -> str:
        found = [entry.name[:40] for entry in self._variables()]
        more = ", …" if len(found) > _MOST_LISTED else ""
        return f"Found: {', '.join(found[:_MOST_LISTED])}{more}."

    def _variables(self) -> list[Entry]:
        return [x for x in self.entries if not (x.members or x.scope.version or x.is_formula)]

    def taken(self, besides: str = "") -> set[str]:
        cast = [candidate.entry for candidate in self.cast.values()]
        chosen = [
            entry for role in self._keywords if role != besides for entry in self.chosen(role)
        ]
        return {name for entry in cast + chosen for name in (entry.name, *entry.members)}

    def _home(self) -> Scope:
        """The scope of the model that is being put together."""
        cast = [
            self.cast[role].entry
            for role in ("A", "rates")
            if role in self.cast.keys() - self._shared
        ]
        chosen = [entries[0] for role in ("A", "rates") if len(entries := self.chosen(role)) == 1]
        scopes = [entry.scope for entry in chosen + cast] or [Scope()]
        return Scope(*(next(filter(None, parts), parts[0]) for parts in zip(*scopes, strict=True)))

    def _is_foreign(self, entry: Entry, home: Scope) -> bool:
        """Whether it belongs to another of the file's models."""
        struct, version, _ = entry.scope
        if version not in (0, home.version):
            return True
        if struct in ("", home.struct) or "A" not in self.cast:
            return False
        own = [c.value for c in self.offers["A"] if c.entry.scope.struct == struct and c.is_named]
        is_copy = not home.struct and any(are_equal(A, self.cast["A"].value) for A in own)
        return bool(own) and not is_copy


def best_named(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Those that fit under the best name. Beside real matrices, a lone g or a is a constant."""
    named = [candidate for candidate in candidates if candidate.fits and candidate.is_named]
    named = [c for c in named if not any(_is_left_from(c, stack) for stack in named)]
    ranks = [(candidate.entry.is_scalar, candidate.naming) for candidate in named]
    return [candidate for candidate, rank in zip(named, ranks, strict=True) if rank == min(ranks)]


def formula_advice(keyword: str, example: str) -> str:
    return (
        f" A formula in the file's own variables can stand for it, such as {example}. "
        f"To give one, pass {keyword}={example!r}."
    )


def listed(candidates: Sequence[Candidate], word: str) -> str:
    *first, last = [candidate.entry.name for candidate in candidates[:_MOST_LISTED]]
    return f"{', '.join(first)} {word} {last}" if first else last


def distinct(candidates: Sequence[Candidate]) -> list[Candidate]:
    """Without copies, as after A = cat(3, A1, A2)."""
    kept: list[Candidate] = []
    for candidate in candidates:
        if not any(are_equal(candidate.value, other.value) for other in kept):
            kept.append(candidate)
    return kept


def is_a_mode_of(single: Candidate, stack: Candidate) -> bool:
    """As what a loop leaves in Ai = A{i}."""
    if not isinstance(stack.value, np.ndarray) or stack.value.ndim != 3:
        return False
    if single.value.shape != stack.value.shape[1:]:
        return False
    return bool((stack.value == single.value).all(axis=(1, 2)).any())


def _is_left_from(single: Candidate, stack: Candidate) -> bool:
    """As B after a loop that sets B = Bs[k]."""
    is_namesake = names.singular(single.entry.stem) == names.singular(stack.entry.stem)
    return is_namesake and is_a_mode_of(single, stack) and not are_equal(single.value, stack.value)


def are_equal(left: Matrix, right: Matrix) -> bool:
    """One matrix for all modes equals a stack of copies of it."""
    is_shared = left.ndim + right.ndim == 5 and left.shape[-2:] == right.shape[-2:]
    return (is_shared or left.shape == right.shape) and not (left != right).sum()


def _tried(entry: Entry, naming: Naming, read: Callable[[Entry, bool], Any]) -> Candidate | None:
    is_named = naming <= Naming.SMALL
    if not is_named:
        shapes = [shape_of(part) for part in entry.parts]
        if None in shapes or sum(prod(shape or ()) for shape in shapes) > _MOST_ENTRIES_ON_TRIAL:
            return None
    try:
        return Candidate(entry, naming, read(entry, not is_named))
    except InputError as refusal:
        if is_named and isinstance(refusal, LimitError):
            raise
        return Candidate(entry, naming, refusal=refusal) if is_named else None
