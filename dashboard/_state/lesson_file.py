"""A lesson in the opening comments of a script, one `key: text` to a line."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from typing import Any
from urllib.parse import parse_qsl

import core
from dashboard._kit.numbers import setting, typed_number
from dashboard._state.case import Case
from dashboard._state.lessons import Lesson
from dashboard._state.query import choice, reading_choice, staging
from dashboard._state.source import MODEL, Source

_NEEDED = ("title", "question", "slider", "answer")
_KEYS = (*_NEEDED, "hint", "view", "start")
_COMMENT = re.compile(r"\s*[%#]+(\s*)(.*)")
_FIELD = re.compile(r"(read \w+|[A-Za-z]+):\s*(.*)")
_RANGE = re.compile(r"\[([^][,]{1,40}),([^][,]{1,40})\]\.?$")
_MOST_LINES, _LONGEST_LINE = 200, 5000


def text_of(data: bytes) -> str:
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


class Header:
    """A comment that is indented further continues the line before it. Others are passed over."""

    def __init__(self, file: str, data: bytes) -> None:
        self._file = file
        self.fields: dict[str, str] = {}
        self.lines: dict[str, list[int]] = {}  # the numbers of the lines that each key has
        self._slips: dict[int, str] = {}  # by line
        key, indent = "", 0
        for number, line in enumerate(text_of(data[:100_000]).splitlines()[:_MOST_LINES], 1):
            if not (comment := _COMMENT.match(line[:_LONGEST_LINE])):
                if line.strip():
                    break
                key = ""
            elif key and len(comment[1]) > indent and comment[2]:
                self.fields[key] += f" {comment[2].strip()}"
                self.lines[key].append(number)
            else:
                key, indent = self._begin(comment[2].strip(), number), len(comment[1])

    @property
    def means_a_lesson(self) -> bool:
        return {"question", "slider"} <= self.fields.keys()

    def choices(self) -> dict[str, Any]:
        """The keywords for `core.read`, from lines such as `read layout: lags`."""
        found = {}
        for key, text in self.fields.items():
            if key != (keyword := key.removeprefix("read ")):
                with self._blaming(key):
                    found[keyword] = reading_choice(keyword, text)
        return found

    def lesson(self, source: Source, state: Any) -> Lesson:
        """`state` tells which views and settings there are."""
        for number, slip in self._slips.items():
            raise core.InputError(f"{self._file}, line {number}: {slip}")
        for key in _NEEDED:
            if not self.fields.get(key):
                with self._blaming(key):
                    raise core.InputError(f"A lesson's opening comments need “{key}: …”.")
        with self._blaming("start"):
            query = dict(parse_qsl(self.fields.get("start", ""), keep_blank_values=True))
            source, values, settings, refused = staging(query, source, state)
            for name, cause in refused.items():
                raise core.InputError(f"“{name}” is not valid: {cause}")
            if settings.pop("lesson", ""):
                raise core.InputError("A lesson cannot start another.")
            Case(source, source.defaults | values)
        with self._blaming("view"):
            view = self.fields.get("view", settings.get("view", "overview")).lower()
            settings["view"] = choice("The view", view, state.param.view.objects)
        with self._blaming("slider"):
            name = self.fields["slider"]
            if MODEL + name not in source.defaults:
                choice("The slider", name, [x.removeprefix(MODEL) for x in source.defaults])
            knob = source.knob(MODEL + name if MODEL + name in source.defaults else name)
        with self._blaming("answer"):
            answer, low, high = _answer(self.fields["answer"], *knob.ends)
        title, hint = self.fields["title"], self.fields.get("hint", f"Move {name}.")
        knobs = tuple(replace(x, more=False) if x is knob else x for x in source.knobs)
        return Lesson(
            title,
            replace(source, title=title, knobs=knobs),
            values,
            {"sweep": knob.name} | settings,
            self.fields["question"],
            hint,
            knob.name,
            lambda value: low <= value <= high,
            answer,
        )

    def _begin(self, comment: str, number: int) -> str:
        """The key that this comment begins, if any."""
        if not (field := _FIELD.match(comment)):
            return ""
        key = field[1] if field[1].startswith("read ") else field[1].lower()
        if key in self.fields:
            self._slips[number] = f"“{key}” is given twice."
        elif key in _KEYS or key.startswith("read "):
            self.fields[key], self.lines[key] = field[2], [number]
            return key
        elif meant := get_close_matches(key, _KEYS, 1, 0.75):
            self._slips[number] = f"There is no key “{key}”. Is “{meant[0]}” meant?"
        return ""

    @contextmanager
    def _blaming(self, key: str) -> Iterator[None]:
        try:
            yield
        except core.InputError as mistake:
            line = self.lines.get(key, [1])[0]
            raise core.InputError(f"{self._file}, line {line}: {mistake}") from None


def header_of(files: Mapping[str, bytes]) -> Header | None:
    """That of the first file which means to be a lesson."""
    headers = (Header(name, data) for name, data in files.items())
    return next((header for header in headers if header.means_a_lesson), None)


def choices_for(files: Mapping[str, bytes], given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords for `core.read`: a lesson's own, and over them those that are `given`."""
    own = header.choices() if (header := header_of(files)) else {}
    return {"rates" if x == "probabilities" else x: v for x, v in [*own.items(), *given.items()]}


def _answer(text: str, first: float, last: float) -> tuple[str, float, float]:
    closing = _RANGE.search(text)
    low, high = map(typed_number, closing.groups()) if closing else ("", "")
    if not closing or isinstance(low, str) or isinstance(high, str) or low > high:
        raise core.InputError("End the answer with the range in which it shows, as in [0.8, 1].")
    if high < first or low > last:
        raise core.InputError(
            f"The answer cannot show: its slider runs from {setting(first)} to {setting(last)}."
        )
    return text[: closing.start()].strip(), low, high
