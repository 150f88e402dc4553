"""The menu of lessons, and the question that stands above the verdict."""

from html import escape
from typing import Any

import panel_material_ui as pmui

from dashboard._jobs.jobs import Jobs
from dashboard._kit import widgets
from dashboard._kit.text import Text
from dashboard._state.lessons import LESSONS
from dashboard._state.state import State


def lesson_menu(state: State) -> Any:
    options = {"Explore freely": ""} | {lesson.title: name for name, lesson in LESSONS.items()}
    menu = pmui.Select(label="Lesson", options=options, value=state.lesson, **widgets.COMPACT)

    def pick(event: Any) -> None:
        if event.new != state.lesson:
            state.teach(event.new)

    menu.param.watch(pick, "value")
    state.param.watch(lambda event: setattr(menu, "value", event.new), "lesson")
    return menu


def lesson_banner(state: State, jobs: Jobs) -> Text:
    text = Text(_html(state))
    state.param.watch(lambda *_: jobs.later(lambda: text.put(_html(state))), ["lesson", "values"])
    return text


def _html(state: State) -> str:
    if not (lesson := LESSONS.get(state.lesson)):
        return ""
    answered = lesson.is_answered(state.values, state.source.defaults)
    second = f"<b>Answer:</b> {escape(lesson.answer)}" if answered else escape(lesson.hint)
    link = f'<a href="?lesson={state.lesson}" target="_blank">Link to this lesson</a>'
    question = f"<p><b>{escape(lesson.question)}</b></p>"
    return f'<div class="banner lesson">{question}<p>{second} {link}</p></div>'
