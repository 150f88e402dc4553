"""Files on their way to becoming the current problem, and the questions that they raise."""

from collections.abc import Mapping
from typing import Any

import param

import core
from dashboard._state.own import uploaded
from dashboard._state.source import Source
from dashboard._state.state import State
from dashboard._work.jobs import Jobs


class Intake(param.Parameterized):
    """A refusal changes nothing but `refusal`: the current problem stays."""

    reading = param.Parameter(doc="The last core.Reading that succeeded")
    refusal = param.Parameter(doc="The core.InputError of the last attempt, if it failed")

    def __init__(self, state: State, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._task = state, jobs.task("the reading", self)
        self._files: Mapping[str, bytes] | str = ""
        self._choices: dict[str, Any] = {}

    def offer(self, files: Mapping[str, bytes] | str) -> None:
        self._files, self._choices = files, {}
        self._read()

    def answer(self, **choices: Any) -> None:
        self._choices = self._choices | choices
        self._read()

    def dim(self) -> None:
        """Nothing on the page is outdated while a file is being read."""

    def explain(self, message: str) -> None:
        self._take(core.InputError(message))

    def _read(self) -> None:
        files, choices = self._files, self._choices

        def work(_: Any) -> tuple[core.Reading, Source] | core.InputError:
            try:
                reading = core.read(files, **choices)
                return reading, uploaded(reading, _origin(files))
            except core.ChoiceError as question:
                return core.ChoiceError(str(question), question.keyword, question.options)

        self._task.start(work, self._take)

    def _take(self, outcome: tuple[core.Reading, Source] | core.InputError) -> None:
        if isinstance(outcome, core.InputError):
            self.refusal = outcome
            self._state.view = "matrices"
        else:
            self.param.update(reading=outcome[0], refusal=None)
            self._state.choose(outcome[1])


def _origin(files: Mapping[str, bytes] | str) -> str:
    if isinstance(files, str):
        return "pasted text"
    return next(iter(files))[:80] if len(files) == 1 else f"{len(files)} files"
