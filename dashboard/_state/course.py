"""A folder of scripts as a course of lessons."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

import core
from dashboard._state.attempt import Attempt
from dashboard._state.lesson_file import Header
from dashboard._state.lessons import Course, Lesson

_SUFFIXES = (".m", ".py")


def lesson_files(folder: Path) -> dict[str, bytes]:
    """In the order of their names, in which 2 comes before 10."""
    paths = [path for path in folder.glob("[!.]*") if path.suffix.lower() in _SUFFIXES]
    if not paths:
        raise core.InputError(f"There is no .m or .py file in {folder}.")
    paths.sort(key=lambda path: re.sub(r"\d+", lambda run: run[0].zfill(20), path.name.lower()))
    return {name: data for path in paths for name, data in core.file_contents(path).items()}


def course_of(
    files: Mapping[str, bytes], state: Any, tell: Callable[[str], object] = bool
) -> Course:
    """A lesson goes by its file's stem. `state` has the settings, and `tell` hears the notes."""
    course: dict[str, Lesson] = {}
    for name, data in files.items():
        lesson, stem = _lesson(name, data, state, tell), PurePath(name).stem
        if stem == "uploaded":
            raise core.InputError(f"{name} needs another name: this one is kept for visitors.")
        for other, earlier in course.items():
            if other == stem or earlier.title == lesson.title:
                raise core.InputError(f"{name} has the stem or the title of {earlier.source.name}.")
        course[stem] = lesson
    return course


def _lesson(name: str, data: bytes, state: Any, tell: Callable[[str], object]) -> Lesson:
    attempt, header = Attempt({name: data}).tried(state), Header(name, data)
    if not attempt.source:
        lines = [str(found[0]) for key, found in header.lines.items() if key.startswith("read ")]
        place = f", read as line {' and line '.join(lines)} ask{'s' * (len(lines) == 1)}"
        advice = " A comment such as “read layout: lags” gives a keyword."
        advice *= "=" in str(attempt.refusal)
        raise core.InputError(f"{name}{place * bool(lines)}: {attempt.refusal}{advice}")
    lesson = attempt.lesson or header.lesson(attempt.source, state)  # or its mistake
    for remark in attempt.notes:
        tell(f"{name}: {remark}")
    story = f"The model of {name}."
    return lesson._replace(source=replace(lesson.source, name=name, story=story))
