"""Which variable is which: by name first, then by content, and never by a silent guess."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from core._arrays import Array, Matrix
from core._errors import ChoiceError, InputError
from core._files import names
from core._files.inventory import Entry, shape_of
from core._files.layouts import Arranger, Size, checked_shape
from core._files.limits import Budget, LimitError
from core._files.rates import Content, chain_matrix, content_of, never_jumps, settled_distribution
from core._files.values import Unreadable

ROLES = ("A", "rates", "B", "C", "D", "control", "Y", "initial")
_TITLES = {"rates": "the chain"}
_MOST_LISTED = 20


class Found(NamedTuple):
    entry: Entry
    value: Any


Misfits = list[tuple[Entry, InputError]]


class Casting:
    """`chosen` holds the caller's keywords: a variable's name, or "" to leave the role empty."""

    def __init__(
        self, entries: list[Entry], chosen: Mapping[str, str | None], budget: Budget
    ) -> None:
        self._entries, self._budget = entries, budget
        self.chosen = {
            role: self._named(role, name) for role, name in chosen.items() if name is not None
        }
        self.cast: dict[str, Entry] = {}
        self.notes: list[str] = []

    def candidates(self, role: str, accepted: tuple[str, ...]) -> list[Entry]:
        if role in self.chosen:
            return self.chosen[role]
        taken = {
            entry.name
            for entries in (*self.chosen.values(), self.cast.values())
            for entry in entries
        }
        return [
            entry
            for entry in self._entries
            if names.among(entry.stem, accepted)
            and entry.name not in taken
            and (role in (*names.STACKS, "control") or not entry.members)
            and 0 not in (shape_of(entry.value) or ())  # B = [] means that there is none
        ]

    def rates(self, for_equation: bool, discrete: bool | None) -> Found:
        """The chain's matrix, of rates or of probabilities."""
        accepted = names.RATES + names.RATES_BY_CONTENT
        candidates = self.candidates("rates", accepted)
        good, bad = attempted(candidates, self._coupling)
        leading = self._leading_rates(_without_scalars(good), bad, for_equation, discrete)
        if not leading:
            for entry, refusal in bad:
                if self._is_named_rates(entry) or _is_square(entry.value, or_unknown=True):
                    raise refusal
            raise self._missing(
                "rates", "rate matrix or matrix of probabilities", accepted, _is_square
            )
        found = self.decided("rates", leading)
        is_clear = self._is_named_rates(found.entry) or found.value.shape == (1, 1)
        if "rates" not in self.chosen and (discrete is None or not is_clear):
            self._doubt_identity(found)
        self.notes += [
            f"{found.entry.name} was taken for the chain, not {entry.name}."
            for entry in candidates
            if entry is not found.entry and self._claims_rates(entry) and not entry.is_scalar
        ]
        return found

    def dynamics(self, arranger: Arranger) -> Entry:
        candidates = self.candidates("A", ("A",))
        if not candidates:
            raise self._missing(
                "A", "matrix A", ("A", "A1, A2, …"), lambda value: not isinstance(value, str)
            )
        good, bad = attempted(candidates, lambda entry: _any(arranger.readings("A", entry, Size())))
        good = _without_scalars(good)
        for entry, refusal in sorted(bad, key=lambda pair: pair[0].is_scalar):
            # Going on with other matrices would answer for a system that the file does not hold.
            if not good or _may_be_the_modes(entry, good):
                raise refusal
        self._note_misfits(bad)
        return self.decided("A", good).entry

    def optional(self, role: str, arranger: Arranger, n: int) -> Entry | None:
        """B, C or Y."""
        return self._optional(
            role,
            self.candidates(role, (role,)),
            lambda entry: _any(arranger.readings(role, entry, Size.of(role, n))),
            # Beside a capital A, a small b or y is most likely a coefficient or a signal.
            lambda entry: (
                entry.stem.isupper() or not (entry.is_scalar or self.cast["A"].stem.isupper())
            ),
        )

    def initial(self, N: int) -> Array | None:
        entry = self._optional(
            "initial",
            self.candidates("initial", names.INITIAL + names.INITIAL_BY_CONTENT),
            lambda entry: settled_distribution(entry.name, entry.value, N, []),
            # P0 is a covariance as often as not, and a single mu is friction.
            lambda entry: (
                not (
                    entry.is_scalar
                    or entry.stem in ("P0", "Pi", "PI", "Π")
                    or _is_square(entry.value)
                )
            ),
        )
        return entry and settled_distribution(entry.name, entry.value, N, self.notes)

    def decided(self, role: str, good: list[Found]) -> Found:
        """Copies, as after A = cat(3, A1, A2), are no rivals."""
        if not all(_equal(good[0].value, other.value) for other in good[1:]):
            options = [found.entry.name for found in good[:_MOST_LISTED]]
            raise ChoiceError(
                f"{' and '.join(options)} could each be {_TITLES.get(role, role)}. Pass "
                f"{' or '.join(f'{role}={name!r}' for name in options)}.",
                role,
                {name: f"Use {name}" for name in options},
            )
        self.cast[role] = good[0].entry
        return good[0]

    def ignored(self) -> list[str]:
        used = {name for entry in self.cast.values() for name in (entry.name, *entry.members)}
        return [
            entry.name for entry in self._entries if not entry.members and entry.name not in used
        ]

    def _leading_rates(
        self, good: list[Found], bad: Misfits, for_equation: bool, discrete: bool | None
    ) -> list[Found]:
        """By content; but what is named as the rates is not passed over for a Q or P that fits."""

        def rank(matrix: Matrix) -> tuple[bool, bool, bool, Content]:
            content = content_of(matrix, for_equation)
            other_time = discrete is not None and content.discrete != discrete
            # Zeros and identities fit by accident, as weights and as space for results.
            return content is Content.OTHER, other_time, never_jumps(matrix), content

        ranks = [rank(found.value) for found in good]
        first = min(ranks, default=None)
        best = first[-1] if first else Content.OTHER
        leading = [found for found, place in zip(good, ranks, strict=True) if place == first]
        if any(self._is_named_rates(found.entry) for found in leading):
            return leading
        for entry, refusal in bad:
            if self._claims_rates(entry) and not (entry.is_scalar and good):
                if best is not Content.RATES:
                    raise refusal
                name = leading[0].entry.name
                message = f"{refusal} If {name} holds the rates, pass rates={name!r}."
                raise ChoiceError(message, "rates", {name: f"Use {name} as the rates"})
        named = [found for found in good if self._is_named_rates(found.entry)]
        if best.discrete and discrete:
            return named + leading
        return named + leading if best is Content.RATES else named or leading

    def _doubt_identity(self, found: Found) -> None:
        """Q = I holds probabilities too, and must not stand in for a chain of an unknown name."""
        if not never_jumps(found.value) or (found.value.diagonal() != 1).any():
            return
        squares = [e for e in self._entries if _is_square(e.value) and not names.is_known(e.stem)]
        rivals = [
            entry.name
            for entry, matrix in attempted(squares, self._coupling)[0]
            if not never_jumps(matrix) and content_of(matrix, False) is not Content.OTHER
        ]
        if rivals or not names.among(found.entry.stem, names.PROBABILITIES):
            options = [*rivals[:_MOST_LISTED], found.entry.name]
            raise ChoiceError(
                f"{found.entry.name} is the identity, which as a chain would never jump. To name "
                f"the chain, pass {' or '.join(f'rates={name!r}' for name in options)}.",
                "rates",
                {name: f"Use {name} as the chain" for name in options},
            )

    def _is_named_rates(self, entry: Entry) -> bool:
        return "rates" in self.chosen or names.among(entry.stem, names.RATES)

    def _claims_rates(self, entry: Entry) -> bool:
        return self._is_named_rates(entry) and _is_square(entry.value, or_unknown=True)

    def _optional(
        self,
        role: str,
        candidates: list[Entry],
        read: Callable[[Entry], Any],
        is_meant: Callable[[Entry], bool],
    ) -> Entry | None:
        good, bad = attempted(candidates, read)
        if not good:
            for entry, refusal in bad:
                if role in self.chosen or is_meant(entry):
                    message = f"{refusal} If it is unrelated, pass {role}=''."
                    raise ChoiceError(message, role, {"": f"Go on without {entry.name}"})
        self._note_misfits(bad)
        return self.decided(role, _without_scalars(good)).entry if good else None

    def _note_misfits(self, bad: Misfits) -> None:
        self.notes += [
            f"{entry.name} was ignored. {refusal}" for entry, refusal in bad if not entry.is_scalar
        ]

    def _coupling(self, entry: Entry) -> Matrix:
        self._budget.spend([max(checked_shape(entry.name, entry.value), default=1)])
        return chain_matrix(entry.name, entry.value)

    def _named(self, role: str, name: str) -> list[Entry]:
        if name == "":
            return []
        tests: list[Callable[[Entry], bool]] = [
            lambda entry: entry.name == name and not entry.members,
            lambda entry: name in (entry.name, entry.stem),
        ]
        for test in tests:
            if matches := list(filter(test, self._entries)):
                return matches
        raise InputError(f"{role}={name!r}, but there is no such variable. {self._found()}")

    def _missing(
        self, role: str, what: str, accepted: tuple[str, ...], could_be: Callable[[Any], bool]
    ) -> InputError:
        message = f"There is no {what}. {self._found()} Accepted names: {', '.join(accepted)}."
        gathered = {
            name for entry in self._entries if len(entry.members) > 1 for name in entry.members
        }
        options = [
            entry.name
            for entry in self._entries
            if could_be(entry.value)
            and not (entry.is_scalar or entry.name in gathered or names.is_known(entry.stem))
        ][:_MOST_LISTED]
        if not options:
            return InputError(message)
        hint = f" For another name, pass {role}={options[0]!r}."
        return ChoiceError(
            message + hint,
            role,
            {name: f"Use {name} as {_TITLES.get(role, role)}" for name in options},
        )

    def _found(self) -> str:
        found = [entry.name[:40] for entry in self._entries if not entry.members]
        more = ", …" if len(found) > _MOST_LISTED else ""
        return f"Found: {', '.join(found[:_MOST_LISTED]) or 'no variables'}{more}."


