"""One reading of a visitor's files, with its problem or its refusal."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import core
from core import Draft
from dashboard._compat.upload_room import Claim
from dashboard._jobs.workers import in_a_worker
from dashboard._state.case import Case
from dashboard._state.lesson_file import choices_for, header_of
from dashboard._state.lessons import Lesson
from dashboard._state.model import script_source
from dashboard._state.own import uploaded
from dashboard._state.source import MODEL, Script, Source

PASTED = "pasted text"
_ENTRIES_IN_A_SPARSE_ROW = 100


@dataclass(frozen=True, eq=False)
class Attempt:
    """It has a `source` or a `refusal`, and a `draft` unless the files could not be parsed."""

    files: Mapping[str, bytes] = field(default_factory=dict)
    choices: Mapping[str, Any] = field(default_factory=dict)
    draft: Draft | None = None
    source: Source | None = None
    refusal: core.InputError | None = None
    lesson: Lesson | None = None
    slips: tuple[str, ...] = ()  # why a file that means to be a lesson is none
    claim: Claim = field(default_factory=Claim)  # shared by all attempts at the same files

    @property
    def origin(self) -> str:
        return next(iter(self.files))[:80] if len(self.files) == 1 else f"{len(self.files)} files"

    @property
    def size(self) -> int:
        return sum(map(len, self.files.values()))

    @property
    def notes(self) -> tuple[str, ...]:
        return self.slips + (self.draft.reading.notes if self.draft and self.draft.reading else ())

    def describes(self, case: Case) -> bool:
        """Whether `case` is this very model: no other, not edited, and no general slider moved."""
        moved = (name for name, value in case.values.items() if value != case.source.defaults[name])
        is_same = self.source is not None and case.source.is_model_of(self.source)
        return is_same and all(name.startswith(MODEL) for name in moved)

    def tried(self, state: Any) -> Self:
        """`state` tells which settings a lesson may have."""
        header, choices = header_of(self.files), choices_for(self.files, self.choices)
        draft = in_a_worker(
            "draft", self.files, choices, admit=lambda size: self.claim.resize(self.size + size)
        )
        attempt = replace(self, draft=draft, refusal=draft.refusal)
        if not (reading := draft.reading):
            return attempt
        try:
            ports = draft.menus["B"].value, draft.menus["C"].value
            source = script_source(uploaded(reading.problem, self.origin, ports), reading.family)
        except core.InputError as unfit:
            if "N·n²" in str(unfit) and "sparse" not in choices:  # its modes may be sparse ones
                again = replace(self, choices={**self.choices, "sparse": True}).tried(state)
                if again.source and _is_thin(again.source.build(**again.source.defaults)):
                    return again
            return replace(attempt, refusal=unfit)
        script = Script(self.files, choices) if header or reading.family.parameters else None
        source = replace(source, weights=dict(reading.weights), script=script)
        try:
            lesson = header.lesson(source, state) if header else None
        except core.InputError as slip:
            return replace(attempt, source=source, slips=(f"This is no lesson yet. {slip}",))
        return replace(attempt, source=lesson.source if lesson else source, lesson=lesson)


def _is_thin(system: Any) -> bool:
    return all(mode.nnz <= _ENTRIES_IN_A_SPARSE_ROW * system.n for mode in system.A)
