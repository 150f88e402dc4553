"""Files on their way to becoming the current problem, and the choices on how to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakSet

import param

import core
from core import Draft
from dashboard._compat.upload_room import Claim
from dashboard._jobs.jobs import Jobs
from dashboard._jobs.workers import in_a_worker
from dashboard._state.case import Case
from dashboard._state.own import uploaded
from dashboard._state.source import Source
from dashboard._state.state import State

# The earlier choices that a new one overrules, or that were about the variable that it replaces.
_OUTDATES = {
    "A": ("layout",),
    "rates": ("time", "transpose", "probability_rate", "layout"),
    "time": ("probability_rate",),
    "probability_rate": ("time",),
}


@dataclass(frozen=True, eq=False)
class Attempt:
    """It has a `source` or a `refusal`, and a `draft` unless the files could not be parsed."""

    origin: str = ""
    files: Mapping[str, bytes] | str | None = None
    choices: Mapping[str, Any] = field(default_factory=dict)
    draft: Draft | None = None
    source: Source | None = None
    refusal: core.InputError | None = None
    claim: Claim = field(default_factory=Claim)  # shared by all attempts at the same files

    @property
    def notes(self) -> tuple[str, ...]:
        return self.draft.reading.notes if self.draft and self.draft.reading else ()

    def describes(self, case: Case) -> bool:
        """Whether `case` is this very problem: no other, not edited, and no slider moved."""
        return case.source is self.source and case.values == case.source.defaults


class Upload(param.Parameterized):
    """A refusal changes nothing but `latest`: the current problem stays."""

    latest = param.Parameter(doc="The last Attempt")
    opened = param.Parameter(doc="The last Attempt that gave a problem")
    outdated = param.Boolean(doc="Whether the next attempt is taking a while")

    def __init__(self, state: State, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._task = state, jobs.task("the reading", self)
        self._wanted = Attempt()  # ahead of `latest` while the work runs
        self._by_visitor = True
        self._claims: WeakSet[Claim] = WeakSet()
        jobs.on_close.append(self._release)

    def offer(self, files: Mapping[str, bytes] | str, by_visitor: bool = True) -> None:
        self._by_visitor = by_visitor
        self._task.drop()
        self._wanted = blank = Attempt(_origin(files), files)
        self._claims.add(blank.claim)
        try:
            blank.claim.resize(_bytes_of(files))
        except core.InputError as no_room:
            self.explain(str(no_room))
        else:
            self._task.start(lambda _: _tried(blank), self._take)

    def choose(self, **choices: Any) -> None:
        outdated = {other for keyword in choices for other in _OUTDATES.get(keyword, ())}
        kept = {name: value for name, value in self._wanted.choices.items() if name not in outdated}
        self._read(kept | choices)

    def guess_again(self) -> None:
        self._read({})

    def reopen(self) -> None:
        """Go back to the last reading that gave a problem, and show that problem."""
        self._take(self.opened)

    def review(self) -> None:
        """Show the table of the last reading that gave a problem, and leave the problem alone."""
        self._task.drop()
        self._wanted = self.opened
        self.param.update(latest=self.opened, outdated=False)
        self._state.view = "matrices"

    @property
    def is_behind_the_problem(self) -> bool:
        """Whether the current problem is the one that was opened, or was edited from it."""
        source = self._state.case.source
        first = source.original[0] if source.original else source
        return bool(self.opened) and first is self.opened.source

    def dim(self) -> None:
        self.outdated = True

    def explain(self, message: str) -> None:
        self._take(Attempt(refusal=core.InputError(message)))

    def _read(self, choices: Mapping[str, Any]) -> None:
        # Unless the choice is about files that others have replaced.
        if self.latest and self.latest.draft and self.latest.claim is self._wanted.claim:
            last = self._wanted
            self._wanted = wanted = Attempt(last.origin, last.files, choices, claim=last.claim)
            self._task.start(lambda _: _tried(wanted), self._take)

    def _release(self) -> None:
        for claim in self._claims:
            claim.resize(0)

    def _take(self, attempt: Attempt) -> None:
        self._task.drop()  # its work holds on to the files
        self._wanted = attempt
        if attempt.source:
            # The files of the command line come back with the address's loop.
            is_new = self._by_visitor and attempt.claim is not getattr(self.opened, "claim", None)
            (self._state.choose_afresh if is_new else self._state.choose)(attempt.source)
            self.param.update(latest=attempt, opened=attempt, outdated=False)
        else:
            self.param.update(latest=attempt, outdated=False)
            self._state.view = "matrices"


def _tried(attempt: Attempt) -> Attempt:
    def admit(size: int) -> None:
        attempt.claim.resize(_bytes_of(attempt.files) + size)

    draft = in_a_worker("draft", attempt.files, attempt.choices, admit=admit)
    attempt = replace(attempt, draft=draft, refusal=draft.refusal)
    if not draft.reading:
        return attempt
    ports = draft.menus["B"].value, draft.menus["C"].value
    try:
        source = uploaded(draft.reading.problem, attempt.origin, ports)
        return replace(attempt, source=replace(source, weights=dict(draft.reading.weights)))
    except core.InputError as too_large:
        return replace(attempt, refusal=too_large)


def _bytes_of(files: Any) -> int:
    return len(files) if isinstance(files, str) else sum(map(len, files.values()))


def _origin(files: Mapping[str, bytes] | str) -> str:
    if isinstance(files, str):
        return "pasted text"
    return next(iter(files))[:80] if len(files) == 1 else f"{len(files)} files"