def attempted(entries: list[Entry], read: Callable[[Entry], Any]) -> tuple[list[Found], Misfits]:
    good, bad = [], []
    for entry in entries:
        try:
            good.append(Found(entry, read(entry)))
        except LimitError:
            raise
        except InputError as refusal:
            bad.append((entry, refusal))
    return good, bad


def _may_be_the_modes(misfit: Entry, good: list[Found]) -> bool:
    if misfit.is_scalar:
        return False
    if not misfit.stem.isupper() and any(found.entry.stem.isupper() for found in good):
        return False
    holds_modes = any(not found.entry.is_scalar and found.value.ndim != 2 for found in good)
    return isinstance(misfit.value, Unreadable) or not holds_modes


def _without_scalars(good: list[Found]) -> list[Found]:
    """Beside real matrices, a lone g or a is a physical constant."""
    return [found for found in good if not found.entry.is_scalar] or good


def _any(readings: dict[str, Array]) -> Array:
    return next(iter(readings.values()))


def _is_square(value: Any, or_unknown: bool = False) -> bool:
    if isinstance(value, Unreadable):
        return or_unknown
    shape = shape_of(value) or ()
    return len(shape) == 2 and shape[0] == shape[1]


def _equal(left: Matrix, right: Matrix) -> bool:
    if left.shape != right.shape:
        return False
    return not (left != right).sum()
