"""Files on their way to becoming the current problem, and the choices on how to read them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import param

import core
from core import Draft, Survey
from dashboard._jobs.jobs import Jobs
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
    survey: Survey | None = None
    choices: Mapping[str, Any] = field(default_factory=dict)
    draft: Draft | None = None
    source: Source | None = None
    refusal: core.InputError | None = None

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

    def offer(self, files: Mapping[str, bytes] | str) -> None:
        self._wanted = Attempt()
        self._task.start(lambda _: _tried(Attempt(_origin(files), Survey(files))), self._take)

    def choose(self, **choices: Any) -> None:
        outdated = {other for keyword in choices for other in _OUTDATES.get(keyword, ())}
        kept = {name: value for name, value in self._wanted.choices.items() if name not in outdated}
        self._read(kept | choices)

    def guess_again(self) -> None:
        self._read({})

    def reopen(self) -> None:
        """Go back to the last reading that gave a problem, and show that problem."""
        self._task.drop()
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
        if self._wanted.survey:  # or else the choice is about files that others have replaced
            self._wanted = wanted = Attempt(self._wanted.origin, self._wanted.survey, choices)
            self._task.start(lambda _: _tried(wanted), self._take)

    def _take(self, attempt: Attempt) -> None:
        self._wanted = attempt
        if attempt.source:
            self._state.choose(attempt.source)
            self.param.update(latest=attempt, opened=attempt, outdated=False)
        else:
            self.param.update(latest=attempt, outdated=False)
            self._state.view = "matrices"


def _tried(attempt: Attempt) -> Attempt:
    assert attempt.survey
    draft = attempt.survey.draft(**attempt.choices)
    attempt = replace(attempt, draft=draft, refusal=draft.refusal)
    if not draft.reading:
        return attempt
    ports = draft.menus["B"].value, draft.menus["C"].value
    try:
        return replace(attempt, source=uploaded(draft.reading.problem, attempt.origin, ports))
    except core.InputError as too_large:
        return replace(attempt, refusal=too_large)


def _origin(files: Mapping[str, bytes] | str) -> str:
    if isinstance(files, str):
        return "pasted text"
    return next(iter(files))[:80] if len(files) == 1 else f"{len(files)} files"
