"""Files on their way to becoming the current problem, and the choices on how to read them."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from difflib import SequenceMatcher
from typing import Any
from weakref import WeakSet

import param

import core
from dashboard._compat.upload_room import Claim
from dashboard._jobs.jobs import Jobs
from dashboard._state.attempt import PASTED, Attempt
from dashboard._state.lesson_file import text_of
from dashboard._state.source import MODEL, Source
from dashboard._state.state import State

Stage = Callable[[Source], None]  # puts a source that was read on the page

# The earlier choices that a new one overrules, or that were about the variable that it replaces.
_OUTDATES = {
    "A": ("layout",),
    "rates": ("time", "transpose", "probability_rate", "layout"),
    "time": ("probability_rate",),
    "probability_rate": ("time",),
}
_EDITED_BYTES = 200_000
_ALIKE = 0.7  # the share of its words that an edited text has kept


class Upload(param.Parameterized):
    """A refusal changes nothing but `latest`: the current problem stays."""

    latest = param.Parameter(doc="The last Attempt")
    opened = param.Parameter(doc="The last Attempt that gave a problem")
    outdated = param.Boolean(doc="Whether the next attempt is taking a while")

    def __init__(self, state: State, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._task = state, jobs.task("the reading", self)
        self._wanted = Attempt()  # ahead of `latest` while the work runs
        self._stage: Stage = self._afresh
        self._claims: WeakSet[Claim] = WeakSet()
        jobs.on_close.append(self._release)

    def offer(
        self,
        files: Mapping[str, bytes] | str,
        choices: Mapping[str, Any] | None = None,
        stage: Stage | None = None,
    ) -> None:
        """`stage` takes the first source that these files give."""
        self._task.drop()
        files = {PASTED: files.encode(errors="replace")} if isinstance(files, str) else files
        self._wanted = blank = Attempt(files, choices or {})
        self._stage = stage or self._afresh
        self._claims.add(blank.claim)
        try:
            blank.claim.resize(blank.size)
        except core.InputError as no_room:
            self.explain(str(no_room))
        else:
            self._task.start(lambda _: blank.tried(self._state), self._take)

    @property
    def text(self) -> str:
        """That of the latest file, if it is one that can be edited on the page."""
        attempt = self.latest
        if not attempt or len(attempt.files) != 1 or attempt.size > _EDITED_BYTES:
            return ""
        (data,) = attempt.files.values()
        return "" if b"\0" in data else text_of(data)

    def offer_text(self, text: str) -> None:
        """An edit of the latest text keeps its name, the choices, and the sliders' places."""
        before, after = (re.findall(r"\w+", x[:_EDITED_BYTES])[:1000] for x in (self.text, text))
        if before and SequenceMatcher(None, before, after).ratio() >= _ALIKE:
            files = dict.fromkeys(self.latest.files, text.encode(errors="replace"))
            self.offer(files, self.latest.choices, self._stage)
        else:
            self.offer(text)

    def choose(self, **choices: Any) -> None:
        outdated = {other for keyword in choices for other in _OUTDATES.get(keyword, ())}
        kept = {name: value for name, value in self._wanted.choices.items() if name not in outdated}
        self._read(kept | choices)

    def guess_again(self) -> None:
        self._read({})

    def reopen(self) -> None:
        """Go back to the last reading that gave a problem, and show that problem."""
        self._stage = self._state.choose
        self._take(self.opened)

    def review(self) -> None:
        """Show the table of the last reading that gave a problem, and leave the problem alone."""
        self._task.drop()
        self._wanted, self._stage = self.opened, self._in_place
        self.param.update(latest=self.opened, outdated=False)
        self._state.view = "matrices"

    @property
    def is_behind_the_problem(self) -> bool:
        """Whether the current problem is the one that was opened, or was edited from it."""
        source = self._state.case.source
        first = source.original[0] if source.original else source
        return bool(self.opened) and first.is_model_of(self.opened.source)

    def dim(self) -> None:
        self.outdated = True

    def explain(self, message: str) -> None:
        """A small text stays, so that it can be mended on the page."""
        last = self._wanted if self._wanted.size <= _EDITED_BYTES else Attempt()
        self._take(Attempt(last.files, last.choices, refusal=core.InputError(message)))

    def _read(self, choices: Mapping[str, Any]) -> None:
        # Unless the choice is about files that others have replaced.
        if self.latest and self.latest.draft and self.latest.claim is self._wanted.claim:
            self._wanted = wanted = Attempt(self._wanted.files, choices, claim=self._wanted.claim)
            self._task.start(lambda _: wanted.tried(self._state), self._take)

    def _release(self) -> None:
        for claim in self._claims:
            claim.resize(0)

    def _take(self, attempt: Attempt) -> None:
        self._task.drop()  # its work holds on to the files
        self._wanted = attempt
        if attempt.source:
            with param.parameterized.batch_call_watchers(self._state):
                self._state.adopt(attempt.source.name, attempt.lesson)
                self._stage(attempt.source)
            self._stage = self._in_place
            self.param.update(latest=attempt, opened=attempt, outdated=False)
        else:
            self.param.update(latest=attempt, outdated=False)
            self._state.view = "matrices"

    def _afresh(self, source: Source) -> None:
        if source.name in self._state.lessons:
            self._state.teach(source.name)
        else:
            self._state.choose_afresh(source)

    def _in_place(self, source: Source) -> None:
        """A parameter keeps its place and its range, unless the text now sets it otherwise."""
        old, values = self._state.source, {}
        for knob in old.knobs * (old.name == source.name):
            if knob.name.startswith(MODEL) and source.defaults.get(knob.name) == knob.default:
                with suppress(core.InputError):
                    if knob.name in old.ranges:
                        source = source.with_range(knob.name, *knob.ends)
                    values[knob.name] = source.knob(knob.name).checked(
                        self._state.values[knob.name]
                    )
        self._state.choose(source, values)
